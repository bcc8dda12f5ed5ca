"""Counts from before reporting began. Taken as a quiet season, they would make the first real count a surge.

A real wave grows out of small numbers, and goes on growing. Reporting starts in one step, and then holds its level.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.draft import Draft
from aced.counts.lumps import FEWEST_COUNTS
from aced.counts.reports import WEEK
from aced.series import CENSUS

# The step, as a multiple of the level before it plus one. A census moves less in a day than anything does in a week.
STEP_IN_A_WEEK, STEP_IN_A_DAY = 15, 8
FEWEST_IN_A_WEEK, FEWEST_IN_A_DAY = 25, 10  # patients after the step
NEAR_ZERO = 10  # the most before it
ABOVE_THE_HIGHEST = 4  # times any earlier count
LARGEST_MOVE = 3  # up or down, in the week after the step
SHORTEST_RUN, SHORTEST_RUN_OF_A_DAILY_CENSUS = 3 * WEEK, WEEK  # days before the step
LATE_START, UNRELIABLE = "late_start", "unreliable"  # the kinds of finding


def start_of_reporting(counts: np.ndarray, days_apart: int = WEEK, is_census: bool = False) -> int:
    """The index of the first count that holds: 0, unless those before it are near zero only for want of reports.

    `counts` are `days_apart`, with NaN for missing, and a week's figure may stand alone among empty days. A step can be
    found from its very first count, so later ones may show that it was no start.

    >>> start_of_reporting(np.array([0, 0, 1, 0, 60, 75, 92]))
    4
    >>> start_of_reporting(np.array([0, 0, 1, 4, 15, 60, 92]))
    0
    """
    known = np.flatnonzero(counts >= 0)
    values, days = np.asarray(counts, float)[known], known * days_apart
    if len(known) < 3 or values.max() < STEP_IN_A_DAY * values[0]:
        return 0
    is_daily = np.median(np.diff(days)) < WEEK - 1
    in_weeks = bool(is_daily) and not is_census
    behind, ahead = _levels(values, days, in_weeks)
    step, fewest, run = STEP_IN_A_WEEK, FEWEST_IN_A_WEEK, SHORTEST_RUN
    if is_daily and is_census:
        step, fewest, run = STEP_IN_A_DAY, FEWEST_IN_A_DAY, SHORTEST_RUN_OF_A_DAILY_CENSUS
    quiet = np.maximum(behind, behind.cumsum() / np.arange(len(behind)).clip(1))
    is_step = ahead >= np.maximum(step * (quiet + 1), fewest)
    is_step &= ahead >= ABOVE_THE_HIGHEST * np.maximum.accumulate(behind)
    is_step &= (quiet <= NEAR_ZERO) & (values >= ahead / (2 * WEEK))  # the step is on the first day of its week
    # Across a gap, such as an autumn without reports, a wave has time to grow.
    is_step &= (days - days[0] >= run) & (np.diff(days, prepend=0) <= (4 if is_daily else 2 * WEEK))
    for at in np.flatnonzero(is_step).tolist():
        after = days - days[at]
        is_whole = days + WEEK - 1 <= days[-1]
        later = ahead[(after >= WEEK) & is_whole if in_weeks else after > 0][: WEEK if is_daily else 1]
        if not len(later) or 1 / LARGEST_MOVE <= np.median(later) / ahead[at] <= LARGEST_MOVE:
            return int(known[at])
    return 0


def _levels(values: np.ndarray, days: np.ndarray, in_weeks: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each count, the level just before it and the level from it on. `in_weeks`, these are totals of seven days."""
    if not in_weeks:
        return np.r_[0, values[:-1]], values
    totals, at = np.r_[0, values.cumsum()], np.arange(len(values))
    first, stop = np.searchsorted(days, days - WEEK), np.searchsorted(days, days + WEEK)
    return totals[at] - totals[first], totals[stop] - totals[at]


def drop_unreported(draft: Draft, counts: Counts) -> dict[str, np.ndarray]:
    """Blank what the publisher disowns, and what comes before a late start.

    Returns, by series, the estimates that stand in where too few counts are left to forecast from.
    """
    given, ordinals = dict(draft.counts), draft.first_day + np.arange(len(draft))
    for stretch in counts.unreliable:
        where = (ordinals >= stretch.first.toordinal()) & (ordinals <= stretch.last.toordinal())
        if draft.has_data()[ordinals > stretch.last.toordinal()].any():
            _drop(draft, UNRELIABLE, list(draft.counts), where, stretch.why)
        else:
            done = "The counts were kept, since no later ones follow. They may be far too low."
            draft.report("only_unreliable", None, where & draft.has_data(), stretch.why, done, serious=True)
    dealt_with: set[str] = set()
    for series in (series for series in (*CENSUS, "admissions") if series in draft.counts):
        start = 0 if series in dealt_with else start_of_reporting(draft.counts[series], 1, series in CENSUS)
        if start and not _fills_from_empty(draft, start):
            start -= (WEEK - 1) * (series in draft.weekly and series in counts.periods)
            names = [name for name in draft.counts if name == series or _starts_too(draft.counts[name], start)]
            found = "The first counts are zero or nearly and then step up at once, as if reporting began late"
            _drop(
                draft,
                LATE_START,
                [name for name in names if name not in dealt_with],
                np.arange(len(draft)) < start,
                found,
            )
            dealt_with.update(names)
    return _stand_ins(draft, given)


def _drop(draft: Draft, kind: str, names: list[str], where: np.ndarray, found: str) -> None:
    """With one finding, however many series it is about."""
    counted = np.flatnonzero(where & np.any([~np.isnan(draft.counts[name]) for name in names], axis=0))
    if not len(counted):
        return
    span, series = np.zeros(len(draft), bool), names[0] if len(names) == 1 < len(draft.counts) else None
    span[max(counted[0] - (WEEK - 1) * (names[0] in draft.weekly), 0) : counted[-1] + 1] = True  # from its week's start
    span[counted[-1] : np.flatnonzero(where)[-1] + 1] = True
    if kind in draft.as_given:
        draft.report(kind, series, span, found, "The counts were kept as given, as you chose.", serious=True)
        return
    for name in names:
        draft.counts[name] = np.where(where & ~draft.by_hand[name], np.nan, draft.counts[name])
        draft.by_hand[name] |= where  # so that the gap is not taken for the start of a lump
    draft.report(kind, series, span, found, "These counts are taken as not reported.", changed=True)


def _starts_too(values: np.ndarray, start: int) -> bool:
    """A smaller series, such as ICU, shows no plain step of its own."""
    before, after = (each[each >= 0] for each in (values[:start], values[start : start + 2 * WEEK]))
    return bool(len(before) and ABOVE_THE_HIGHEST * before.mean() <= (after.mean() if len(after) else 0))


def _fills_from_empty(draft: Draft, start: int) -> bool:
    """Beds that hold no more than those who were just admitted were truly empty before."""
    beds = draft.beds()
    if beds is None or draft.weekly:
        return False
    days = slice(max(start - 2, 0), start + 1)
    return bool(beds[start] <= 2 * np.nansum(draft.admitted()[days]))


def _stand_ins(draft: Draft, given: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """In the first days of reporting, the last few counts that were dropped are taken to be like the first one kept."""
    estimates = {}
    for series, values in draft.counts.items():
        if series in draft.weekly and "admissions" in draft.counts:  # one week of admissions is enough
            continue
        dropped = np.flatnonzero(np.isnan(values) & ~np.isnan(given[series]))
        since = np.flatnonzero(values[dropped[-1] :] >= 0) + dropped[-1] if len(dropped) else dropped
        if 0 < len(since) < FEWEST_COUNTS:
            estimates[series] = np.full(len(draft), np.nan)
            estimates[series][dropped[len(since) - FEWEST_COUNTS :]] = values[since[0]]
            draft.counts[series] = np.fmax(values, estimates[series])
    return estimates


def with_reported_peers(counts: Counts) -> Counts:
    """The file's other sites, without the weeks in which they did not report either."""
    if not counts.peers.size:
        return counts
    weeks, totals = pd.DatetimeIndex(counts.peers.index), counts.peers.to_numpy(float, copy=True)
    for stretch in counts.unreliable if UNRELIABLE not in counts.reading.as_given else ():
        if counts.original.index[-1].date() > stretch.last:
            totals[(weeks.date >= stretch.first) & (weeks.date <= stretch.last)] = np.nan
    places = np.asarray((weeks - weeks[0]).days) // WEEK
    for site in totals.T if LATE_START not in counts.reading.as_given else ():
        every_week = np.full(places[-1] + 1, np.nan)
        every_week[places] = site
        site[places < start_of_reporting(every_week)] = np.nan
    return replace(counts, peers=pd.DataFrame(totals, counts.peers.index, counts.peers.columns))
