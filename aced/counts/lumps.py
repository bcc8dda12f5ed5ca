"""Daily counts that arrive in lumps, and zeros that stand for "no report".

A quiet hospital has true zeros, and admissions can truly stop, so each rule asks for evidence that chance cannot give.
"""

from collections import defaultdict
from statistics import median

import numpy as np

from aced.counts.draft import Draft, runs, whole
from aced.counts.reports import WEEK

FEWEST_COUNTS = 4  # from which any forecast can be made
_LONGEST_LUMP = 14  # days
_NEARBY = 10  # days either side
_USUAL_STAY = 7  # days, only to tell a week's total from one day's count


def spread_lumps(draft: Draft, series: str, running_total: bool, lumped: np.ndarray | None = None) -> np.ndarray:
    """Spread each report over the silent days before it, if it holds them. `lumped` marks the admissions' lumps."""
    values = draft.counts[series]
    quiet = ~(values > 0) & ~draft.by_hand[series]
    spread, where, pending = values.copy(), np.zeros(len(values), bool), np.zeros(len(values), bool)
    if not quiet.any() or not (running_total or np.nanmax(values, initial=0) >= 4):
        return where
    gaps = [(start, stop) for start, stop in runs(quiet) if start > 0 and stop < len(values) and values[stop] > 0]
    usual = _usual_counts(values, quiet, gaps)
    habits = _habits(gaps)
    totals = _are_totals(values, [gap for gap in gaps if gap not in usual], draft.beds())
    found = []
    for number, (start, stop) in enumerate(gaps):
        days, blank = stop - start + 1, bool(np.isnan(values[start:stop]).all())
        habit = habits.get((start, stop), [])
        if running_total and blank:
            is_lump = True
        elif days > _LONGEST_LUMP or (series != "admissions" and days < 6 and not habit and not blank):
            is_lump = False
        elif (start, stop) in usual:
            is_lump = _catches_up(values, (start, stop), habit, usual, blank)
        elif blank:
            is_lump = bool(lumped[stop]) if lumped is not None else totals
        else:
            rates = [values[b] / (b - a + 1) for a, b in gaps[max(number - 2, 0) : number + 3]]
            steady = len(rates) > 1 and min(median(rates), values[stop] / days) >= 1.5
            is_lump = steady or (days > 3 and bool(habit) and median(values[b] for _, b in habit) >= 4)
        if is_lump:
            found.append((start, stop))
            spread[start : stop + 1] = (
                whole(np.full(days, values[stop] / days)) if values[stop] % 1 == 0 else values[stop] / days
            )
            where[start : stop + 1] = True
    first = _spread_first(values, found[0], spread, where) if len(found) > 1 else []
    if found and "lumps" not in draft.as_given:
        draft.lumps.setdefault(series, []).extend([*first, *found])
    if len(found) > 1:
        start, stop = found[-1]
        for waiting, end in runs(quiet)[-1:]:  # the next lump is not in yet
            due = waiting == stop + 1 or (
                (start, stop) in habits and (waiting - start) % 7 == 0 and waiting - start <= 14
            )
            pending[waiting:] = end == len(values) and due and end - waiting <= stop - start + 3
    weekly = bool(found) and median(stop - start for start, stop in found) >= 5
    seen = "Reported about once a week" if weekly else "Days without a report, then one report that holds them all"
    draft.mend("lumps", series, where, spread, seen, "Each is taken as the total of the days up to it.")
    draft.mend(
        "lumps", series, pending & (values == 0), np.nan, "Zero while the next report is awaited", "Read as missing."
    )
    return where


def _usual_counts(values: np.ndarray, quiet: np.ndarray, gaps: list[tuple[int, int]]) -> dict[tuple[int, int], float]:
    """An ordinary day's count near each gap, where there are ordinary days: reports that follow a report."""
    ordinary = np.where(~quiet & ~np.roll(quiet, 1) & (values > 0), values, 0).tolist()
    usual = {}
    for start, stop in gaps:
        near = [count for count in ordinary[max(start - _NEARBY, 0) : stop + _NEARBY] if count]
        if len(near) >= 3:
            usual[start, stop] = median(near)
    return usual


def _habits(gaps: list[tuple[int, int]]) -> dict[tuple[int, int], list[tuple[int, int]]]:
    """For a gap that comes on the same weekdays nearly every week, the like gaps around it."""
    alike = defaultdict(list)
    for start, stop in gaps:
        alike[start % 7, stop - start].append((start, stop))
    near = {
        gap: [other for other in group if abs(other[0] - gap[0]) <= 28] for group in alike.values() for gap in group
    }
    return {gap: others for gap, others in near.items() if len(others) >= 4}


def _catches_up(
    values: np.ndarray,
    gap: tuple[int, int],
    habit: list[tuple[int, int]],
    usual: dict[tuple[int, int], float],
    blank: bool,
) -> bool:
    """Whether the report after a gap is larger than an ordinary day's, by about what the gap would have held."""
    (start, stop), typical = gap, usual[gap]
    silent = stop - start
    if habit and (blank or typical * silent >= 6):
        excess = median(values[other[1]] / usual[other] for other in habit if other in usual)
        if excess >= 1 + 0.2 * max(silent, 2) and (excess - 1) * typical * len(habit) > 3 * np.sqrt(
            typical * len(habit)
        ):
            return True
    too_quiet = blank or (typical >= 8 and typical * silent >= 15)
    # A blank is as often a lost cell as a late report, so it asks for more.
    least = typical * (1 + (0.75 if blank else 0.4) * silent)
    return bool(too_quiet and values[stop] >= max(least, typical + (4 if blank else 3) * np.sqrt(typical)))


def _are_totals(values: np.ndarray, gaps: list[tuple[int, int]], beds: np.ndarray | None) -> bool:
    """With blanks between all reports, only the patients in bed can tell a total from one day's count."""
    if not gaps:
        return False
    days = median(stop - start + 1 for start, stop in gaps)
    near = np.concatenate([beds[start : stop + 1] for start, stop in gaps]) if beds is not None else np.zeros(0)
    if np.isnan(near).all():
        return days >= 7
    stay_if_daily = np.nanmean(near) / np.mean([values[stop] for _, stop in gaps])
    return bool(days > 2 and stay_if_daily < max(4, _USUAL_STAY / np.sqrt(days)))


def _spread_first(
    values: np.ndarray, second: tuple[int, int], spread: np.ndarray, where: np.ndarray
) -> list[tuple[int, int]]:
    """The first report of a file that is in lumps from its start. It may hold days before the file."""
    first, days = second[0] - 1, second[1] - second[0] + 1
    if days > 3 and values[first] > 0 and not (values[:first] > 0).any():
        inside = min(first + 1, days)
        holds_more = values[first] / inside > 2 * values[second[1]] / days
        spread[first + 1 - inside : first + 1] = whole(
            np.full(inside, values[first] / (days if holds_more else inside))
        )
        where[first + 1 - inside : first + 1] = True
        return [(first + 1 - inside, first)]
    return []


def drop_false_zero_admissions(draft: Draft, lumped: np.ndarray) -> None:
    """With no admissions the wards empty. Zeros at a busy site whose wards do not empty are missing reports."""
    values, beds = draft.counts["admissions"], draft.beds()
    false = np.zeros(len(values), bool)
    for start, stop in runs((values == 0) & ~lumped) if np.nanmax(values) >= 8 or beds is not None else []:
        sides = [side[side > 0].tolist() for side in (values[max(start - 7, 0) : start], values[stop : stop + 7])]
        typical = min((median(side) for side in sides if len(side) > 2), default=0)
        busy = start > 0 and typical >= 8 and typical * (stop - start) >= 15
        if beds is None:
            false[start:stop] = busy and stop < len(values) and stop - start <= 4
        elif busy or stop - start >= 7:
            during = beds[max(start - 1, 0) : stop]
            lowest = np.fmin.accumulate(during)
            filling = bool((during > 1.25 * lowest + 20).any())
            false[start:stop] = filling or (busy and not _empties(beds[start - 1 : stop + 1], typical * (stop - start)))
    found = "Zero while the wards did not empty, which looks like no report"
    draft.mend("false_zeros", "admissions", false, np.nan, found, "The zeros were read as missing.")


def _empties(beds: np.ndarray, admissions_lost: float) -> bool:
    known = beds[beds > 0]
    if len(known) < 2:
        return False
    return bool(known[0] - known[-2:].min() >= 0.4 * known[0] * (1 - np.exp(-admissions_lost / known[0])))


def drop_false_zero_census(draft: Draft, series: str) -> None:
    """A full ward does not empty overnight, nor fill again by morning."""
    values = draft.counts[series]
    known = np.flatnonzero(~np.isnan(values))
    reported, false = values[known], np.zeros(len(values), bool)
    for start, stop in runs(reported == 0):
        edges = ((start - 1, start), (stop, stop - 1))
        beside = [reported[at] for at, zero in edges if 0 <= at < len(known) and abs(known[at] - known[zero]) <= 3]
        admitted = np.nansum(draft.admitted()[known[stop - 1] : known[stop] + 1]) if stop < len(known) else 0
        if len(beside) == 2:
            false[known[start:stop]] = min(beside) >= 10
        elif beside and (stop == len(known) or (start == 0 and known[stop] - known[0] < WEEK)):  # or a late start
            explained = start == 0 and series in ("hospital", "ward") and beside[0] <= 2 * admitted
            enough_left = len(known) - (stop - start) >= FEWEST_COUNTS
            false[known[start:stop]] = beside[0] >= 20 and not explained and enough_left
    for finding in draft.findings:  # where all beds were not reported, nor were those among them
        if finding.kind == "false_zeros" and finding.changed and finding.series in ("hospital", "ward"):
            days = [day.toordinal() - draft.first_day for day in finding.days]
            false[days] |= values[days] == 0
    found = "Zero straight before or after a full count, which looks like no report"
    draft.mend("false_zeros", series, false, np.nan, found, "The zeros were read as missing.")
