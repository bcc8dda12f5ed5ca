"""What a method of fitting must offer, and ACED's own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.inference.diagnostics import split_r_hat
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.inference.workers import Workers
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.model.prior import Prior
from aced.model.prior_density import PriorDensity
from aced.notice import Notice, grade_of

TRACE_COLUMNS = ("population", "simulations", "tolerance", "distance", "acceptance")
# The figures that are checked, as they are named in a sentence.
MAIN_FIGURES = {
    "hospital_stay_all_mean": "{} days in hospital per admission",
    "ward_days_per_admission": "{} ward days per admission",
    "icu_days_per_admission": "{} ICU days per admission",
    "icu_share": "{} of 100 patients reaching ICU",
    "ventilator_share": "{} of 100 patients being ventilated",
    "death_share": "{} of 100 patients dying",
}
R_HAT_LIMITS = (1.2, 1.6)
Stage = tuple[float, Parameters, np.ndarray, pd.DataFrame]  # the share done, the draws, the run of each, the trace


class Runs(NamedTuple):
    """What the independent runs of a fit found."""

    figures: dict[str, np.ndarray]
    measured: list[str]  # those of MAIN_FIGURES that the data count
    run_of_draw: np.ndarray
    started: int


@dataclass(frozen=True)
class Method:
    title: str
    run_name: str
    prior: Prior  # its default
    sample: Callable[[Window, Prior, FitSettings, Workers], Iterator[Stage]]
    agreement: Callable[[Runs], Notice] | None  # None where there is no sampler, and so no runs
    inflow: Callable[[Window, Prior, FitSettings], Inflow] = lambda window, *_: window.inflow()
    is_slow: bool = False  # its runs nearly freeze, so that their traces say more than R-hat does


def by_smc(window: Window, prior: Prior, settings: FitSettings, workers: Workers) -> Iterator[Stage]:
    # Late, since only a fit should wait for numba.
    from aced.inference import smc
    from aced.inference.distance import SimulatedDistance, target_of

    density = PriorDensity.of(prior)
    distance = SimulatedDistance(density, window.inflow(settings.scale or window.default_scale()), target_of(window))
    population = np.repeat(np.arange(settings.populations), settings.particles)
    rows: list[tuple[float, ...]] = []
    share_done = 0.0
    with workers.parallel() as parallel:
        for populations in smc.sample(
            density,
            distance,
            populations=settings.populations,
            particles=settings.particles,
            seed=settings.seed,
            parallel=parallel,
        ):
            rows += [
                (number, each.simulations, each.distances.max(), each.distances.mean(), each.acceptance)
                for number, each in enumerate(populations)
            ]
            posterior = density.parameters(np.vstack([each.points for each in populations]))
            trace = pd.DataFrame(rows, columns=list(TRACE_COLUMNS))
            share_done = max(share_done, smc.share_done(populations))
            yield share_done, posterior, population, trace
    yield 1.0, posterior, population, trace


def populations_agree(runs: Runs) -> Notice:
    grade = grade_of(max(split_r_hat(runs.figures[name], runs.run_of_draw) for name in MAIN_FIGURES), R_HAT_LIMITS)
    code = {"good": "runs_agree", "fair": "runs_differ", "poor": "runs_disagree"}[grade]
    return Notice(code, grade, values={"runs": len(np.unique(runs.run_of_draw))})
