"""Draws without the sampler, and so without the compiler: the assumptions as they are, or weighed by the beds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from aced.inference.implied_inflow import bed_days, entry_of
from aced.inference.sampling import TRACE_COLUMNS, Method, Stage
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.inference.workers import Workers
from aced.intervals import weights_from_logs
from aced.model.parameters import Parameters
from aced.model.prior import DEFAULT_PRIOR, Prior
from aced.model.prior_density import sample_prior
from aced.series import CENSUS

CANDIDATES_FOR_A_DRAW, MOST_CANDIDATES = 6, 24_000
MISFIT = 0.2  # of a ratio between series, in logs: the ratios that are compared are those of a steady state
DAYS_OF_A_PATIENT = 7  # a census is worth about one new count a week


def _as_assumed(window: Window, prior: Prior, settings: FitSettings, workers: Workers) -> Iterator[Stage]:
    draws = settings.populations * settings.particles
    yield _finished(sample_prior(prior, draws, np.random.default_rng(settings.seed)))


def _weighed(window: Window, prior: Prior, settings: FitSettings, workers: Workers) -> Iterator[Stage]:
    """Sampling and importance resampling (Rubin 1988). Without admissions, only ratios between series say anything."""
    draws, rng = settings.populations * settings.particles, np.random.default_rng(settings.seed)
    candidates = sample_prior(prior, max(min(CANDIDATES_FOR_A_DRAW * draws, MOST_CANDIDATES), draws), rng)
    base = window.implied_from
    modelled, log_weights = bed_days(candidates, entry_of(base)), np.zeros(candidates.draws)
    beds = window.centred[base].interpolate(limit_direction="both")
    for series in (series for series in window.series if series != base):
        counted = window.centred[series].dropna()
        patients = len(beds) / (DAYS_OF_A_PATIENT if series in CENSUS else 1)
        seen, expected = counted.mean(), beds[counted.index].mean() * modelled[series] / modelled[base]
        misses = np.log((seen * patients + 1) / (expected * patients + 1))
        log_weights -= 2.5 * np.log1p(misses**2 / (MISFIT**2 + 1 / (seen * patients + 1)) / 4)  # Student's t
    yield _finished(candidates.take(rng.choice(candidates.draws, draws, p=weights_from_logs(log_weights))))


def _finished(draws: Parameters) -> Stage:
    return 1.0, draws, np.zeros(draws.draws, int), pd.DataFrame(0.0, [0], list(TRACE_COLUMNS))


AS_ASSUMED = Method("The assumptions, unfitted", "Run", DEFAULT_PRIOR, _as_assumed, None)
WEIGHED = Method("The assumptions, weighed by the beds", "Run", DEFAULT_PRIOR, _weighed, None)
