"""The method as published by Visani et al. 2021 (arXiv 2105.00773)."""

from collections.abc import Iterator

import numpy as np

from aced.inference.paper.start import warmed_up_inflow
from aced.inference.sampling import Method, Runs, Stage
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.inference.workers import Workers
from aced.model.outcomes import FIGURES
from aced.model.prior import PRESETS, Prior
from aced.notice import Notice, grade_of
from aced.phrases import amount as amount
from aced.phrases import plural as plural

CHAIN_SPREAD_LIMITS = (0.12, 0.3)  # of the log of bed-days per admission, between chains
FEWEST_CHAINS = 4


def _sample(window: Window, prior: Prior, settings: FitSettings, workers: Workers) -> Iterator[Stage]:
    from aced.inference.paper.sampler import by_mcmc  # late, since only a fit should wait for numba

    return by_mcmc(window, prior, settings, workers)


def _chains_agree(runs: Runs) -> Notice:
    """These chains nearly freeze, so R-hat always fails them. Each counts as one answer, and there must be enough."""
    kept = np.unique(runs.run_of_draw)
    name = next((name for name in runs.measured if FIGURES[name].unit == "days"), "hospital_stay_all_mean")
    answers = np.array([runs.figures[name][runs.run_of_draw == chain].mean() for chain in kept])
    grade = grade_of(float(np.log(answers + 0.1).std()), CHAIN_SPREAD_LIMITS)
    values = {"figure": name, "span": (answers.min(), answers.max()), "chains": len(kept), "started": runs.started}
    if grade != "good":
        return Notice("chains_disagree", grade, values=values)
    is_enough = len(kept) >= FEWEST_CHAINS
    return Notice("chains_agree", grade, values=values) if is_enough else Notice("few_chains", "fair", values=values)


PAPER = Method(
    "As published by Visani et al. 2021: some minutes",
    "Chain",
    PRESETS["cdc-2020"].model_copy(update={"longest_stay": 22}),
    _sample,
    _chains_agree,
    lambda window, prior, settings: warmed_up_inflow(window, prior) if settings.warms_up else window.inflow(),
    is_slow=True,
)
