"""The autoregressive Poisson baseline of Visani et al. 2021.

    level(t) ~ Normal(intercept + slope · level(t − 1), step),   count(t) ~ Poisson(exp(level(t)))

The priors are the paper's, but for the first level: the paper centres it on the intercept, which is to say on one
patient, and here it is vague. In place of MCMC, draws of the three parameters are weighed by a Laplace filter.
"""

import numpy as np

from aced.evaluation.baselines import DAYS_READ, DRAWS
from aced.intervals import HUB_QUANTILES, quantiles_of, weights_from_logs

PRIOR_SD = 0.1  # of the intercept around 0, the slope around 1, and the half-normal step
FIRST_LEVEL_SD = 1.0
CANDIDATES = 6000
HIGHEST_LEVEL = 18  # a slope above 1 runs away


def autoregressive_poisson(counts: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
    """(day, level) quantiles, from the four weeks up to the last count."""
    seen = np.flatnonzero(~np.isnan(counts))
    recent = counts[seen[seen > seen[-1] - DAYS_READ][0] :]
    intercept, slope, step, log_weight = _candidates(recent, rng)
    mean, variance, log_likelihood = _filter(recent, intercept, slope, step)

    picked = rng.choice(CANDIDATES, DRAWS, p=weights_from_logs(log_weight + log_likelihood))
    level, levels = rng.normal(mean[picked], np.sqrt(variance[picked])), []
    for _ in range(days):
        level = np.minimum(rng.normal(intercept[picked] + slope[picked] * level, step[picked]), HIGHEST_LEVEL)
        levels.append(level)
    return quantiles_of(rng.poisson(np.exp(levels)), HUB_QUANTILES).astype(float)


def _candidates(counts: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """Parameters with their log importance weights. They lie along the thin ridge that gives the observed growth."""
    day = np.flatnonzero(~np.isnan(counts))
    logs, span = np.log(counts[day] + 0.5), max(day[-1], 1)
    centre, growth = logs.mean(), (logs[-3:].mean() - logs[:3].mean()) / max(span - 2, 1)

    step = np.exp(rng.uniform(np.log(0.001), np.log(0.8), CANDIDATES))
    tilt, drift = rng.standard_t(4, (2, CANDIDATES))
    drift_scale = step / np.sqrt(span) + 2 * np.exp(-centre / 2) / span
    slope = 1 + tilt * PRIOR_SD / np.hypot(1, centre)
    intercept = growth + drift * drift_scale - (slope - 1) * centre

    log_prior = -(intercept**2 + (slope - 1) ** 2 + step**2) / (2 * PRIOR_SD**2)
    log_proposal = -2.5 * (np.log1p(tilt**2 / 4) + np.log1p(drift**2 / 4)) - np.log(step * drift_scale)
    return intercept, slope, step, log_prior - log_proposal


def _filter(
    counts: np.ndarray, intercept: np.ndarray, slope: np.ndarray, step: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each candidate: the last level's mean and variance, and the log likelihood up to a constant."""
    mean, variance = np.full(len(step), np.log(counts[0] + 0.5)), np.full(len(step), FIRST_LEVEL_SD**2)
    log_likelihood = np.zeros(len(step))
    for day, count in enumerate(counts):
        if day:
            mean = (intercept + slope * mean).clip(-HIGHEST_LEVEL, HIGHEST_LEVEL)
            variance = np.minimum(slope**2 * variance + step**2, 100)
        if np.isnan(count):
            continue
        mode = (mean / variance + (count + 0.5) * np.log(count + 0.5)) / (1 / variance + count + 0.5)
        for _ in range(4):
            rate = np.exp(mode)
            mode += ((count - rate - (mode - mean) / variance) / (rate + 1 / variance)).clip(-2, 2)
        rate = np.exp(mode)
        log_likelihood += count * mode - rate - (mode - mean) ** 2 / (2 * variance) - np.log1p(variance * rate) / 2
        variance = 1 / (rate + 1 / variance)
        mean = mode - variance**2 * rate / 2  # the posterior is skewed, and with few patients its mode would drift up
    return mean, variance, log_likelihood
