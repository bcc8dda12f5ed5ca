"""From files to a checked table: grids -> tables -> sites and measures -> the original -> the checked table."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.reading.cells.forms import read_grids
from aced.reading.meaning.assemble import assemble
from aced.reading.meaning.keys import require_named_columns
from aced.reading.meaning.measures import Measure, index_table, list_measures
from aced.reading.meaning.sites import Site, SiteIndex, index_sites
from aced.reading.rows.layout import NoDatesError, find_tables
from aced.reading.rows.stack import stack
from aced.reading.rows.table import Table
from aced.reading.source import Data
from aced.reading.vocabulary import understand


@dataclass(frozen=True, eq=False)
class OpenData:
    """Files parsed once, from which one site after another can be had cheaply."""

    reading: Reading
    _tables: list[Table]
    _measures: list[Measure]
    _index: SiteIndex
    _folder: str = ""  # the name to go by if neither the contents nor the files' names give one

    @property
    def sites(self) -> tuple[Site, ...]:
        """Empty if the files name none."""
        return self._index.sites

    @property
    def headers(self) -> tuple[str, ...]:
        """Of everything that could be read as a series."""
        return tuple(measure.header for measure in self._measures)

    @property
    def all_headers(self) -> tuple[str, ...]:
        """Of every column, whatever it holds."""
        names = (name for table in self._tables for name in table.headers)
        return tuple(dict.fromkeys(filter(None, names)))

    def counts(self, *sites: str) -> Counts:
        """Of these sites added up; by default of those in the reading. A bad site raises its own InputError."""
        return self.unchecked(*sites).checked()

    def as_asked(self, *sites: str) -> Counts:
        """The same for a reading that was just typed, where a correction that meets no cell is a mistake.

        A stored one may outlast its day or its column.
        """
        counts = self.counts(*sites)
        for each in self.reading.corrections:
            if each.series not in counts.original or pd.Timestamp(each.day) not in counts.original.index:
                raise InputError(f"{counts.site}: the data have no {each.series} on {each.day} to correct.")
        return counts

    def unchecked(self, *sites: str, admissions_only: bool = False) -> Counts:
        """The same before mending, for files that are too short or too bare to fit on their own."""
        reading = self.reading.model_copy(update={"sites": sites}) if sites else self.reading
        counts = assemble(self._measures, self._index.select(reading.sites), reading, admissions_only)
        return replace(counts, site=self._folder) if self._folder and not self.sites else counts

    def reread(self, reading: Reading) -> "OpenData":
        """With other choices of site, column or meaning. Another date column or order needs `open_data`."""
        same = all(getattr(reading, name) == getattr(self.reading, name) for name in _ABOUT_TABLES)
        return replace(self, reading=reading) if same else _opened(self._tables, reading)


_ABOUT_TABLES = ("columns", "where", "decimal_mark", "absent_rows")


def open_data(data: Data, reading: Reading | None = None) -> OpenData:
    reading = reading or Reading()
    tables: list[Table] = []
    grids = read_grids(data)
    for file in dict.fromkeys(grid.file for grid in grids):
        found: list[Table] = []
        faults: list[InputError] = []
        for grid in (grid for grid in grids if grid.file == file):
            try:
                found += find_tables(grid, reading)
            except NoDatesError as fault:  # a cover sheet, or notes
                faults.append(fault)
        if not found:
            raise faults[0]
        tables += found
    first = data[0] if isinstance(data, list | tuple) and len(data) > 1 else None
    if isinstance(first, str | PathLike) and not understand(Path(first).stem).unknown:  # such as daily_admissions.csv
        return replace(_opened(tables, reading), _folder=Path(first).resolve().parent.name)
    return _opened(tables, reading)


def _opened(tables: list[Table], reading: Reading) -> OpenData:
    stacked = stack(tables, reading)
    require_named_columns(stacked, reading)
    indexed = [index_table(table, reading) for table in stacked]
    return OpenData(reading, tables, list_measures(indexed), index_sites(indexed))


def read_data(data: Data, reading: Reading | None = None) -> Counts:
    """Read a path, Source or DataFrame, or a list of them, into one site's checked table."""
    return open_data(data, reading).as_asked()
