"""How one count strays from the model's expectation: a slow drift in proportion, and chance that is soon forgotten.

    count = expected · (1 + drift) + spread · chance

Drift and the remembered part of chance are Gaussian AR(1) processes, so a Kalman filter weighs their possible sizes
and a smoother ties their paths to the observed days, in time linear in the days. Arrays are laid out (day, draw).
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

DRIFT_DAYS = 300  # so long that drift is nearly a random walk
CHANCE_DAYS = 7  # about a stay
DRIFT_STEPS = np.geomspace(0.003, 0.08, 7)
USUAL_DRIFT_STEP, DRIFT_STEP_SPREAD = 0.025, 0.6
CHANCE_VARIANCES = (0.25, 0.5, 1, 2)
NOISE_VARIANCES = (0.02, 0.1, 0.4, 1.5, 5)
TAIL_SPREAD = 0.3
LEAST_VARIANCE = 0.5  # lets a count stray even where none is expected


@dataclass(frozen=True)
class Misfit:
    """Paths over the window and the days ahead, and the part of them that was settled by the last fitted day."""

    drift: np.ndarray
    chance: np.ndarray
    settled_drift: np.ndarray
    settled_chance: np.ndarray


def draw_misfit(
    expected: np.ndarray, counts: np.ndarray, days_ahead: int, rng: np.random.Generator, *, is_census: bool
) -> Misfit:
    """Paths that pass through `counts`, which is NaN on the days without one."""
    days, draws = expected.shape
    memory = np.exp([-1 / DRIFT_DAYS, -1 / CHANCE_DAYS if is_census else -np.inf])[:, None]
    variance, noise_variance = _draw_sizes(expected.mean(axis=1), counts.mean(axis=1), memory, draws, rng)
    tails = np.exp(rng.normal(0, TAIL_SPREAD, draws))

    states = rng.standard_normal((days + days_ahead, 2, draws), dtype=np.float32) * (tails * np.sqrt(variance))
    states[1:] *= np.sqrt(1 - memory**2)
    for day in range(1, days):
        states[day] += memory * states[day - 1]
    noise = rng.standard_normal((days + days_ahead, draws), dtype=np.float32) * (tails * np.sqrt(noise_variance))

    # Matheron's rule: a free path, plus the smoothed value of what it leaves unexplained, is a conditioned path.
    loading, residual = _standardise(expected, counts)
    residual -= loading * states[:days, 0] + states[:days, 1] + noise[:days]
    states[:days] += _smooth(loading, residual, memory, variance, noise_variance)
    settled = states[:days][-1] * memory ** np.arange(1, days_ahead + 1)[:, None, None]
    for day in range(days, days + days_ahead):
        states[day] += memory * states[day - 1]
    return Misfit(states[:, 0], states[:, 1] + noise, settled[:, 0], settled[:, 1])


def _standardise(expected: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In units of chance: how far a drift of 1 moves the count, and how far the count is from its expectation."""
    spread = np.sqrt(expected + LEAST_VARIANCE)
    return expected / spread, (counts - expected) / spread


def _draw_sizes(
    expected: np.ndarray, counts: np.ndarray, memory: np.ndarray, draws: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """For each draw, the variances of (drift, chance) and of the noise, picked by how well they explain the window."""
    step, chance, noise = np.array(list(product(DRIFT_STEPS, CHANCE_VARIANCES, NOISE_VARIANCES))).T
    variance = np.array([step**2 * DRIFT_DAYS / 2, chance])
    loading, residual = _standardise(expected[:, None], counts[:, None])
    surprise, surprise_variance, _ = _filter(loading, residual, memory, variance, noise)
    log_weight = -0.5 * (np.log(surprise_variance) + surprise**2 / surprise_variance).sum(axis=0)
    log_weight -= 0.5 * (np.log(step / USUAL_DRIFT_STEP) / DRIFT_STEP_SPREAD) ** 2
    weight = np.exp(log_weight - log_weight.max())
    picked = rng.choice(len(weight), draws, p=weight / weight.sum())
    return variance[:, picked], noise[picked]


def _filter(
    loading: np.ndarray, residual: np.ndarray, memory: np.ndarray, variance: np.ndarray, noise: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each day's surprise, its variance and the Kalman gain; 0, 1 and 0 on a day without a count."""
    days, width = len(residual), len(noise)
    surprise, surprise_variance, gain = np.zeros((days, width)), np.ones((days, width)), np.zeros((days, 2, width))
    mean, covariance = np.zeros((2, width)), np.eye(2)[:, :, None] * variance
    kept = memory[:, None] * memory
    added = covariance * (1 - kept)
    for day in range(days):
        if not np.isnan(residual[day, 0]):
            shared = covariance[0] * loading[day] + covariance[1]
            surprise[day] = residual[day] - loading[day] * mean[0] - mean[1]
            surprise_variance[day] = shared[0] * loading[day] + shared[1] + noise
            gain[day] = shared / surprise_variance[day]
            mean = mean + gain[day] * surprise[day]
            covariance = covariance - gain[day][:, None] * shared
        mean, covariance = memory * mean, kept * covariance + added
    return surprise, surprise_variance, gain


def _smooth(
    loading: np.ndarray, residual: np.ndarray, memory: np.ndarray, variance: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """The mean of (drift, chance) on each day given all days, by Durbin and Koopman's fast state smoother."""
    surprise, surprise_variance, gain = _filter(loading, residual, memory, variance, noise)
    states, pull = np.empty_like(gain), np.zeros_like(variance)
    for day in reversed(range(len(residual))):
        pull = memory * pull
        if not np.isnan(residual[day, 0]):
            error = surprise[day] / surprise_variance[day] - (gain[day] * pull).sum(axis=0)
            pull[0] += loading[day] * error
            pull[1] += error
        states[day] = variance * pull
    for day in range(1, len(residual)):
        states[day] = memory * states[day - 1] + (1 - memory**2) * states[day]
    return states
