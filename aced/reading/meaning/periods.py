"""What span of time a column's figures cover, and so which day each stands on. Nothing is spread or filled in."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from aced.counts import evidence
from aced.counts.choices import CensusDay, Reading
from aced.counts.draft import whole
from aced.counts.findings import ColumnNote
from aced.reading.meaning.choice import Choice
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.tally import Tallies
from aced.reading.publishers import Publisher
from aced.reading.rows.weeks import are_weekly
from aced.reading.spelling import words
from aced.series import CENSUS

_WEEKDAYS = get_args(CensusDay)[:7]
_LONGEST_STAY_IN_WEEKS = 4  # with more beds than this for each admission, the admissions are not a week's


@dataclass(frozen=True)
class Reported:
    note: ColumnNote
    values: np.ndarray  # one a day
    days_moved: int = 0  # back from the date of its row
    week_ends_on: int | None = None  # if it comes once a week
    covers_week: bool = False
    mean_is_assumed: bool = False  # since neither the file nor the user said when patients were counted


@dataclass(frozen=True)
class _Spacing:
    known: np.ndarray  # the days that have a figure
    said: bool  # whether a label or the user speaks of weeks
    weekly: bool  # whether the figures come a week apart
    weekly_rows: bool  # whether their rows do too


@dataclass(frozen=True)
class _Span:
    values: np.ndarray
    why: tuple[str, ...] = ()
    cumulative: bool = False
    covers_week: bool = False
    days_moved: int = 0
    mean_is_assumed: bool = False


def as_reported(
    series: str, choice: Choice, raw: dict[str, np.ndarray], tallies: Tallies, publisher: Publisher | None
) -> Reported:
    reading, first = tallies.reading, choice.measures[0]
    known = tallies.days.start + np.flatnonzero(~np.isnan(raw[series]))
    said = bool(first.within.table.weeks) or "weekly" in first.meaning.ideas or reading.weekly.get(series, False)
    in_weeks = reading.dates != "day" and are_weekly(known, said)
    spacing = _Spacing(known, said, in_weeks, in_weeks and (said or tallies.of(first).weekly_rows))
    if series in CENSUS:
        span = _census(raw[series], first, spacing, reading, publisher)
    else:
        span = _flow(series, choice, raw, spacing, reading)
    values, why, moved, last_day = span.values.copy(), [choice.why, *span.why], span.days_moved, int(known[-1])
    if span.covers_week and reading.dates == "week_beginning" and not first.within.table.weeks:
        moved, last_day = -6, last_day + 6  # a weekly series among daily rows
    its_publisher = publisher if choice.published else None
    lags = "previous_day" in first.meaning.ideas or bool(its_publisher and series in its_publisher.previous_day)
    if previous_day := reading.previous_day.get(series, lags):
        moved, last_day = moved + 1, last_day - 1
        why.append("Each figure is of the day before its date, and was moved there.")
    start = int(np.isnan(values).argmin())
    if (
        its_publisher
        and its_publisher.first_admissions_are_placeholder
        and series == "admissions"
        and not values[start]
    ):
        values[start] = np.nan
        why.append("The first day's 0 is a placeholder, and was read as missing.")
    note = ColumnNote(
        series=series,
        header=choice.header,
        why=" ".join(filter(None, [*why, tallies.of(first).how])),
        cumulative=span.cumulative,
        previous_day=previous_day,
        guess=choice.guess,
    )
    ends_on = _weekday(last_day) if span.covers_week or (series in CENSUS and spacing.weekly_rows) else None
    return Reported(note, moved_back(values, moved), moved, ends_on, span.covers_week, span.mean_is_assumed)


def _census(
    values: np.ndarray, measure: Measure, spacing: _Spacing, reading: Reading, publisher: Publisher | None
) -> _Span:
    if not spacing.weekly_rows:
        return _Span(values)
    day, is_said = _census_day(measure.name, reading, publisher, int(spacing.known[-1]))
    if day == "mean":
        assumed = not is_said and "mean" not in measure.meaning.ideas
        return _Span(values, ("It is the week's mean.",), covers_week=True, mean_is_assumed=assumed)
    why = [f"It is the count on each week's {day.title()}."]
    if publisher and not reading.census_day and spacing.known[0] < publisher.census_day_since.toordinal():
        why.append(f"Before {publisher.census_day_since:%B %Y} it is the week's mean, which stands on that day too.")
    return _Span(values, tuple(why), days_moved=(_weekday(spacing.known[-1]) - _WEEKDAYS.index(day)) % 7)


def _flow(series: str, choice: Choice, raw: dict[str, np.ndarray], spacing: _Spacing, reading: Reading) -> _Span:
    values, ideas, users_word = raw[series], choice.measures[0].meaning.ideas, reading.weekly.get(series)
    if reading.cumulative.get(series, not choice.published and _is_running_total(series, choice, raw, spacing.weekly)):
        why = "It is a running total, so each count is its rise since the one before."
        return _Span(evidence.from_running_total(values), (why,), cumulative=True, covers_week=spacing.weekly)
    if spacing.weekly_rows and ("mean" in ideas or (users_word is False and not _fills_beds_in_weeks(raw, series))):
        return _Span(7 * values, ("It is the mean of the week's days, and was multiplied by seven.",), covers_week=True)
    if spacing.weekly:
        is_total = spacing.weekly_rows if users_word is False else spacing.said or _are_totals(raw)
        why = "It is the week's total." if is_total else "It comes once a week, but is taken as one day's count."
        return _Span(values, (why,), covers_week=is_total)
    if reading.weekly.get(series, "weekly" in ideas) and evidence.is_daily(values):
        daily = values.copy()
        daily[~np.isnan(values)] = whole(values[~np.isnan(values)] / 7)
        why = "It is each day's total of the last seven, and was divided by seven; so it runs three days behind."
        return _Span(daily, (why,))
    return _Span(values)


def moved_back(values: np.ndarray, days: int) -> np.ndarray:
    """The days of a tally have a week to spare at either end, so nothing is lost."""
    return np.roll(values, -days, axis=-1)


def _weekday(ordinal: int) -> int:
    return (int(ordinal) - 1) % 7


def _census_day(header: str, reading: Reading, publisher: Publisher | None, last_day: int) -> tuple[str, bool]:
    """And whether anyone said so."""
    if reading.census_day:
        return reading.census_day, True
    if publisher and publisher.census_day:
        return publisher.census_day if last_day >= publisher.census_day_since.toordinal() else "mean", True
    named = [day for day in _WEEKDAYS if day in words(header).split()]
    return (named[0], True) if len(named) == 1 else ("mean", False)


def _beds(raw: dict[str, np.ndarray]) -> np.ndarray | None:
    return raw.get("hospital", raw.get("ward"))


def _beds_for_each(raw: dict[str, np.ndarray], series: str) -> float:
    beds = _beds(raw)
    return evidence.ratio(beds, raw[series]) if beds is not None and series in raw else np.nan


def _are_totals(raw: dict[str, np.ndarray]) -> bool:
    """Once a week and with no label, only the patients in bed can tell a week's total from one day's count."""
    return not _beds_for_each(raw, "admissions") >= _LONGEST_STAY_IN_WEEKS


def _fills_beds_in_weeks(raw: dict[str, np.ndarray], series: str) -> bool:
    """Whether `--daily` can only have meant that a rising column of weekly totals is no running total."""
    return evidence.never_falls(raw[series]) and _beds_for_each(raw, "admissions") < 2


def _is_running_total(series: str, choice: Choice, raw: dict[str, np.ndarray], in_weeks: bool) -> bool:
    values, name = raw[series], choice.measures[0].meaning
    if "cumulative" in name.ideas:
        return not evidence.often_falls(values)
    if not evidence.never_falls(values):
        return False
    said_daily = name.exact or name.ideas & {"new", "daily", "weekly"}
    if not said_daily and (series != "admissions" or "total" in name.ideas) and not in_weeks:
        return True
    # Admissions may rise every day of a young wave. A total soon outgrows the patients in bed, as no day's count can.
    beds = _beds(raw)
    if beds is not None and len(both := np.flatnonzero(~np.isnan(values + beds))):
        most = (0.9 if series == "admissions" else 0.4) * (5 if in_weeks else 1)
        outgrown = values[both[-1]] > most * beds[both[-1]]
        steady = len(set(np.diff(values[both]).tolist())) <= 2
        if series == "admissions" or outgrown:
            return bool(outgrown and not steady)
    return evidence.rises_like_a_total(values)
