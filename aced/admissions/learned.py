"""Admissions as past seasons suggest, with some paths from the present trend."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from aced.admissions.fading import Fading
from aced.admissions.features import to_counts, to_level
from aced.admissions.history import History
from aced.admissions.network import FAR_WEEKS
from aced.admissions.surge import Surge
from aced.admissions.trend import OFFSET, RISING, Trend, default_ceiling, estimate_trend, growth_in_words, weekly_growth
from aced.admissions.weekly import Weeks, expected_weeks, own_weeks
from aced.counts.places import country_code

WEEKS_EXPLAINED = 4
LEAST_EFFECT = 0.08  # in logs, on the fourth week
LEAST_CHANGE = 0.1
FEW = 5  # admissions a week, below which a percentage means little
# Each reason's blocks of features, and its words where it raises the forecast and where it lowers it.
REASONS = {
    "calendar": (
        ("calendar", "holidays", "timing", "american"),
        "the time of year pushes them up",
        "the time of year holds them down",
    ),
    "seasons": (
        ("seasons", "same_weeks"),
        "earlier seasons here suggest more to come",
        "earlier seasons here suggest less to come",
    ),
    "sites": (("sites",), "the file's other sites point higher", "the file's other sites point lower"),
}

_DAYS = (np.arange(7) + 0.5) / 7
# What a week's start, middle and end each give to its days.
_TENTS = np.stack([np.interp(_DAYS, [0, 0.5, 1], corner) for corner in np.eye(3)], axis=1)


class Mixture(NamedTuple):
    """What is added to the networks' own forecast. With a calendar they know more, and need less of it."""

    fading: float  # the share of paths on which the present growth fades
    surge: float  # and the share on which a rise goes on, where one has lasted
    last_days: float  # daily counts show the present better than whole weeks: the share of the difference that is used


WITH_CALENDAR = Mixture(fading=0, surge=0.06, last_days=0.5)
WITHOUT_CALENDAR = Mixture(fading=0.3, surge=0.03, last_days=1)


@dataclass(frozen=True)
class Learned:
    """A mixture of paths keeps a surge unlike any past one in the band, where an average of quantiles would not."""

    ceiling: float | None = None
    fading: Fading = field(default_factory=Fading)
    widening: float = 1.08  # of the networks' quantiles about their median, for weekly counts
    widening_beside_beds: float = 0.88  # weekly beds add a misfit of their own, which holds some of the same noise
    lateness: float = 0.02  # the share of the newest weekly count that is taken to be still unreported
    american_lateness: float = 0.06  # in the CDC's first releases; beside beds, a week that is short was raised already
    surge: Surge = field(default_factory=Surge)
    with_calendar: Mixture = WITH_CALENDAR
    without_calendar: Mixture = WITHOUT_CALENDAR
    trend_weeks: int = 6  # after them a trend's path moves as a learned one does, and draws nearer to it
    trend_memory: float = 0.85  # a week
    last_days_explain: float = 0.55  # this share of the first week's variance

    def describe(self, history: History, paths: np.ndarray) -> str:
        return explain(history, paths, self.unreported(history))

    def unreported(self, history: History) -> float:
        if not history.is_weekly or history.is_completed:
            return 0
        is_american = country_code(history.country) == "US"
        return self.american_lateness if is_american and not _has_beds(history) else self.lateness

    def weeks(self, history: History, trend: Trend) -> Weeks:
        if history.is_weekly:
            widening = self.widening_beside_beds if _has_beds(history) else self.widening
            return expected_weeks(history, self.unreported(history), widening)
        weeks = expected_weeks(history)
        level = trend.mean[0] @ trend.weight + self.fading.census_to_level * self.fading.census_signal(history)
        ahead = to_level(7 * max(np.exp(level) - OFFSET, 0)) - weeks.today
        moved = weeks.moved(self._mixture(history).last_days * ahead)
        return moved.narrowed(self.last_days_explain / np.arange(1, FAR_WEEKS + 1))

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        trend = estimate_trend(history, self.fading.trend)
        weeks, (for_weeks, for_days) = self.weeks(history, trend), rng.spawn(2)
        levels = self.levels(history, trend, weeks, draws, for_weeks)
        # A path that runs high in its first week is partly one whose present is higher than it seemed.
        start = weeks.today + 0.5 * (levels[0] - weeks.medians[0])
        return daily_counts(levels, start, days, trend, for_days)

    def levels(self, history: History, trend: Trend, weeks: Weeks, draws: int, rng: np.random.Generator) -> np.ndarray:
        """(week, draw), for all the weeks that the networks reach."""
        levels = weeks.draw(draws, rng)
        ceiling, order = self.ceiling or default_ceiling(history), rng.permutation(draws)
        mixture = self._mixture(history)
        fading, rest = np.split(order, [round(mixture.fading * draws)])
        if len(fading):
            counts = replace(self.fading, ceiling=ceiling).along(trend, history, 7 * self.trend_weeks, len(fading), rng)
            first = to_level(counts.reshape(-1, 7, len(fading)).sum(axis=1))
            levels[:, fading] = self._handed_over(first, levels[:, fading])
        if growth := self.surge.growth(history):
            surging = rest[: round(mixture.surge * draws)]
            first = self.surge.levels(growth, weeks.today, self.trend_weeks, len(surging), rng)
            levels[:, surging] = self._handed_over(first, levels[:, surging])
        return np.minimum(levels, to_level(7 * ceiling))

    def _mixture(self, history: History) -> Mixture:
        return self.with_calendar if history.has_calendar else self.without_calendar

    def _handed_over(self, first: np.ndarray, learned: np.ndarray) -> np.ndarray:
        """A trend knows no seasons, and would in the end run from nobody to the ceiling."""
        kept = self.trend_memory ** np.arange(1, len(learned) - len(first) + 1)[:, None]
        return np.vstack([first, learned[len(first) :] + kept * (first[-1] - learned[len(first) - 1])])


def _has_beds(history: History) -> bool:
    return any(name in history.daily and history.daily[name].iloc[-7:].count() for name in ("hospital", "ward"))


def daily_levels(levels: np.ndarray, start: np.ndarray | float) -> np.ndarray:
    """(week, day, draw) from (week, draw): an unbroken line from `start` that keeps each week's mean level."""
    ends = (levels + np.vstack([levels[1:], levels[-1:]])) / 2
    starts = np.vstack([np.broadcast_to(start, levels[:1].shape), ends[:-1]])
    return _TENTS @ np.stack([starts, 2 * levels - (starts + ends) / 2, ends], axis=1)


def daily_counts(
    levels: np.ndarray, start: np.ndarray | float, days: int, trend: Trend, rng: np.random.Generator
) -> np.ndarray:
    """(day, draw). Each week's total is shared among its days, since its level holds the week's noise already."""
    weeks = -(-days // 7)
    levels = np.pad(levels, ((0, max(weeks - len(levels), 0)), (0, 0)), mode="edge")[: weeks + 1]
    rates = np.exp(daily_levels(levels, start)[:weeks]) / 7
    # A stream for each, so that a day's numbers do not depend on how many days are asked for.
    for_noise, for_sharing = rng.spawn(2)
    shares = (rates * trend.weekdays[:, None] * trend.draw_noise(rates, for_noise) + 1e-12).transpose(0, 2, 1)
    totals = np.rint(to_counts(levels[:weeks])).astype(np.int64)
    counts = for_sharing.multinomial(totals, shares / shares.sum(axis=2, keepdims=True))
    return counts.transpose(0, 2, 1).reshape(7 * weeks, -1)[:days]


def explain(history: History, paths: np.ndarray, lateness: float) -> str:
    """`paths` are (day, draw)."""
    last_week = float(own_weeks(history, 1)[-1])
    ahead = np.median(paths[: 7 * WEEKS_EXPLAINED].reshape(WEEKS_EXPLAINED, 7, -1).sum(axis=1), axis=1)
    if max(last_week, ahead.max()) < FEW:
        return "Admissions are few, and are expected to stay so for four weeks."
    growth = weekly_growth(history)
    rise = "rise again and then " if growth < -RISING else "peak and then "
    turn = rise if ahead.max() > (1 + LEAST_CHANGE) * max(last_week, ahead[-1]) else ""
    level = _level(change := ahead[-1] / max(last_week, 1) - 1)
    why = _why(history, lateness, change)
    unseasonal = "" if history.has_calendar else " (no calendar is used)"
    return (
        f"Admissions are {growth_in_words(growth)} at present, and are expected to {turn}be {level} "
        f"in four weeks; {why}{unseasonal}."
    )


def _why(history: History, lateness: float, change: float) -> str:
    """What pushes admissions up is no reason for their `change` being a fall."""

    def fourth_week(without: tuple[str, ...]) -> float:
        return float(expected_weeks(history, lateness, without=without).medians[WEEKS_EXPLAINED - 1])

    with_all = fourth_week(())
    effects = [(with_all - fourth_week(blocks), raises, lowers) for blocks, raises, lowers in REASONS.values()]
    effect, raises, lowers = max(effects, key=lambda each: abs(each[0]))
    if abs(effect) < LEAST_EFFECT or (effect > 0 and change < -LEAST_CHANGE):
        return "that is how past waves went on from such weeks"
    return raises if effect > 0 else lowers


def _level(change: float) -> str:
    if abs(change) < LEAST_CHANGE:
        return "about the same"
    if change >= 1:
        return f"about {1 + change:.2g} times as high" if change < 50 else "many times as high"
    return f"about {5 * round(20 * abs(change))}% {'higher' if change > 0 else 'lower'}"
