"""Admissions from the present level, at a growth that is measured or chosen and then kept."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.admissions.trend import (
    HIGHEST_LOG,
    LEAST_RATE,
    OFFSET,
    USUAL_TREND,
    default_ceiling,
    estimate_trend,
    growth_in_words,
    weekly_growth,
)
from aced.phrases import day


@dataclass(frozen=True)
class Continuing:
    ceiling: float | None = None

    def describe(self, history: History, paths: np.ndarray) -> str:
        return f"Admissions go on as they are at present: {growth_in_words(weekly_growth(history))}."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        trend = estimate_trend(history)
        level, rate, _ = trend.draw_present(draws, rng, USUAL_TREND.tail_spread)
        changes = rng.spawn(1)[0].normal(0, USUAL_TREND.level_step, (days, draws)) + rate
        levels = np.minimum(level + changes.cumsum(axis=0), HIGHEST_LOG)
        return trend.draw_counts(np.exp(levels) - OFFSET, self.ceiling or default_ceiling(history), rng)


@dataclass(frozen=True)
class Growing:
    ceiling: float | None = None
    weekly_percent: float = 0
    turn: date | None = None
    weekly_percent_after_turn: float = 0

    def describe(self, history: History, paths: np.ndarray) -> str:
        if not self.weekly_percent and not self.turn:
            return "Admissions stay at their present level."
        turn = f" until {day(self.turn)}, and then to {_moving(self.weekly_percent_after_turn)}" if self.turn else ""
        return f"Admissions are set to {_moving(self.weekly_percent)}{turn}."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        turned = history.dates_ahead(days) > pd.Timestamp(self.turn or pd.Timestamp.max)
        percent = np.where(turned, self.weekly_percent_after_turn, self.weekly_percent)
        trend = estimate_trend(history)
        level, _, _ = trend.draw_present(draws, rng, USUAL_TREND.tail_spread)
        rates = np.cumprod((1 + percent / 100) ** (1 / 7))[:, None] * np.maximum(np.exp(level) - OFFSET, LEAST_RATE)
        return trend.draw_counts(rates, self.ceiling or default_ceiling(history), rng)


def _moving(percent: float) -> str:
    return f"{'rise' if percent > 0 else 'fall'} by {abs(percent):g}% a week" if percent else "stay level"
