"""The present level and growth of admissions, from a Kalman filter on their logarithm."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

RECENT_DAYS = 90
OFFSET = 0.3  # level = log(admissions + OFFSET), which is safe at zero
GROWTH_KEPT = 0.95  # each day
LEVEL_STEP = 0.015
GROWTH_STEPS = np.geomspace(0.004, 0.016, 5)
USUAL_GROWTH_STEP, GROWTH_STEP_SPREAD = 0.008, 0.4
DISPERSIONS = (1, 1.6, 3)
REPORTING_ERRORS = (0.02, 0.05, 0.12, 0.25)


@dataclass(frozen=True)
class Trend:
    """The last day's (level, daily growth) under each of a grid of noise sizes, which is the last axis."""

    mean: np.ndarray
    covariance: np.ndarray
    growth_step: np.ndarray
    weight: np.ndarray
    weekdays: np.ndarray  # factors with mean 1, from Monday


def estimate_trend(history: pd.DataFrame) -> Trend:
    admissions = history["admissions"].iloc[-RECENT_DAYS:].astype(float)
    weekdays = _weekday_factors(admissions)
    usual = _weekly_mean(admissions)
    counts = admissions.to_numpy() / weekdays[pd.DatetimeIndex(admissions.index).day_of_week]
    logs = np.log(usual + OFFSET) + 2 * (np.sqrt(counts + 0.375) - np.sqrt(usual + 0.125)) / np.sqrt(usual + OFFSET)

    step, dispersion, error = np.array(list(product(GROWTH_STEPS, DISPERSIONS, REPORTING_ERRORS))).T
    ones = np.ones_like(step)
    mean = np.array([np.log(counts[:7].mean() + OFFSET), 0])[:, None] * ones
    covariance = np.diag([0.1, 0.03**2])[:, :, None] * ones
    move = np.array([[1, GROWTH_KEPT], [0, GROWTH_KEPT]])
    added = step**2 + np.diag([LEVEL_STEP**2, 0])[:, :, None]
    log_weight = -0.5 * (np.log(step / USUAL_GROWTH_STEP) / GROWTH_STEP_SPREAD) ** 2
    for value, size in zip(logs, usual, strict=True):
        mean = move @ mean
        covariance = np.einsum("ij,jkg,lk->ilg", move, covariance, move) + added
        variance = covariance[0, 0] + dispersion / (size + 0.5) + error**2
        surprise = (value - mean[0]) / np.sqrt(variance)
        log_weight -= 0.5 * np.log(variance) + 3.5 * np.log1p(surprise**2 / 6)  # Student's t, 6 degrees of freedom
        gain = covariance[0] / np.sqrt(variance)
        mean = mean + gain * np.clip(surprise, -3, 3)
        covariance = covariance - gain[:, None] * gain
    weight = np.exp(log_weight - log_weight.max())
    return Trend(mean, covariance, step, weight / weight.sum(), weekdays)


def _weekly_mean(admissions: pd.Series) -> np.ndarray:
    return admissions.rolling(7, center=True, min_periods=1).mean().to_numpy()


def _weekday_factors(admissions: pd.Series) -> np.ndarray:
    """From the last eight weeks, shrunk toward 1 as far as chance explains them."""
    weekday = pd.DatetimeIndex(admissions.index).day_of_week[-56:]
    seen = np.bincount(weekday, admissions.to_numpy()[-56:], 7)
    usual = np.bincount(weekday, _weekly_mean(admissions)[-56:], 7)
    raw = (seen + 0.5) / (usual + 0.5)
    raw /= raw.mean()
    shrinkage = min(1, np.mean(1 / (usual + 0.5)) / max(raw.var(ddof=1), 1e-12))
    factors = np.maximum(1 + (1 - shrinkage) * (raw - 1), 0.05)
    return factors / factors.mean()
