"""One measure's daily counts for the chosen sites: picked out of its table, and added up."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from aced.counts.choices import Reading
from aced.counts.findings import Finding
from aced.errors import InputError
from aced.phrases import name_day, quote
from aced.reading.cells.numerals import is_missing, upper_bound
from aced.reading.meaning.keys import combined
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.sites import ALL, Selection
from aced.reading.meaning.totals import Breakdown
from aced.reading.questions import AmbiguityError, Option, flag
from aced.reading.rows.stack import ORIGIN
from aced.reading.rows.table import Column
from aced.reading.rows.weeks import are_weekly
from aced.reading.spelling import key
from aced.reading.vocabulary import understand

SPARE_DAYS = 7  # at either end of a tally, where figures move to the days that they are of
_SMALL = 6  # beside a count above this, an absent row is more likely a gap than a zero
_SILENT_DAYS = 14  # a site that says nothing for longer has left the sum
_NEGLIGIBLE_SHARE = 0.02


@dataclass(frozen=True)
class Tally:
    values: np.ndarray  # one a day, NaN if missing
    findings: tuple[Finding, ...] = ()
    how: str = ""  # which rows of a breakdown were taken
    weekly_rows: bool = False


class Tallies:
    """The counts of any measure, for one choice of sites and one group's rows."""

    def __init__(
        self, selection: Selection, reading: Reading, rows: Mapping[Column, tuple[int, ...]], group: str = ""
    ) -> None:
        self.selection, self.reading, self.rows = selection, reading, rows
        spans = [t.table.days[t.rows_by_site[site]] for t, sites in selection.codes.items() for site in sites]
        first, last = min(span.min() for span in spans), max(span.max() for span in spans)
        self.days = range(first - SPARE_DAYS, last + SPARE_DAYS + 1)
        files = dict.fromkeys(file for table in selection.codes for file in table.table.files)
        named = [f"{what} {quote([name])}" for what, name in (("site", selection.name), ("group", group)) if name]
        self.place = ", ".join([*list(files)[:3], *named])
        self._tallied: dict[Measure, Tally] = {}

    def of(self, measure: Measure) -> Tally:
        if measure not in self._tallied:
            self._tallied[measure] = _tally(measure, self)
        return self._tallied[measure]

    def values(self, measure: Measure) -> np.ndarray:
        return self.of(measure).values

    def of_group(self, measure: Measure, rows: np.ndarray) -> np.ndarray:
        for column in measure.within.keys.parts:
            if column in self.rows:
                rows = rows[np.isin(column.codes[rows], self.rows[column])]
        return rows

    def own_rows(self, measure: Measure, rows: np.ndarray) -> tuple[np.ndarray, str]:
        """Those of `rows` that count each of the group's patients once, and how they were chosen."""
        breakdowns = [breakdown for breakdown in measure.within.breakdowns if breakdown.column not in self.rows]
        return _within_breakdowns(measure, self.of_group(measure, rows), breakdowns)


def _tally(measure: Measure, tallies: Tallies) -> Tally:
    within, table, days = measure.within, measure.within.table, tallies.days
    sites = tallies.selection.codes[within]
    of_sites = np.concatenate([within.rows_by_site[site] for site in sites] or [np.zeros(0, int)])
    rows = tallies.of_group(measure, of_sites[within.categories.codes[of_sites] == measure.category])
    numbers, guessed = within.parsed(measure.column)
    if np.isnan(numbers[measure.column.codes[rows]]).all():
        return Tally(np.full(len(days), np.nan), tuple(_cells_without_numbers(measure, rows)))
    rows, how = tallies.own_rows(measure, rows)
    if not len(rows):
        return Tally(np.full(len(days), np.nan))
    parts = combined(within.sites.codes[rows], *(column.codes[rows] for column in within.keys.parts))
    cells = parts * len(days) + table.days[rows] - days.start
    size = (int(parts.max()) + 1) * len(days)
    if size > 10**8:
        raise InputError(f"{table.place}: spans too many sites and days to add up. Check for a mistyped year.")
    findings = _cells_without_numbers(measure, rows, alone=size == len(days))
    kept = _without_repeats(measure, rows, cells, findings)
    shape = (size // len(days), len(days))
    matrix, present = np.full(shape, np.nan), np.zeros(shape, bool)
    matrix.flat[cells[kept]], present.flat[cells] = numbers[measure.column.codes[rows[kept]]], True
    if within.leaves_out_zeros:
        span = table.days[of_sites] - days.start
        zeros = ~present & _could_be_zero(matrix, span, forced=bool(within.reading.absent_rows))
        if within.is_weekly:
            zeros &= np.isin(np.arange(len(days)) % 7, span % 7)
        matrix[zeros] = 0
        found = "No row on some days, in a file that has no zero anywhere"
        findings += _finding(
            "absent_rows", days.start + np.flatnonzero(zeros.any(axis=0)), found, "Absent rows were read as zeros."
        )
    if guessed:
        done = "The point was read as a thousands mark, since patients come whole."
        findings.append(Finding(kind="thousands", found=f"Numbers such as {guessed}", done=done, from_file=True))
    values = matrix[0]
    if len(matrix) > 1:
        known = np.flatnonzero(~np.isnan(matrix).all(axis=0))
        reports = slice(known[0] % 7, None, 7) if len(known) > 1 and not (np.diff(known) % 7).any() else slice(None)
        values = np.full(len(days), np.nan)
        values[reports] = _added_up(matrix[:, reports], days[reports], findings)
    return Tally(values, tuple(findings), how, are_weekly(table.days[rows]))


def _finding(kind: str, ordinals: np.ndarray, found: str, done: str, **more: Any) -> list[Finding]:
    days = tuple(map(date.fromordinal, np.unique(ordinals).tolist()))
    return [Finding(kind=kind, days=days, found=found, done=done, from_file=True, **more)] if days else []


def _within_breakdowns(measure: Measure, rows: np.ndarray, breakdowns: list[Breakdown]) -> tuple[np.ndarray, str]:
    within, steps = measure.within, []
    has_number = ~np.isnan(within.parsed(measure.column)[0])
    for breakdown in breakdowns:
        column = breakdown.column
        asked = next((value for name, value in within.reading.where.items() if key(name) == key(column.name)), ())
        wanted = (asked,) if isinstance(asked, str) else asked
        categories = np.unique(column.codes[rows[has_number[measure.column.codes[rows]]]]).tolist()
        kept = _kept_values(breakdown, wanted, categories)
        if kept is None:
            raise _which_rows(measure, breakdown, categories, wanted)
        if len(kept) > 1 and (breakdown.are_versions or breakdown.total in kept):
            raise InputError(
                f"{within.table.place}: the rows of {quote(column.texts[code] for code in kept)} under "
                f"{quote([column.name])} count the same patients, so they cannot be added up. Keep one."
            )
        rows = rows[np.isin(column.codes[rows], kept)]
        if kept != categories or (wanted and wanted != (ALL,)):
            everyone = ", which is everyone" if kept == [breakdown.total] else ""
            steps.append(f"Only rows where {quote([column.name])} is {quote(column.texts[n] for n in kept)}{everyone}.")
        elif len(kept) > 1:
            steps.append(f"Added up over {quote([column.name])}.")
    return rows, " ".join(steps)


def _kept_values(breakdown: Breakdown, wanted: tuple[str, ...], categories: list[int]) -> list[int] | None:
    """None if only the user can say."""
    texts = breakdown.column.texts

    def find(value: str) -> int | None:
        alike = (code for code, text in enumerate(texts) if key(text) == key(value))
        return texts.index(value) if value in texts else next(alike, None)

    named = [find(value) for value in wanted]
    if named and None not in named:
        return sorted({code for code in named if code is not None})
    if wanted and wanted != (ALL,):
        return None
    if not wanted:  # as among columns, confirmed cases go before suspected ones
        ideas = {code: understand(texts[code]).ideas & {"confirmed", "suspected"} for code in categories[:6]}
        confirmed = [code for code, said in ideas.items() if said == {"confirmed"}]
        if len(confirmed) == 1 and {"suspected"} in ideas.values():
            return confirmed
    if breakdown.total in categories:
        return [breakdown.total]
    return categories if wanted or breakdown.can_add or len(categories) <= 1 else None


def _which_rows(measure: Measure, breakdown: Breakdown, categories: list[int], wanted: tuple[str, ...]) -> InputError:
    column = breakdown.column
    values = [(column.texts[code], column.texts[code]) for code in categories]
    options = [
        Option(label, flag("where", f"{column.name}={value}"), {"where": {column.name: value}})
        for label, value in (values if breakdown.are_versions else [*values, ("All, added up", ALL)])
    ]
    unknown = [value for value in wanted if key(value) not in map(key, column.texts)]
    has = f"has no {quote(unknown)} under" if unknown else "has a row for each value of"
    return AmbiguityError(f"{measure.within.table.place} {has} {quote([column.name])}.", options, "where")


def _cells_without_numbers(measure: Measure, rows: np.ndarray, alone: bool = False) -> list[Finding]:
    column, table = measure.column, measure.within.table
    rows = rows[np.isnan(measure.within.parsed(column)[0][column.codes[rows]])]
    if not len(rows):
        return []
    texts = {code: column.texts[code] for code in np.unique(column.codes[rows]).tolist() if column.texts[code]}
    markers = [code for code, text in texts.items() if is_missing(text)]
    findings = []
    bounds = {code: upper_bound(texts[code]) if alone else None for code in markers}  # a part's bound is not the sum's
    for under in dict.fromkeys(bounds.values()):
        alike = [code for code in markers if bounds[code] == under]
        found = f"Cells marked {quote((texts[code] for code in alike), 4)}, for a missing or suppressed count"
        days = table.days[rows[np.isin(column.codes[rows], alike)]]
        findings += _finding("marked_missing", days, found, "They were read as missing, not as zero.", under=under)
    if unreadable := [code for code in texts if code not in markers]:
        rows = rows[np.isin(column.codes[rows], unreadable)]
        found = f"Not a count: {quote([column.text(rows[0])])} in {table.locate(rows[0])}"
        findings += _finding("unreadable", table.days[rows], found, "Such cells were read as missing.", serious=True)
    return findings


def _without_repeats(measure: Measure, rows: np.ndarray, cells: np.ndarray, findings: list[Finding]) -> np.ndarray:
    """Positions of the rows to keep: a date may stand twice only if the counts agree, or a later file revises it."""
    table = measure.within.table
    values = measure.within.parsed(measure.column)[0][measure.column.codes[rows]]
    order = np.flatnonzero(~np.isnan(values))
    order = order[np.argsort(cells[order], kind="stable")]
    again = np.flatnonzero(cells[order][1:] == cells[order][:-1])
    if not len(again):
        return order
    first, second = rows[order[again]], rows[order[again + 1]]
    differ = values[order[again]] != values[order[again + 1]]
    revised = differ & (table.places.codes[first] != table.places.codes[second])
    if (clash := differ & ~revised).any():
        one, other = first[clash][0], second[clash][0]
        many = " If the rows are sites or groups, name the column that tells them apart." if clash.sum() > 5 else ""
        raise InputError(
            f"{table.locate(other)}: the date {name_day(date.fromordinal(table.days[one]))} is repeated from row "
            f"{table.rows[one]}, with another count for {quote([measure.name])}. Keep one row a day.{many}"
        )
    findings += _finding(
        "repeated", table.days[first[~differ]], "A date is repeated with the same count", "It was counted once."
    )
    findings += _finding(
        "revised", table.days[first[revised]], f"Another {ORIGIN} gives another count", "The later one was used."
    )
    return np.delete(order, again)


def _latest(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """On each day, each row's last known value and its age in days."""
    days = np.arange(matrix.shape[1])
    known_on = np.maximum.accumulate(np.where(np.isnan(matrix), 0, days), axis=1)
    return np.take_along_axis(matrix, known_on, axis=1), days - known_on


def _could_be_zero(matrix: np.ndarray, span: np.ndarray, forced: bool) -> np.ndarray:
    days = np.arange(matrix.shape[1])
    inside = (days >= span.min()) & (days <= span.max())
    if forced:
        return np.broadcast_to(inside, matrix.shape)
    return inside & (np.fmin(_latest(matrix)[0], _latest(matrix[:, ::-1])[0][:, ::-1]) <= _SMALL)


def _added_up(matrix: np.ndarray, days: range, findings: list[Finding]) -> np.ndarray:
    """A sum that lacks a sizeable part is missing, since it would look like a sudden fall."""
    missing = np.isnan(matrix)
    total = np.where(missing.all(axis=0), np.nan, np.nansum(matrix, axis=0))
    if not missing.any():
        return total
    latest, age = _latest(matrix)
    steps = np.diff(latest, axis=1)
    if (steps > 0).sum() >= 10 * len(matrix) and (steps < 0).sum() <= 0.03 * (steps > 0).sum():  # running totals
        return np.where(np.isnan(total), np.nan, np.nansum(latest, axis=0))
    dates, silent = np.array(days), _SILENT_DAYS // days.step
    reported = np.count_nonzero(~missing, axis=1)
    regular = (reported * 10 > reported.max())[:, None]  # a stray row is not missed on the days after it
    in_file = np.arange(len(days)) <= np.flatnonzero(~np.isnan(total)).max(initial=0)
    lacking = np.nansum(np.where(missing & regular & in_file & (age <= silent), np.abs(latest), 0), axis=0)
    too_much = lacking > _NEGLIGIBLE_SHARE * (np.abs(total) + lacking)
    found = "Some of the rows that are added up have no count"
    findings += _finding("part_missing", dates[too_much], found, "The sum was taken as missing.")
    slight = dates[(lacking > 0) & ~too_much & ~np.isnan(total)]
    findings += _finding("part_missing", slight, found, "They are under 2% of the sum, so the rest was used.")
    joins = ~missing[:, 1:] & (np.isnan(latest[:, :-1]) | (age[:, :-1] > silent))
    leaves = missing[:, 1:] & (age[:, 1:] == silent + 1)
    moved = np.nansum(np.where((joins | leaves) & regular, latest[:, 1:], 0), axis=0)
    changes = dates[1:][(moved > 0.05 * total[1:] + 3) & (moved != total[1:])]
    done = "The sum has a step there. Fit only the days after it, or pick the sites that report throughout."
    findings += _finding("coverage", changes, "Sites or groups join or leave the sum", done, serious=True)
    return np.where(too_much, np.nan, total)
