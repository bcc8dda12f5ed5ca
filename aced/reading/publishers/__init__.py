"""What some publishers' columns mean, where their names do not say. The files go through the same reader as any.

A publisher is one TOML file in this folder, with the fields of `Publisher`. A column is given as its header and what
to know about it. In a header, " | " parts other spellings, and " + " parts columns that are added up.
"""

import tomllib
from collections.abc import Iterable
from datetime import date
from functools import cache, cached_property
from pathlib import Path

from pydantic import BaseModel

from aced.counts.choices import CensusDay
from aced.counts.findings import Unreliable
from aced.reading.spelling import key
from aced.series import Disease

Columns = dict[str, tuple[str, str]]  # a series, or one of OPEN_COLUMNS -> its header, and what to know about it
_FOLDER = Path(__file__).parent


class SiteNames(BaseModel, frozen=True, extra="forbid"):
    names: dict[str, str] = {}  # by code
    totals: tuple[str, ...] = ()  # codes; the first is the total of all


class Stretch(Unreliable):
    groups: tuple[str, ...] = ()  # by default all of them


class Definition(BaseModel, frozen=True, extra="forbid"):
    """What the counts include that a user might not expect, and what follows from it."""

    what: str
    so: str
    series: tuple[str, ...]  # it is told where all of these are read
    groups: tuple[str, ...] = ()


class Publisher(BaseModel, frozen=True, extra="forbid"):
    name: str
    signature: tuple[str, ...] = ("admissions", "hospital")  # the headers, or their series, that give it away
    columns: Columns = {}  # what is read unless a group is asked for
    disease: Disease | None = None  # that `columns` count
    groups: dict[str, Columns] = {}  # named as in a tidy table: "flu", "flu_adults", "all"
    country: str = ""
    site_names: str = ""  # a file in the folder "sites"
    previous_day: tuple[str, ...] = ()  # series
    delays: dict[str, int] = {}  # series -> days from its row's date to its publication
    census_day: CensusDay | None = None  # of weekly rows
    census_day_since: date = date.min  # before it, the census is the week's mean
    deaths_outside_hospital: bool = False
    first_admissions_are_placeholder: bool = False
    unreliable: tuple[Stretch, ...] = ()
    definitions: tuple[Definition, ...] = ()

    def unreliable_for(self, group: str) -> tuple[Unreliable, ...]:
        own = (each for each in self.unreliable if not each.groups or group in each.groups)
        return tuple(Unreliable(first=each.first, last=each.last, why=each.why) for each in own)

    def definitions_for(self, group: str, series: Iterable[str]) -> list[Definition]:
        own = (each for each in self.definitions if not each.groups or group in each.groups)
        return [each for each in own if set(each.series) <= set(series)]

    @cached_property
    def sites(self) -> SiteNames:
        return named_sites(self.site_names) if self.site_names else SiteNames()

    def headers_among(self, keys: set[str]) -> int:
        """How many of its columns a file has, given the keys of the file's headers; none without the signature."""
        marks = (self.columns.get(entry, (entry,))[0] for entry in self.signature)
        if not all(spelled_as(mark, keys) for mark in marks):
            return 0
        every = (header for columns in (self.columns, *self.groups.values()) for header, _ in columns.values())
        return sum(bool(spelled_as(header, keys)) for header in every)


def spelled_as(header: str, keys: Iterable[str]) -> list[str]:
    """The keys of the columns that a publisher's header stands for, in the spelling that a file has."""
    spellings = ([key(part) for part in spelling.split(" + ")] for spelling in header.split(" | "))
    return next((parts for parts in spellings if all(part in keys for part in parts)), [])


def named_sites(file: str) -> SiteNames:
    return SiteNames(**_load(_FOLDER / "sites" / f"{file}.toml"))


def _load(path: Path) -> dict:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def publishers() -> list[Publisher]:
    return [Publisher.model_validate(_load(path)) for path in sorted(_FOLDER.glob("*.toml"))]


def recognise(headers: Iterable[str]) -> Publisher | None:
    keys = {key(header) for header in headers}
    best = max(publishers(), key=lambda publisher: publisher.headers_among(keys))
    return best if best.headers_among(keys) else None
