"""Paths of future admissions, as whole counts laid out (day, draw), for the days after the history's last."""

from typing import Literal

import numpy as np
import pandas as pd

from aced.forecast.trend import GROWTH_KEPT, LEVEL_STEP, OFFSET, Trend, estimate_trend

CEILING_MULTIPLE = 20
TAIL_SPREAD = 0.3
LEAST_RATE = 0.02


def project_admissions(
    history: pd.DataFrame,
    days: int,
    draws: int,
    rng: np.random.Generator,
    *,
    growth: Literal["fades", "continues", "flat"] = "fades",
    ceiling: float | None = None,
) -> np.ndarray:
    """Admissions if the present growth fades and wanders (the forecast), continues as it is, or stops."""
    if growth == "flat":
        return grow_admissions(history, np.zeros(days), draws, rng, ceiling)
    trend = estimate_trend(history)
    level, rate, step = _draw_present(trend, draws, rng)
    kept = GROWTH_KEPT if growth == "fades" else 1
    rates = rng.standard_normal((days, draws)) * (step if growth == "fades" else 0)
    for day in range(days):
        rate = rates[day] = kept * rate + rates[day]
    levels = level + np.cumsum(rates + rng.normal(0, LEVEL_STEP, (days, draws)), axis=0)
    return _draw_counts(np.exp(np.minimum(levels, 30)) - OFFSET, history, trend, ceiling, rng)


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
    """Whether admissions are growing by enough to matter: 5% a week."""
    return weekly_growth(history) > 0.05


def _draw_present(trend: Trend, draws: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each draw: the level, the daily growth, and the size of growth's daily steps."""
    picked = rng.choice(len(trend.weight), draws, p=trend.weight)
    tails = np.exp(rng.normal(0, TAIL_SPREAD, draws))
    root = np.linalg.cholesky(trend.covariance.transpose(2, 0, 1))[picked]
    level, rate = trend.mean[:, picked] + tails * np.einsum("dij,jd->id", root, rng.standard_normal((2, draws)))
    return level, rate, tails * trend.growth_step[picked]


def _draw_counts(
    rates: np.ndarray, history: pd.DataFrame, trend: Trend, ceiling: float | None, rng: np.random.Generator
) -> np.ndarray:
    weekday = (history.index[-1].day_of_week + 1 + np.arange(len(rates))) % 7
    rates = np.minimum(np.maximum(rates, LEAST_RATE), default_ceiling(history) if ceiling is None else ceiling)
    return rng.poisson(rates * trend.weekdays[weekday, None])
