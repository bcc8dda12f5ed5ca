"""Paths of future admissions, as whole counts laid out (day, draw), for the days after the history's last."""

from typing import Literal

import numpy as np
import pandas as pd

from aced.forecast.trend import LEVEL_STEP, OFFSET, RECENT_DAYS, Trend, estimate_trend
from aced.inference.window import with_implied_series

# Growth fades in three ways. How fast is unknown, so each path scales all three by a factor of its own, and in a few
# paths growth hardly fades at all: a surge that goes on must stay inside the band.
SPENT = 2  # a rise or fall that has come far already has less left in it than a new one
FARTHEST = 0.7  # a doubling, in logs; more counts for no more, so that a long surge is still forecast to rise
DAILY_FADE = 0.022
BRAKE = 1.4  # fast growth slows sooner than slow growth
FADE_SPREAD = 1.3
# The filter is too sure of growth where that is fast, and where patients are few.
DOUBT_OF_FAST, DOUBT_OF_FEW = 0.5, 0.05
LARGEST_DOUBT = 0.035  # a day; more would let a plain surge fall from its first day, and an empty hospital fill
TAIL_SPREAD = 0.25
TYPICAL_STAY = 8
CENSUS_TO_LEVEL, CENSUS_TO_GROWTH, LARGEST_CENSUS_SIGNAL = 0.75, 0.03, 0.2
LEAST_RATE = 0.02
CEILING_MULTIPLE = 20
RISING = 0.05  # a week


def project_admissions(
    history: pd.DataFrame,
    days: int,
    draws: int,
    rng: np.random.Generator,
    *,
    growth: Literal["fades", "continues"] = "fades",
    ceiling: float | None = None,
) -> np.ndarray:
    """Admissions if the present growth fades and wanders (the forecast), or continues as it is."""
    trend = estimate_trend(history)
    level, rate, step = _draw_present(trend, draws, rng)
    changes = rng.normal(0, LEVEL_STEP, (days, draws))
    if growth == "continues":
        changes += rate
    else:
        signal = _census_signal(history)
        level += CENSUS_TO_LEVEL * signal
        fade = rng.lognormal(0, FADE_SPREAD, draws)
        present, measured = trend.mean @ trend.weight
        lasting = measured / (1 + fade * SPENT * _come_so_far(history, np.sign(measured)))
        doubt = DOUBT_OF_FAST * abs(measured) + DOUBT_OF_FEW / np.sqrt(np.exp(present) - OFFSET + 1)
        rate += rng.normal(lasting - measured + CENSUS_TO_GROWTH * signal, min(doubt, LARGEST_DOUBT), draws)
        for day in range(days):
            rate = rate / (1 + fade * (DAILY_FADE + BRAKE * np.maximum(rate, 0))) + rng.normal(0, step)
            changes[day] += rate
    levels = np.minimum(level + changes.cumsum(axis=0), 30)  # far above any ceiling, and short of overflow
    return _draw_counts(np.exp(levels) - OFFSET, history, trend, ceiling, rng)


def grow_admissions(
    history: pd.DataFrame, weekly_growth: np.ndarray, draws: int, rng: np.random.Generator, ceiling: float | None = None
) -> np.ndarray:
    """Admissions from the present level under a growth given for each day (0.2 is +20% a week)."""
    trend = estimate_trend(history)
    level, _, _ = _draw_present(trend, draws, rng)
    change = np.cumprod(np.maximum(1 + np.asarray(weekly_growth, float), 0) ** (1 / 7))
    return _draw_counts(change[:, None] * np.maximum(np.exp(level) - OFFSET, LEAST_RATE), history, trend, ceiling, rng)


def default_ceiling(history: pd.DataFrame) -> float:
    """Daily admissions that no path's trend passes: compound growth would otherwise run away over long horizons."""
    return float(np.ceil(CEILING_MULTIPLE * max(history["admissions"].rolling(7).mean().max(), 1)))


def weekly_growth(history: pd.DataFrame) -> float:
    """The present growth of admissions: 0.2 is +20% a week."""
    trend = estimate_trend(history)
    return float(np.expm1(7 * trend.mean[1] @ trend.weight))


def is_rising(history: pd.DataFrame) -> bool:
    """Whether admissions are growing by enough to matter."""
    return weekly_growth(history) > RISING


def _come_so_far(history: pd.DataFrame, direction: float) -> float:
    """How far admissions have moved in this direction in four weeks, or as many as there are, as a log ratio."""
    recent = history["admissions"].to_numpy(float)[-42:]
    return float(np.clip(direction * np.log((recent[-14:].mean() + 0.5) / (recent[:14].mean() + 0.5)), 0, FARTHEST))


def _census_signal(history: pd.DataFrame) -> float:
    """How far beds have lately outrun what admissions explain, as a log ratio. Admissions tend to follow."""
    recent = with_implied_series(history.iloc[-RECENT_DAYS:])
    name = next((name for name in ("hospital", "ward") if name in recent and recent[name].iloc[-3:].count()), None)
    if name is None:
        return 0.0
    admissions = recent["admissions"].to_numpy(float)
    staying = np.exp(-np.arange(5 * TYPICAL_STAY) / TYPICAL_STAY)
    explained = np.convolve(np.r_[np.full(len(staying) - 1, admissions[:7].mean()), admissions], staying, "valid")
    ratio = np.log((recent[name] + 3) / (explained + 3))
    signal = ratio.dropna().iloc[-1] - ratio.ewm(alpha=1 / TYPICAL_STAY).mean().iloc[-1]
    return float(np.clip(signal, -LARGEST_CENSUS_SIGNAL, LARGEST_CENSUS_SIGNAL))


def _draw_present(trend: Trend, draws: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each draw: the level, the daily growth, and the size of growth's daily steps."""
    picked = rng.choice(len(trend.weight), draws, p=trend.weight)
    tails = rng.lognormal(0, TAIL_SPREAD, draws)
    root = np.linalg.cholesky(trend.covariance.transpose(2, 0, 1))[picked]
    level, rate = trend.mean[:, picked] + tails * np.einsum("dij,jd->id", root, rng.standard_normal((2, draws)))
    return level, rate, tails * trend.growth_step[picked]


def _draw_counts(
    rates: np.ndarray, history: pd.DataFrame, trend: Trend, ceiling: float | None, rng: np.random.Generator
) -> np.ndarray:
    rates = np.minimum(np.maximum(rates, LEAST_RATE), default_ceiling(history) if ceiling is None else ceiling)
    rates *= np.resize(trend.weekdays, len(rates))[:, None]
    extra_variance = (trend.dispersion - 1) / (rates + 1) + trend.reporting_error**2  # beyond Poisson, as a share
    return rng.poisson(rates * rng.gamma(1 / extra_variance, extra_variance))
