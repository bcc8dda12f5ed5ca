"""Simple methods that a forecast should beat.

Each takes one series' daily counts, NaN where missing, and gives (day, level) quantiles for the days after them.
"""

import numpy as np

from aced.counts.reports import WEEK, comes_weekly
from aced.intervals import HUB_QUANTILES, quantiles_of, weights_from_logs

PRIOR_SD = 0.1  # of the intercept around 0, the slope around 1, and the half-normal step
FIRST_LEVEL_SD = 1.0
CANDIDATES = 6000
HIGHEST_LEVEL = 18  # a slope above 1 runs away

DAYS_READ = 28
WEEKS_READ = 8
ADMISSION_DAYS = 21
DRAWS = 2000


def no_change(counts: np.ndarray, days: int) -> np.ndarray:
    """The last count, plus a random walk of recent changes with either sign. A week's change is a week's step."""
    seen = ~np.isnan(counts)
    step, changes_read = (WEEK, WEEKS_READ) if comes_weekly(seen.astype(int)) else (1, DAYS_READ)
    recent = counts[seen][-changes_read - 1 :]
    changes, taken = np.diff(recent), -(-(np.arange(1, days + 1) + seen[::-1].argmax()) // step)
    # One fixed stream: this is the yardstick, and must not move with the fit's seed.
    steps = np.random.default_rng(0).choice(np.concatenate([changes, -changes]), (5000, taken.max()))
    return quantiles_of((recent[-1] + steps.cumsum(axis=1).T[taken - 1]).clip(0), HUB_QUANTILES)


def window_median(counts: np.ndarray, days: int) -> np.ndarray:
    """A single number, with no band."""
    return np.full((days, len(HUB_QUANTILES)), np.nanmedian(counts))


def regression_on_day(counts: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
    day = np.arange(len(counts) + days, dtype=float)[:, None]
    return _regress(day[: len(counts)], counts, day[len(counts) :, None], rng)


def regression_on_admissions(
    counts: np.ndarray, admitted: np.ndarray, ahead: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """On the day and its last 21 days of admissions. `admitted` ends with `counts`, and `ahead` is (day, draw)."""
    past = np.r_[np.full(ADMISSION_DAYS, admitted[:7].mean()), admitted][-(len(counts) + ADMISSION_DAYS - 1) :]
    paths = np.vstack([np.repeat(past[:, None], ahead.shape[1], axis=1), ahead])
    lags = np.lib.stride_tricks.sliding_window_view(paths, ADMISSION_DAYS, axis=0)  # (day, draw, lag)

    def features(days: slice, draws: slice) -> np.ndarray:
        chosen = lags[days, draws]
        return np.dstack([np.broadcast_to(np.arange(len(lags))[days, None], chosen.shape[:2]), chosen])

    known = features(slice(len(counts)), slice(1))[:, 0]
    return _regress(known, counts, features(slice(len(counts), None), slice(None)), rng)


def bayesian_ridge(features: np.ndarray, target: np.ndarray, new: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The predictive mean and standard deviation at `new`, with both precisions set by the evidence (MacKay 1992)."""
    centre = features.mean(axis=0)
    features, residual = features - centre, target - target.mean()
    strengths, axes = np.linalg.eigh(features.T @ features)
    strengths, rotated = strengths.clip(0), features @ axes
    vague = 2e-6  # gamma priors on the precisions, which keep both finite for a constant series
    noise_precision, weight_precision = 1 / (residual.var() + vague), 1.0
    weights = np.full(len(strengths), np.inf)
    for _ in range(300):
        variances = 1 / (weight_precision + noise_precision * strengths)
        last, weights = weights, noise_precision * variances * (residual @ rotated)
        if np.abs(weights - last).sum() < 1e-6:
            break
        learned = noise_precision * strengths @ variances
        weight_precision = (learned + vague) / (weights @ weights + vague)
        noise_precision = (len(target) - learned + vague) / (np.sum((residual - rotated @ weights) ** 2) + vague)
    at = (new - centre) @ axes
    return target.mean() + at @ weights, np.sqrt(at**2 @ variances + 1 / noise_precision)


def _regress(features: np.ndarray, counts: np.ndarray, new: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """`new` is (day, draw, feature)."""
    seen = ~np.isnan(counts)
    mean, spread = bayesian_ridge(features[seen], counts[seen], new)
    repeats = -(-DRAWS // new.shape[1])
    draws = rng.normal(np.tile(mean, repeats), np.tile(spread, repeats))
    return quantiles_of(np.rint(draws.clip(0)), HUB_QUANTILES)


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
