"""From a checked table to a fit, as a generator: progress, saving and stopping belong to the caller."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.data import Dataset
from aced.inference.posterior import TRACE_COLUMNS, Fit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings, Method
from aced.inference.window import Window, choose_window
from aced.inference.workers import ALL_CORES, Workers
from aced.model.parameters import Parameters
from aced.model.prior import DEFAULT_PRIOR, PRESETS, Prior
from aced.model.prior_density import PriorDensity

PUBLISHED_PRIOR = PRESETS["cdc-2020"].model_copy(update={"longest_stay": 22})


@dataclass(frozen=True, eq=False)
class Progress:
    share_done: float  # an estimate, which never falls; 1 for the finished fit alone
    fit: Fit  # as it stands so far


def default_prior(method: Method) -> Prior:
    return PUBLISHED_PRIOR if method == "mcmc" else DEFAULT_PRIOR


def window_of(dataset: Dataset, settings: FitSettings) -> Window:
    return choose_window(dataset.until(settings.until).table, settings.window)


def fitting(
    dataset: Dataset,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> Iterator[Progress]:
    """The fit as it closes in on the data. Close the generator to cancel. Without a prior, the method's own is used."""
    window, prior = window_of(dataset, settings), prior or default_prior(settings.method)
    if settings.method == "mcmc":
        from aced.inference.published import by_mcmc as sampler  # late, since only a fit should wait for numba
    else:
        sampler = _by_smc
    for share_done, posterior, population, trace in sampler(window, prior, settings, workers):
        yield Progress(share_done, Fit(dataset, prior, settings, window, posterior, population, trace))


def fit(
    dataset: Dataset,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> Fit:
    return deque(fitting(dataset, prior, settings, workers), maxlen=1).pop().fit


def _by_smc(
    window: Window, prior: Prior, settings: FitSettings, workers: Workers
) -> Iterator[tuple[float, Parameters, np.ndarray, pd.DataFrame]]:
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
