"""From files to a checked table: grids -> tables -> sites and measures -> the original -> the checked table."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from aced.counts.checking import checked
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.reading.cells.forms import read_grids
from aced.reading.meaning.assemble import Contents, assemble
from aced.reading.meaning.groups import Group, ages_together, choose_groups, offered_groups, role_given, which_group
from aced.reading.meaning.keys import require_named_columns
from aced.reading.meaning.measures import index_table, list_measures
from aced.reading.meaning.remarks import about_overlap, remark
from aced.reading.meaning.sites import Selection, Site, index_sites
from aced.reading.publishers import recognise
from aced.reading.questions import AmbiguityError, LacksSeriesError
from aced.reading.records.extract import Extract, with_records_counted
from aced.reading.rows.sheets import tables_of_file
from aced.reading.rows.stack import stack
from aced.reading.rows.table import Table
from aced.reading.source import Data, addresses_of, as_sources
from aced.reading.vocabulary import understand
from aced.series import EVERYONE


@dataclass(frozen=True, eq=False)
class OpenData:
    """Files parsed once, from which one site after another can be had cheaply."""

    reading: Reading
    _tables: list[Table]
    _contents: Contents
    _folder: str = ""  # the name to go by if neither the contents nor the files' names give one
    _extract: Extract | None = None
    _addresses: tuple[str, ...] = ()

    @property
    def sites(self) -> tuple[Site, ...]:
        """Empty if the files name none."""
        return self._contents.sites.sites

    @cached_property
    def _offered(self) -> list[Group]:
        return offered_groups(self._contents.measures, self.reading, self._contents.publisher)

    @property
    def offered(self) -> dict[str, str]:
        """Every group that can be asked for, with its name for people."""
        return {group.name: group.label for group in self._offered if group.name}

    @property
    def chosen(self) -> tuple[str, ...]:
        """The groups that this reading gives. The only group of a file may have no name."""
        return tuple(group.name for group in self._chosen)

    @property
    def is_published(self) -> bool:
        """Whether ACED knows the files' publisher, and so what their columns count."""
        return self._contents.publisher is not None

    @property
    def headers(self) -> tuple[str, ...]:
        """Of everything that could be read as a series."""
        return tuple(measure.header for measure in self._contents.measures)

    @property
    def all_headers(self) -> tuple[str, ...]:
        """Of every column, whatever it holds."""
        names = (name for table in self._tables for name in table.headers)
        return tuple(dict.fromkeys(filter(None, names)))

    @property
    def has_only_ages(self) -> bool:
        """Whether the groups are ages, which are added up where one table is wanted."""
        return ages_together(self._chosen, self.reading) is not None

    def name(self, *sites: str) -> str:
        """What these sites' counts are called."""
        selection = self._contents.sites.select(sites or self.reading.sites)
        return selection.name or self._folder or self._tables[0].files[0].rsplit(".", 1)[0]

    def groups(self, *sites: str, as_asked: bool = False) -> tuple[Counts, ...]:
        """Every chosen group at these sites added up; by default at those in the reading.

        No patient is in two of them, except that `all` includes the rest. A group that was not asked for by name and
        cannot be used at this site is left out, with a finding. With `as_asked`, see that method.
        """
        chosen = self._chosen
        if len(chosen) > 1 and self.reading.corrections:
            raise which_group("A correction is to one group's counts.", chosen)
        selection = self._contents.sites.select(sites or self.reading.sites)
        usable, faults = [], {}
        for group in chosen:
            try:
                usable.append(checked(self._assembled(group, selection, sites)))
            except InputError as fault:
                if self.reading.groups or isinstance(fault, AmbiguityError):
                    raise
                faults[group.label] = fault
        if not usable:
            raise next(iter(faults.values()))
        left_out = [
            remark("group_left_out", f"{label} could not be used", f"It was left out. {fault}", serious=True)
            for label, fault in faults.items()
        ]
        left_out += about_overlap(self._offered, chosen, self.reading)
        usable[0] = replace(usable[0], findings=(*left_out, *usable[0].findings))
        return tuple(map(_with_corrections_met, usable) if as_asked else usable)

    def counts(self, *sites: str) -> Counts:
        """The same for one group. A bad site raises its own InputError."""
        return checked(self.unchecked(*sites))

    def as_asked(self, *sites: str) -> Counts:
        """The same for a reading that was just typed, where a correction that meets no cell is a mistake.

        A stored one may outlast its day or its column.
        """
        return _with_corrections_met(self.counts(*sites))

    def unchecked(self, *sites: str, admissions_only: bool = False) -> Counts:
        """The same before mending, for files that are too short to fit. With `admissions_only`, beds are not sought."""
        selection, chosen = self._contents.sites.select(sites or self.reading.sites), self._chosen
        if len(chosen) == 1:
            return self._assembled(chosen[0], selection, sites, admissions_only)
        if together := ages_together(chosen, self.reading):
            return self._assembled(together, selection, sites, admissions_only)
        for group in chosen:  # before there were groups, the rows of everyone were read if they had admissions
            if group.name == EVERYONE and group.rows:
                with suppress(InputError):
                    return self._assembled(group, selection, sites, admissions_only=True)
        raise which_group(f"{self._tables[0].files[0]} holds {len(chosen)} groups of patients.", chosen)

    def admissions_by_site(self) -> dict[str, Counts | InputError]:
        """One group's checked counts at each site, under the site's key, or why that site has no admissions.

        The sites are those in the reading, or else all of them, totals too.
        """
        found: dict[str, Counts | InputError] = {}
        for site in self.reading.sites or [site.key for site in self.sites] or [""]:
            try:
                counts = checked(self.unchecked(*filter(None, [site]), admissions_only=True))
                found[site or counts.site] = counts
            except InputError as fault:
                if isinstance(fault, AmbiguityError) and not isinstance(fault, LacksSeriesError):
                    raise
                found[site or self.name()] = fault
        return found

    def reread(self, reading: Reading) -> "OpenData":
        """With other choices of site, group, column or meaning. Other choices about dates need `open_data`."""
        same = all(getattr(reading, name) == getattr(self.reading, name) for name in _ABOUT_TABLES)
        return replace(self, reading=reading) if same else self._with_origin(_opened(self._tables, reading))

    def _with_origin(self, opened: "OpenData") -> "OpenData":
        return replace(opened, _extract=self._extract, _addresses=self._addresses)

    @cached_property
    def _chosen(self) -> list[Group]:
        return choose_groups(self._offered, self.reading, self._tables[0].files[0])

    def _assembled(
        self, group: Group, selection: Selection, sites: tuple[str, ...], admissions_only: bool = False
    ) -> Counts:
        counts = assemble(self._contents, selection, group, self._offered, self.reading, admissions_only)
        own: dict[str, object] = {"sites": sites} if sites else {}
        if len(self._chosen) > 1:  # so that its own reading gives this group again, as it is
            said = self.reading.disease and ("all" if counts.role != "wave" else counts.disease)
            roles = {group.name: counts.role} if role_given(group, self.reading) else {}
            own |= {"groups": (group.name,), "disease": said, "roles": roles}
        if self._extract:
            picked = {table.sites: tuple(codes) for table, codes in selection.codes.items()} | dict(group.rows)
            rows = {column.name: [column.texts[code] for code in codes] for column, codes in picked.items()}
            counts = self._extract.completed(counts, rows)
        counts = replace(counts, addresses=self._addresses)
        return replace(counts, site=self.name(*sites), reading=counts.reading.model_copy(update=own))


_ABOUT_TABLES = ("columns", "where", "decimal_mark", "absent_rows")


def _with_corrections_met(counts: Counts) -> Counts:
    for each in counts.reading.corrections:
        if each.series not in counts.original or pd.Timestamp(each.day) not in counts.original.index:
            raise InputError(f"{counts.site}: the data have no {each.series} on {each.day} to correct.")
    return counts


def open_data(data: Data, reading: Reading | None = None) -> OpenData:
    reading = reading or Reading()
    tables: list[Table] = []
    sources = as_sources(data)
    grids, extract = with_records_counted(read_grids(sources), reading)
    for file in dict.fromkeys(grid.file for grid in grids):
        tables += tables_of_file([grid for grid in grids if grid.file == file], reading)
    opened = replace(_opened(tables, reading), _extract=extract, _addresses=addresses_of(sources))
    first = data[0] if isinstance(data, list | tuple) and len(data) > 1 else None
    if isinstance(first, str | PathLike) and not understand(Path(first).stem).unknown:  # such as daily_admissions.csv
        return replace(opened, _folder=Path(first).resolve().parent.name)
    return opened


def _opened(tables: list[Table], reading: Reading) -> OpenData:
    stacked = stack(tables, reading)
    require_named_columns(stacked, reading)
    indexed = [index_table(table, reading) for table in stacked]
    measures = list_measures(indexed)
    headers = [*(measure.name for measure in measures), *(name for table in stacked for name in table.headers)]
    return OpenData(reading, tables, Contents(measures, index_sites(indexed), recognise(headers)))


def read_groups(data: Data, reading: Reading | None = None) -> tuple[Counts, ...]:
    """Read a path, Source or DataFrame, or a list of them, into each chosen group's checked counts at one site."""
    return open_data(data, reading).groups(as_asked=True)


def read_data(data: Data, reading: Reading | None = None) -> Counts:
    """The same for one group."""
    return open_data(data, reading).as_asked()
