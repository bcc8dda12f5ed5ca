"""The present level and growth of admissions, from a Kalman filter on their logarithm."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from aced.forecast.weekdays import weekday_factors, weekly_mean
from aced.inference.intervals import weights_from_logs

RECENT_DAYS = 90
OFFSET = 0.3  # level = log(admissions + OFFSET), which is safe at zero
LEVEL_STEP = 0.008
GROWTH_STEPS = np.geomspace(0.0035, 0.014, 5)
USUAL_GROWTH_STEP, GROWTH_STEP_SPREAD = 0.007, 0.25
DISPERSIONS = (1, 1.6, 3)
REPORTING_ERRORS = (0.02, 0.05, 0.12, 0.25)
LARGEST_SURPRISE = 3  # standard deviations
DAYS_TO_BELIEVE_A_JUMP = 4  # longer than a holiday weekend


@dataclass(frozen=True)
class Trend:
    """The last day's (level, daily growth) under each of a grid of noise sizes, which is the last axis."""

    mean: np.ndarray
    covariance: np.ndarray
    growth_step: np.ndarray
    weight: np.ndarray
    weekdays: np.ndarray  # factors for the next seven days
    dispersion: float  # a day's count has variance dispersion · rate + (reporting_error · rate)²
    reporting_error: float


def estimate_trend(history: pd.DataFrame) -> Trend:
    admissions = _without_spikes(history["admissions"].to_numpy(float)[-RECENT_DAYS:])
    weekdays = weekday_factors(admissions, np.ones_like(admissions), 7)
    counts = admissions / weekdays[:-7]
    usual = weekly_mean(admissions) / weekly_mean(weekdays[:-7])

    step, dispersion, error = np.array(list(product(GROWTH_STEPS, DISPERSIONS, REPORTING_ERRORS))).T
    mean = np.outer([np.log(usual[0] + OFFSET), 0], np.ones_like(step))
    covariance = np.diag([0.1, 0.03**2])[:, :, None] * np.ones_like(step)
    added = step**2 + np.diag([LEVEL_STEP**2, 0])[:, :, None]
    log_weight = -0.5 * (np.log(step / USUAL_GROWTH_STEP) / GROWTH_STEP_SPREAD) ** 2
    run = np.zeros_like(step)  # days in a row far above (+) or below (-) the trend
    for value, size, weekday in zip(_safe_log(counts, usual), usual, weekdays, strict=False):
        mean[0] += mean[1]
        covariance[0] += covariance[1]
        covariance[:, 0] += covariance[:, 1]
        covariance += added
        # A count far below the trend is as telling as the trend is high.
        noise = dispersion / (weekday * np.maximum(size, np.exp(mean[0]) / 2) + 0.5) + error**2
        miss = value - mean[0]
        surprise = miss / np.sqrt(covariance[0, 0] + noise)
        log_weight -= 0.5 * np.log(covariance[0, 0] + noise) + 3.5 * np.log1p(surprise**2 / 6)  # Student's t

        side = np.sign(surprise) * (np.abs(surprise) > LARGEST_SURPRISE)
        run = np.where(side * run > 0, run + side, side)
        covariance[0, 0] += (np.abs(run) >= DAYS_TO_BELIEVE_A_JUMP) * miss**2
        spread = np.sqrt(covariance[0, 0] + noise)
        gain = covariance[0] / spread
        mean += gain * np.clip(miss / spread, -LARGEST_SURPRISE, LARGEST_SURPRISE)
        covariance -= gain[:, None] * gain
    weight = weights_from_logs(log_weight)
    return Trend(mean, covariance, step, weight, weekdays[-7:], float(dispersion @ weight), float(error @ weight))


def _without_spikes(counts: np.ndarray) -> np.ndarray:
    """Hold down a day far above all others within a week of it, such as a backlog reported at once."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 7), 15)
    return np.minimum(counts, 1.5 * np.delete(around, 7, axis=1).max(axis=1) + 5)


def _safe_log(counts: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """A logarithm that is unbiased and nearly Gaussian for small counts too: Anscombe's root, centred on `usual`."""
    usual_root = np.sqrt(usual + 0.125 + 0.25 * np.exp(-1.3 * usual))  # close to the root's mean under Poisson chance
    return np.log(usual + OFFSET) + 2 * (np.sqrt(counts + 0.375) - usual_root) / np.sqrt(usual + OFFSET)
