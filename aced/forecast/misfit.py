"""How one count strays from the model's expectation: a slow drift in proportion, and chance that is soon forgotten.

    count = expected · (1 + drift) + √(expected + LEAST_VARIANCE) · chance

Drift and the remembered part of chance are Gaussian AR(1) processes, so a Kalman filter weighs their possible sizes
and a smoother ties their paths to the observed days, in time linear in the days. Arrays are laid out (day, draw), with
(drift, chance) between the two where both are held.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from aced.inference.intervals import weights_from_logs

DRIFT_DAYS = 300  # so long that drift is nearly a random walk
CHANCE_DAYS = 12  # about the stay that is left to those in bed, where long stays gather
DRIFT_STEPS = np.geomspace(0.003, 0.08, 7)
USUAL_DRIFT_STEP, DRIFT_STEP_SPREAD = 0.032, 0.5
CHANCE_VARIANCES = (0.25, 0.5, 1, 2)
NOISE_VARIANCES = (0.02, 0.1, 0.4, 1.5, 5)
EVIDENCE_KEPT = 0.98  # each day: recent weeks say most about how noisy the next ones will be
LARGEST_SURPRISE = 5  # standard deviations; a wilder count is mostly put down to that day's reporting
TAIL_SPREAD = 0.35
LEAST_VARIANCE = 0.5  # lets a count stray even where none is expected


@dataclass(frozen=True)
class Misfit:
    """Paths over the window and the days ahead; and for the days ahead, the part that the window has settled."""

    drift: np.ndarray
    chance: np.ndarray
    settled_drift: np.ndarray
    settled_chance: np.ndarray


class _Filtered(NamedTuple):
    """A row a day. A day without a count has no surprise, a variance of 1 and no gain."""

    surprise: np.ndarray
    variance: np.ndarray
    gain: np.ndarray
    extra_noise: np.ndarray


def best_explanation(candidates: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The chance that each column of `candidates` is the expectation behind a census (day,), from equal odds."""
    _, _, log_weight, _ = _weigh_sizes(candidates, counts, _memory(is_census=True))
    return weights_from_logs(log_weight).reshape(candidates.shape[1], -1).sum(axis=1)


def draw_misfit(
    expected: np.ndarray, counts: np.ndarray, days_ahead: int, rng: np.random.Generator, *, is_census: bool
) -> Misfit:
    """Paths given `counts`, which is NaN on the days without one."""
    days, draws = expected.shape
    memory = _memory(is_census)
    variances, noises, log_weight, extra_noise = _weigh_sizes(
        expected.mean(axis=1, keepdims=True), counts.mean(axis=1), memory
    )
    picked = rng.choice(len(noises), draws, p=weights_from_logs(log_weight))
    variance = variances[:, picked]
    noise_variance = noises[picked] + np.pad(extra_noise, ((0, days_ahead), (0, 0)))[:, picked]
    tails = rng.lognormal(0, TAIL_SPREAD, draws)

    states = rng.standard_normal((days + days_ahead, 2, draws), dtype=np.float32) * (tails * np.sqrt(variance))
    states[1:] *= np.sqrt(1 - memory**2)
    for day in range(1, days):
        states[day] += memory * states[day - 1]
    noise = rng.standard_normal((days + days_ahead, draws), dtype=np.float32) * (tails * np.sqrt(noise_variance))

    # Matheron's rule: a free path, plus the smoothed value of what it leaves unexplained, is a conditioned path.
    if not np.isnan(counts).all():
        loading, residual = _standardise(expected, counts)
        residual -= loading * states[:days, 0] + states[:days, 1] + noise[:days]
        states[:days] += _smooth(loading, residual, memory, variance, noise_variance)
    settled = states[days - 1] * memory ** np.arange(1, days_ahead + 1)[:, None, None]
    for day in range(days, days + days_ahead):
        states[day] += memory * states[day - 1]
    return Misfit(states[:, 0], states[:, 1] + noise, settled[:, 0], settled[:, 1])


def _memory(is_census: bool) -> np.ndarray:
    """The share of (drift, chance) that is left after a day. Each day's deaths and discharges are new people."""
    return np.array([[np.exp(-1 / DRIFT_DAYS)], [np.exp(-1 / CHANCE_DAYS) if is_census else 0]])


def _standardise(expected: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In units of chance: how far a drift of 1 moves the count, and how far the count is from its expectation."""
    spread = np.sqrt(expected + LEAST_VARIANCE)
    return expected / spread, (counts - expected) / spread


def _weigh_sizes(candidates: np.ndarray, counts: np.ndarray, memory: np.ndarray) -> tuple[np.ndarray, ...]:
    """By candidate and grid point: variances of (drift, chance) and of noise, log weights, and noise of wild days."""
    grid = list(product(DRIFT_STEPS, CHANCE_VARIANCES, NOISE_VARIANCES))
    step, chance, noise = np.array(grid * candidates.shape[1]).T
    variance = np.array([step**2 * DRIFT_DAYS / 2, chance])
    expected = np.repeat(candidates, len(grid), axis=1)
    noises = np.broadcast_to(noise, expected.shape)
    filtered = _filter(*_standardise(expected, counts[:, None]), memory, variance, noises, LARGEST_SURPRISE)

    usual = filtered.variance - filtered.extra_noise
    misses = 0.5 * np.log(usual * (expected + LEAST_VARIANCE)) + 4.5 * np.log1p(filtered.surprise**2 / usual / 8)
    evidence = ~np.isnan(counts) * EVIDENCE_KEPT ** np.arange(len(counts))[::-1]
    log_prior = -0.5 * (np.log(step / USUAL_DRIFT_STEP) / DRIFT_STEP_SPREAD) ** 2
    return variance, noise, log_prior - evidence @ misses, filtered.extra_noise  # Student's t, 8 degrees of freedom


def _filter(
    loading: np.ndarray,
    residual: np.ndarray,
    memory: np.ndarray,
    variance: np.ndarray,
    noise: np.ndarray,
    largest_surprise: float = np.inf,
) -> _Filtered:
    days, width = residual.shape
    surprise, extra_noise = np.zeros((2, days, width))
    total, gain = np.ones((days, width)), np.zeros((days, 2, width))
    mean, covariance = np.zeros((2, width)), np.eye(2)[:, :, None] * variance
    kept = memory[:, None] * memory
    added = covariance * (1 - kept)
    for day in range(days):
        if not np.isnan(residual[day, 0]):
            shared = covariance[0] * loading[day] + covariance[1]
            surprise[day] = residual[day] - loading[day] * mean[0] - mean[1]
            usual = shared[0] * loading[day] + shared[1] + noise[day]
            total[day] = np.maximum(usual, (surprise[day] / largest_surprise) ** 2)
            extra_noise[day] = total[day] - usual
            gain[day] = shared / total[day]
            mean = mean + gain[day] * surprise[day]
            covariance = covariance - gain[day][:, None] * shared
        mean, covariance = memory * mean, kept * covariance + added
    return _Filtered(surprise, total, gain, extra_noise)


def _smooth(
    loading: np.ndarray, residual: np.ndarray, memory: np.ndarray, variance: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """The mean of (drift, chance) on each day given all days, by Durbin and Koopman's fast state smoother."""
    filtered = _filter(loading, residual, memory, variance, noise)
    states, pull = np.empty_like(filtered.gain), np.zeros_like(variance)
    for day in reversed(range(len(residual))):
        pull = memory * pull
        if not np.isnan(residual[day, 0]):
            error = filtered.surprise[day] / filtered.variance[day] - (filtered.gain[day] * pull).sum(axis=0)
            pull[0] += loading[day] * error
            pull[1] += error
        states[day] = variance * pull
    for day in range(1, len(residual)):
        states[day] = memory * states[day - 1] + (1 - memory**2) * states[day]
    return states
