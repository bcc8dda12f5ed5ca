"""A table indexed by site, and the measures in it, each of which gives daily counts for any of its sites."""

import difflib
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from aced.counts.choices import Reading
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.grid import MOST_COLUMNS
from aced.reading.cells.numerals import LARGEST_COUNT, to_numbers
from aced.reading.meaning.keys import Keys, combined, find_keys
from aced.reading.meaning.totals import (
    Breakdown,
    SiteTotals,
    Sums,
    find_breakdown,
    find_site_totals,
    known_site_totals,
    sum_among,
)
from aced.reading.publishers import SiteNames, recognise
from aced.reading.rows.stack import ORIGIN
from aced.reading.rows.table import VALUE, Column, Table
from aced.reading.rows.weeks import are_weekly
from aced.reading.spelling import key, words
from aced.reading.vocabulary import DISEASES, Name, understand

_MOST_SLIPS = 50
_FEWEST_ROWS = 10  # of the site that was meant, for each row of the slip

_NO_MEANING = {"value", "values", "count", "n", "number", "val", "valeur", "wert", "valor", "anzahl", "aantal", "total"}


@dataclass(frozen=True, eq=False)
class IndexedTable:
    table: Table
    keys: Keys
    reading: Reading
    site_names: SiteNames  # its publisher's
    _parsed: dict[str, tuple[np.ndarray, str]] = field(default_factory=dict)

    def parsed(self, column: Column) -> tuple[np.ndarray, str]:
        """The number in each of a column's distinct texts, and an example of any whose thousands mark was guessed."""
        if column.name not in self._parsed:
            numbers, guessed = to_numbers(column.texts, self.reading.decimal_mark, self.table.decimal_mark)
            self._parsed[column.name] = np.where(np.abs(numbers) <= LARGEST_COUNT, numbers, np.nan), guessed
        return self._parsed[column.name]

    def _together(self, columns: tuple[Column, ...], between: str) -> Column:
        if not columns:
            return Column("", np.zeros(len(self.table.days), int), [""])
        if len(columns) == 1:
            return columns[0]
        codes = combined(*(column.codes for column in columns))
        firsts = np.unique(codes, return_index=True)[1].tolist()
        texts = [between.join(filter(None, (column.text(row) for column in columns))) for row in firsts]
        return Column(columns[0].name, codes, texts)

    @cached_property
    def is_weekly(self) -> bool:
        return self.reading.dates != "day" and are_weekly(self.table.days, bool(self.table.weeks))

    @cached_property
    def _sites_and_slips(self) -> tuple[Column, dict[str, str]]:
        others = [column.codes for column in (self.categories, *self.keys.parts)]
        return without_slips(self._together(self.keys.site, ", "), self.table.days, others)

    @property
    def sites(self) -> Column:
        return self._sites_and_slips[0]

    @property
    def slips(self) -> dict[str, str]:
        """Mistyped names of sites, and what was meant."""
        return self._sites_and_slips[1]

    @cached_property
    def categories(self) -> Column:
        """In a table of one value a row, the measure of each row."""
        return self._together(self.keys.measure, " ")

    @cached_property
    def rows_by_site(self) -> list[np.ndarray]:
        order = np.argsort(self.sites.codes, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.sites.codes))[:-1])

    @cached_property
    def about_sites(self) -> dict[Column, list[str]]:
        """For each column that describes the site, such as its code or region, each site's latest value."""
        latest = [rows[self.table.days[rows].argmax()] for rows in self.rows_by_site] if self.keys.site else []
        return {
            column: [column.text(row) for row in latest]
            for column in (*self.keys.site[1:], *self.keys.labels)
            if latest and column.name != ORIGIN and combined(self.sites.codes, column.codes).max() < 1.5 * len(latest)
        }

    def _sums(self, over: Column) -> Sums:
        others = [column.codes for column in (self.sites, self.categories, *self.keys.parts) if column is not over]
        given = {key(header) for header in self.reading.columns.values()}
        counts = [c for c in self.keys.values if key(c.name) in given or understand(c.name).scores] or self.keys.values
        usable = np.ones(len(self.table.days), bool)
        if self.keys.measure:  # rates and averages do not add up
            is_count = np.array([key(text) in given or bool(understand(text).scores) for text in self.categories.texts])
            usable = is_count[self.categories.codes] if is_count.any() else usable
        numbers = [np.nan_to_num(self.parsed(column)[0]).clip(0)[column.codes] * usable for column in counts[:4]]
        return Sums(over.codes, combined(self.table.days, *others), numbers)

    @cached_property
    def breakdowns(self) -> list[Breakdown]:
        return [find_breakdown(column, self._sums(column)) for column in self.keys.breakdowns]

    def sum_of_others(self, column: Column, but: list[int]) -> int | None:
        """The value of a column whose rows are the other values' added up, leaving some aside."""
        return sum_among(self._sums(column), np.setdiff1d(np.arange(len(column.texts)), but))

    @cached_property
    def totals(self) -> SiteTotals:
        if len(self.sites.texts) < 2:
            return SiteTotals(None, {})
        if self.site_names.totals:
            return known_site_totals(self.sites.texts, self.site_names.totals)
        return find_site_totals(self.sites.texts, list(self.about_sites.values()), self._sums(self.sites))

    @cached_property
    def leaves_out_zeros(self) -> bool:
        """Whether it has one value a row, ones among them, and no zero anywhere."""
        if self.reading.absent_rows:
            return self.reading.absent_rows == "zero"
        if len(self.keys.values) != 1:
            return False
        numbers = self.parsed(self.keys.values[0])[0]
        return bool((numbers == 1).any() and not (numbers == 0).any())


@dataclass(frozen=True, eq=False)
class Measure:
    header: str  # as the user names it: unique among the files
    name: str  # as the file names it
    within: IndexedTable
    column: Column
    category: int  # of `within.categories`

    @cached_property
    def meaning(self) -> Name:
        return understand(self.name, self.within.is_weekly)

    @property
    def viruses(self) -> frozenset[str]:
        return self.meaning.ideas & DISEASES


def index_table(table: Table, reading: Reading) -> IndexedTable:
    publisher, keys = recognise(table.headers), find_keys(table, reading)
    if keys.group:
        others = [column.codes for column in (*keys.site, *keys.measure, *keys.breakdowns)]
        group, slips = without_slips(keys.group, table.days, others)
        remarks = [
            (f"The group {quote([slip])} has only rows that {quote([meant])} lacks", "It was taken as a slip for that.")
            for slip, meant in slips.items()
        ]
        table, keys = replace(table, remarks=(*table.remarks, *remarks)), replace(keys, group=group)
    return IndexedTable(table, keys, reading, publisher.sites if publisher else SiteNames())


def list_measures(tables: list[IndexedTable]) -> list[Measure]:
    found = []
    for indexed in tables:
        values = indexed.keys.values
        if len(values) * len(indexed.categories.texts) > MOST_COLUMNS:
            place = indexed.table.place
            raise InputError(
                f"{place}: has more measures than the limit of {MOST_COLUMNS:,}. Keep those that you need."
            )
        plain = [column for column in values if words(column.name) in _NO_MEANING]
        for column in values:
            unnamed = len(values) == 1 or plain == [column]
            for category, text in enumerate(indexed.categories.texts):
                if text:
                    name = text if unnamed else f"{text} {column.name}"
                elif column.name == VALUE or (unnamed and column in plain and understand(indexed.table.name).scores):
                    name = indexed.table.name
                else:
                    name = column.name
                found.append((name, indexed, column, category))
    seen: set[str] = set()
    measures = []
    for name, indexed, column, category in found:
        header = name if name not in seen else f"{indexed.table.name}: {name}"
        seen.add(name)
        measures.append(Measure(header, name, indexed, column, category))
    return measures


def without_slips(sites: Column, days: np.ndarray, other_keys: list[np.ndarray]) -> tuple[Column, dict[str, str]]:
    """A rare name is a slip only if it is like a common one, and its rows fill gaps in that one's."""
    rows = np.bincount(sites.codes)
    rare = np.flatnonzero(rows * _FEWEST_ROWS <= rows.max()).tolist()
    if not 0 < len(rare) <= _MOST_SLIPS:
        return sites, {}
    cells, meant, slips = combined(days, *other_keys), np.arange(len(rows)), {}
    for code in rare:
        text, own = sites.texts[code], sites.codes == code
        common = {
            key(name): other
            for other, name in enumerate(sites.texts)
            if rows[other] >= _FEWEST_ROWS * rows[code] and re.findall(r"\d", name) == re.findall(r"\d", text)
        }
        fitting = [
            other
            for other in map(common.__getitem__, difflib.get_close_matches(key(text), list(common), cutoff=0.74))
            if not np.isin(cells[own], cells[sites.codes == other]).any()
            and days[sites.codes == other].min() - 7 <= days[own].min()
            and days[own].max() <= days[sites.codes == other].max() + 7
        ]
        if len(fitting) == 1:
            meant[code], slips[text] = fitting[0], sites.texts[fitting[0]]
    return Column.of(sites.name, meant[sites.codes], sites.texts) if slips else sites, slips
