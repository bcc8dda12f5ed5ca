"""Admissions if the present growth fades and wanders."""

from dataclasses import dataclass

import numpy as np

from aced.admissions.history import History
from aced.admissions.trend import (
    HIGHEST_LOG,
    OFFSET,
    USUAL_TREND,
    Trend,
    TrendSettings,
    default_ceiling,
    estimate_trend,
)
from aced.counts.implied import with_implied_series


@dataclass(frozen=True)
class Fading:
    """Growth fades in three ways. How fast is unknown, so each path scales all three by a factor of its own, and in a
    few paths growth hardly fades at all: a surge that goes on must stay inside the band."""

    ceiling: float | None = None
    trend: TrendSettings = USUAL_TREND
    spent: float = 2  # a rise or fall that has come far already has less left in it than a new one
    daily_fade: float = 0.022
    brake: float = 1.4  # fast growth slows sooner than slow growth
    fade_spread: float = 1.3
    typical_stay: int = 8
    census_to_level: float = 0.75
    census_to_growth: float = 0.03
    largest_census_signal: float = 0.2

    def describe(self, history: History, paths: np.ndarray) -> str:
        return "Admissions are projected from recent weeks, with growth or decline fading. This cannot foresee a turn."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        return self.along(estimate_trend(history, self.trend), history, days, draws, rng)

    def along(self, trend: Trend, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        signal = self.census_signal(history)
        level, rate, step = trend.draw_present(draws, rng, self.trend.tail_spread)
        changes = rng.spawn(1)[0].normal(0, self.trend.level_step, (days, draws))
        fade = rng.lognormal(0, self.fade_spread, draws)
        measured = trend.mean[1] @ trend.weight
        lasting = measured / (1 + fade * self.spent * self._come_so_far(history, np.sign(measured)))
        rate += lasting - measured + self.census_to_growth * signal
        for day in range(days):
            rate = rate / (1 + fade * (self.daily_fade + self.brake * np.maximum(rate, 0))) + rng.normal(0, step)
            changes[day] += rate
        levels = np.minimum(level + self.census_to_level * signal + changes.cumsum(axis=0), HIGHEST_LOG)
        return trend.draw_counts(np.exp(levels) - OFFSET, self.ceiling or default_ceiling(history), rng)

    def _come_so_far(self, history: History, direction: float) -> float:
        """How far admissions have moved in this direction in four weeks, or as many as there are, as a log ratio."""
        recent = history.daily["admissions"].to_numpy(float)[-42:]
        moved = np.log((recent[-14:].mean() + 0.5) / (recent[:14].mean() + 0.5))
        return float(max(direction * moved, 0))

    def census_signal(self, history: History) -> float:
        """How far beds have lately outrun what admissions explain, as a log ratio. Admissions tend to follow."""
        recent = with_implied_series(history.daily.iloc[-self.trend.days_read :])
        name = next((name for name in ("hospital", "ward") if name in recent and recent[name].iloc[-3:].count()), None)
        if name is None:
            return 0.0
        admissions = recent["admissions"].to_numpy(float)
        staying = np.exp(-np.arange(5 * self.typical_stay) / self.typical_stay)
        explained = np.convolve(np.r_[np.full(len(staying) - 1, admissions[:7].mean()), admissions], staying, "valid")
        ratio = np.log((recent[name] + 3) / (explained + 3))
        signal = ratio.dropna().iloc[-1] - ratio.ewm(alpha=1 / self.typical_stay).mean().iloc[-1]
        return float(np.clip(signal, -self.largest_census_signal, self.largest_census_signal))
