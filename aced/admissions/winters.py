"""Whole winters to plan for: each is one course of weekly admissions, joined to today's level."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from aced.admissions.features import to_counts, to_level
from aced.admissions.history import History
from aced.admissions.learned import Learned, daily_counts
from aced.admissions.network import FAR_WEEKS
from aced.admissions.past_winters import most_alike, past_years, totals_of, winter_name
from aced.admissions.trend import Trend, estimate_trend
from aced.errors import InputError
from aced.intervals import Interval
from aced.phrases import listed, plural
from aced.stored import Stored

SEVERITIES = {"mild": 0.1, "typical": 0.5, "severe": 0.9}  # the share of the forecast's paths that peak lower
YEAR_TO_YEAR = 0.65  # the spread of a site's highest week about its past ones, in logs
UNSEEN_SEVERITY = 0.15  # stretches the upper half: a few winters cannot have shown the worst
PAST_WEIGHT = 0.7
SOON = 3  # weeks
DRAWS = 3000
NEIGHBOURS = 0.07  # paths within this share of a severity give it its shape
JOINING = 0.65  # what is left each week of the gap between today and a past winter
_WEEKS = np.arange(1, FAR_WEEKS + 1)


@dataclass(frozen=True, eq=False)
class Course:
    weeks: pd.Series  # admissions by each week's last day, for 26 weeks after the history
    earliest_peak: pd.Timestamp  # half of such winters peak between these two weeks; a past winter has only its own
    latest_peak: pd.Timestamp

    @property
    def peak(self) -> pd.Timestamp:
        return self.weeks.index[int(self.weeks.argmax())]


class Winter(Stored):
    """A planning scenario, and a model of admissions. Shift and size apply to a winter like a past one."""

    kind: Literal["mild", "typical", "severe", "like"] = "typical"
    year: Annotated[int, Field(ge=1900, le=2200)] | None = None  # in which that past winter's season began
    shift_weeks: Annotated[int, Field(ge=-12, le=12)] = 0  # later
    size: Annotated[float, Field(ge=0.1, le=10)] = 1

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind == "like" and self.year is None:
            raise ValueError("a winter like a past one needs the year in which that began")
        if self.kind != "like" and (self.year is not None or self.shift_weeks or self.size != 1):
            raise ValueError("a year, a shift and a size go only with a winter like a past one")
        return self

    def title(self, history: History) -> str:
        if self.year is None:
            return f"A {self.kind} winter"
        shift = f"{plural(abs(self.shift_weeks), 'week')} {'later' if self.shift_weeks > 0 else 'earlier'}"
        size = f"{abs(self.size - 1):.0%} {'larger' if self.size > 1 else 'smaller'}"
        changes = [words for words, applies in ((shift, self.shift_weeks), (size, self.size != 1)) if applies]
        return f"A winter like {winter_name(self.year, history)}" + (f", {listed(changes)}" if changes else "")

    def describe(self, history: History, paths: np.ndarray) -> str:
        meaning = {
            "mild": ": 1 in 10 of the forecast's paths peak lower",
            "typical": ": half of the forecast's paths peak higher",
            "severe": ": 1 in 10 of the forecast's paths peak higher",
        }.get(self.kind, "")
        return f"Admissions follow a{self.title(history)[1:]}{meaning}. This is a planning scenario."

    def course(self, history: History) -> Course:
        levels, peaks = self._levels(history)
        dates = history.dates_ahead(7 * FAR_WEEKS)[6::7]
        earliest, latest = map(int, np.quantile(peaks, (0.25, 0.75), method="nearest"))
        top = int(levels.argmax())
        return Course(pd.Series(to_counts(levels), dates), dates[min(earliest, top)], dates[max(latest, top)])

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Every path has the course's weekly totals. They differ in the days on which those patients come."""
        ahead = _ahead(history)
        totals = np.floor(to_counts(self._levels(history)[0])[:, None] + rng.random((FAR_WEEKS, draws)))
        return daily_counts(to_level(totals), ahead.today, days, ahead.trend, rng)

    def _levels(self, history: History) -> tuple[np.ndarray, np.ndarray]:
        """A level for each week, and the weeks in which such winters peak."""
        if self.year is None:
            return _of_severity(_ahead(history), SEVERITIES[self.kind])
        if self.year not in (years := past_years(history)):
            there = (
                f"They hold {listed([winter_name(year, history) for year in years])}."
                if years
                else "Add earlier years."
            )
            raise InputError(f"The data do not hold the winter of {winter_name(self.year, history)}. {there}")
        around = np.arange(-FAR_WEEKS, 2 * FAR_WEEKS)
        past = to_level(self.size * totals_of(history, self.year, around - self.shift_weeks))
        known = ~np.isnan(past)
        if not known.any():
            raise InputError(f"The data hold none of those weeks of {winter_name(self.year, history)}. Shift it less.")
        then, *levels = np.interp(np.r_[0.5, _WEEKS], around[known], past[known])
        joined = levels + (_ahead(history).today - then) * JOINING ** (_WEEKS - 0.5) * (1 - _WEEKS / FAR_WEEKS) ** 2
        return joined, np.array([joined.argmax()])


def highest_week(history: History) -> Interval:
    """Admissions in the busiest of the next 26 weeks."""
    return Interval.of(to_counts(_ahead(history).heights).round())


def following(history: History) -> Winter | None:
    """The past winter that this one has lately been most like. That is a likeness, and no forecast."""
    likeness = most_alike(history)
    return Winter(kind="like", **likeness._asdict()) if likeness else None


@dataclass(frozen=True, eq=False)
class _Ahead:
    trend: Trend
    today: float
    levels: np.ndarray  # (week, draw)
    heights: np.ndarray  # quantiles of the highest week's level, one for each draw, in rising order


_AHEAD: WeakKeyDictionary[History, _Ahead] = WeakKeyDictionary()  # a page asks for several winters, again and again


def _ahead(history: History) -> _Ahead:
    if history not in _AHEAD:
        model, trend = Learned(), estimate_trend(history)
        weeks = model.weeks(history, trend)
        levels = model.levels(history, trend, weeks, DRAWS, np.random.default_rng(0))
        _AHEAD[history] = _Ahead(trend, weeks.today, levels, _heights(history, levels))
    return _AHEAD[history]


def _heights(history: History, levels: np.ndarray) -> np.ndarray:
    """While the wave is still to come, the paths peak too low: a late start need not mean a small winter.

    Influenza and RSV come back at about the same size, so their heights are raised towards the site's past ones.
    """
    heights = np.sort(levels.max(axis=0))
    heights += UNSEEN_SEVERITY * np.maximum(heights - np.median(heights), 0)
    past = [np.fmax.reduce(totals_of(history, year, _WEEKS)) for year in past_years(history)[-3:]]
    if history.disease == "covid" or not history.has_calendar or np.isnan(past).all():
        return heights
    scores = np.sort(np.random.default_rng(0).standard_normal(len(heights)))
    as_before = to_level(np.nanmean(past)) + YEAR_TO_YEAR * scores
    still_to_come = np.mean(levels.argmax(axis=0) >= SOON)
    return heights + PAST_WEIGHT * still_to_come * np.maximum(as_before - heights, 0)


def _of_severity(ahead: _Ahead, share: float) -> tuple[np.ndarray, np.ndarray]:
    """The mean of the paths that peak about that high, each stretched in time so that their peaks coincide.

    A plain mean of waves that peak in different weeks would be lower and longer than any of them.
    """
    heights = ahead.levels.max(axis=0)
    height = float(np.quantile(ahead.heights, share, method="inverted_cdf"))
    rank = np.mean(heights < height)
    low, high = np.quantile(heights, np.clip([rank - NEIGHBOURS, rank + NEIGHBOURS], 0, 1))
    paths = _smoothed(ahead.levels[:, (heights >= low) & (heights <= high)])
    peaks = paths.argmax(axis=0)
    usual = int(np.quantile(peaks, 0.5, method="nearest")) + 1
    stretched = [
        np.interp(
            np.interp(_WEEKS, [0.5, usual, usual + FAR_WEEKS], [0.5, peak, peak + FAR_WEEKS]),
            np.r_[0.5, _WEEKS],
            np.r_[ahead.today, path],
        )
        for path, peak in zip(paths.T, peaks + 1, strict=True)
        if abs(peak - usual) <= max(usual / 2, 1)
    ]
    levels = np.mean(stretched, axis=0)
    top = levels.argmax()
    lift = np.interp(_WEEKS, [0, top + 1, top + 9], [0, 1, 0])  # smoothing took a little off the top
    return np.minimum(levels + lift * (height - levels[top]), height), peaks


def _smoothed(levels: np.ndarray) -> np.ndarray:
    return np.vstack([levels[:1], (levels[:-2] + 2 * levels[1:-1] + levels[2:]) / 4, levels[-1:]])
