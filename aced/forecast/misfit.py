"""How one count strays from the model's expectation: a slow drift in proportion, and scatter that is soon forgotten.

    count = expected · (1 + drift) + √(expected + LEAST_VARIANCE) · scatter

Drift and the remembered part of scatter are Gaussian AR(1) processes, so a Kalman filter weighs their possible sizes
and a smoother ties their paths to the observed days, in time linear in the days. Arrays are laid out (day, draw), with
(drift, scatter) between the two where both are held.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from aced.intervals import weights_from_logs

LEAST_VARIANCE = 0.5  # lets a count stray even where none is expected


@dataclass(frozen=True)
class AnchorSettings:
    drift_days: float = 300  # so long that drift is nearly a random walk
    scatter_days: float = 12  # about the stay that is left to those in bed, where long stays gather
    drift_steps: tuple[float, ...] = tuple(np.geomspace(0.003, 0.08, 7).tolist())
    usual_drift_step: float = 0.032
    drift_step_spread: float = 0.5
    scatter_variances: tuple[float, ...] = (0.25, 0.5, 1, 2)
    noise_variances: tuple[float, ...] = (0.02, 0.1, 0.4, 1.5, 5)
    evidence_kept: float = 0.98  # each day: recent weeks say most about how noisy the next ones will be
    largest_surprise: float = 5  # standard deviations; a wilder count is mostly put down to that day's reporting
    tail_spread: float = 0.35
    days_of_drift: int | None = None  # ahead, after which it holds still
    gap_days: float | None = None  # in which the last day's gap fades to 1/e, slowly at first; None lets it last
    # Mean days by which the ward may trail the model, as when a morning census misses that day's admissions. ICU
    # needs none, since the fit learns how long patients take to get there.
    ward_delays: tuple[float, ...] = (0, 0.4, 1, 1.8)


USUAL_ANCHORING = AnchorSettings()


@dataclass(frozen=True)
class Misfit:
    """Paths over the window and the days ahead; and for the days ahead, the part that the window has settled."""

    drift: np.ndarray
    scatter: np.ndarray
    settled_drift: np.ndarray
    settled_scatter: np.ndarray


class _Filtered(NamedTuple):
    """A row a day. A day without a count has no surprise, a variance of 1 and no gain."""

    surprise: np.ndarray
    variance: np.ndarray
    gain: np.ndarray
    extra_noise: np.ndarray


def best_explanation(candidates: np.ndarray, counts: np.ndarray, settings: AnchorSettings) -> np.ndarray:
    """The chance that each column of `candidates` is the expectation behind a census (day,), from equal odds."""
    _, _, log_weight, _ = _weigh_sizes(candidates, counts, _memory(True, settings), settings)
    return weights_from_logs(log_weight).reshape(candidates.shape[1], -1).sum(axis=1)


def draw_misfit(
    expected: np.ndarray,
    counts: np.ndarray,
    days_ahead: int,
    rng: np.random.Generator,
    settings: AnchorSettings,
    *,
    is_census: bool,
    spans: np.ndarray | float = 1.0,
) -> Misfit:
    """Paths given `counts`, which is NaN on days without one. A flow's count is the mean of `spans` (day, 1) days."""
    days, draws = expected.shape
    memory = _memory(is_census, settings)
    expected, counts = expected * spans, counts * spans  # it is the total that scatters as a count does
    variances, noises, log_weight, extra_noise = _weigh_sizes(
        expected.mean(axis=1, keepdims=True), counts.mean(axis=1), memory, settings
    )
    picked = rng.choice(len(noises), draws, p=weights_from_logs(log_weight))
    variance = variances[:, picked]
    noise_variance = noises[picked] + np.pad(extra_noise, ((0, days_ahead), (0, 0)))[:, picked]
    tails = rng.lognormal(0, settings.tail_spread, draws)

    states = rng.standard_normal((days + days_ahead, 2, draws), dtype=np.float32) * (tails * np.sqrt(variance))
    states[1:] *= np.sqrt(1 - memory**2)
    for day in range(1, days):
        states[day] += memory * states[day - 1]
    noise = rng.standard_normal((days + days_ahead, draws), dtype=np.float32) * (tails * np.sqrt(noise_variance))

    # A free path, plus the smoothed value of what it leaves unexplained, is conditioned (Durbin and Koopman 2002).
    if not np.isnan(counts).all():
        loading, residual = _standardise(expected, counts)
        residual -= loading * states[:days, 0] + states[:days, 1] + noise[:days]
        states[:days] += _smooth(loading, residual, memory, variance, noise_variance)
    settled = states[days - 1] * memory ** np.arange(1, days_ahead + 1)[:, None, None]
    for day in range(days, days + days_ahead):
        states[day] += memory * states[day - 1]
    return Misfit(states[:, 0], states[:, 1] + noise, settled[:, 0], settled[:, 1])


def _memory(is_census: bool, settings: AnchorSettings) -> np.ndarray:
    """The share of (drift, scatter) that is left after a day. Each day's deaths and discharges are new people."""
    return np.array([[np.exp(-1 / settings.drift_days)], [np.exp(-1 / settings.scatter_days) if is_census else 0]])


def _standardise(expected: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In units of scatter: how far a drift of 1 moves the count, and how far the count is from its expectation."""
    spread = np.sqrt(expected + LEAST_VARIANCE)
    return expected / spread, (counts - expected) / spread


def _weigh_sizes(
    candidates: np.ndarray, counts: np.ndarray, memory: np.ndarray, settings: AnchorSettings
) -> tuple[np.ndarray, ...]:
    """By candidate and grid point: variances of (drift, scatter) and of noise, log weights, and noise of wild days."""
    grid = list(product(settings.drift_steps, settings.scatter_variances, settings.noise_variances))
    step, scatter, noise = np.array(grid * candidates.shape[1]).T
    variance = np.array([step**2 * settings.drift_days / 2, scatter])
    expected = np.repeat(candidates, len(grid), axis=1)
    noises = np.broadcast_to(noise, expected.shape)
    filtered = _filter(*_standardise(expected, counts[:, None]), memory, variance, noises, settings.largest_surprise)

    usual = filtered.variance - filtered.extra_noise
    misses = 0.5 * np.log(usual * (expected + LEAST_VARIANCE)) + 4.5 * np.log1p(filtered.surprise**2 / usual / 8)
    evidence = ~np.isnan(counts) * settings.evidence_kept ** np.arange(len(counts))[::-1]
    log_prior = -0.5 * (np.log(step / settings.usual_drift_step) / settings.drift_step_spread) ** 2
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
    """The mean of (drift, scatter) on each day given all days, by Durbin and Koopman's fast state smoother."""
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
