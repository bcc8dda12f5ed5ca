"""One site's checked daily counts, with how they came to be."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property

import pandas as pd

from aced.counts.choices import Reading
from aced.counts.findings import ColumnNote, Finding, Unreliable
from aced.counts.measured import MeasuredStays
from aced.counts.reports import WEEK, Reports, comes_weekly
from aced.phrases import listed, name_day
from aced.series import CENSUS, LABELS, Disease, Role, Season

BESIDE = ("open_beds", "peers")  # the tables that count none of the group's own patients
_IN_A_SENTENCE = {
    "icu": "ICU",
    "icu_off_vent": "ICU without a ventilator",
    "admissions_icu": "admissions straight to ICU",
}


@dataclass(frozen=True, eq=False)
class Counts:
    """Both tables have a daily index named "date" and float columns named as in `aced.series.COLUMNS`."""

    site: str
    original: pd.DataFrame = field(repr=False)  # as read, before any correction or mending
    table: pd.DataFrame = field(repr=False)  # derived for those who want days: weeks spread, admissions filled in
    findings: tuple[Finding, ...] = ()
    reading: Reading = field(default_factory=Reading)
    notes: tuple[ColumnNote, ...] = ()
    synthetic: bool = False
    credit: str = ""  # of public data
    group: str = ""  # empty if the file names none
    role: Role = "wave"
    role_is_judged: bool = False  # from the counts, since neither the group's name nor the user settled it
    disease: Disease = "other"  # of a wave
    season: Season = "north"
    country: str = ""  # whose calendar and public holidays apply; empty if it is not known
    country_is_judged: bool = False  # from the sites' names, since neither the publisher nor the user gave it
    unreliable: tuple[Unreliable, ...] = ()
    # A series named here is weekly: each figure stands on its week's last day, and is the week's total or, for a
    # census, its mean. A census that is one day's count in each week is not named, and stands on that very day.
    periods: dict[str, int] = field(default_factory=dict)
    delays: dict[str, int] = field(default_factory=dict)  # days from a figure's date to its publication
    week_ends_on: int | None = None  # of weekly rows, Monday being 0; the tables then go on to a week's last day
    # By the date of the census: any of OPEN_COLUMNS. `reporting` is the share of hospitals that reported, 0 to 1.
    open_beds: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    # The admissions of this group at the file's other sites: a row for each week's last day, and a column a site.
    peers: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    # Learned from updates: the share of its final value that a series' newest figure holds, then the one before it...
    completeness: dict[str, tuple[float, ...]] = field(default_factory=dict)
    checked_reports: Reports | None = field(default=None, repr=False)  # read it as `reports`
    records: MeasuredStays | None = field(default=None, repr=False)  # if they were counted from patient records
    addresses: tuple[str, ...] = ()  # where the files were fetched, and newer ones will be

    @cached_property
    def reports(self) -> Reports:
        """What is fitted, shown and scored. Projects of format 1 kept only the table, so theirs come from that."""
        if self.checked_reports is not None:
            return self.checked_reports
        given = self.original.reindex_like(self.table).notna()
        return Reports.of_days(self.table.where(given | (self.table.columns != "admissions")))

    @property
    def reported(self) -> pd.DataFrame:
        """Laid out as `original`: checked and edited, with nothing filled in, and without what is still coming in."""
        return self.reports.values

    @property
    def last_day(self) -> pd.Timestamp:
        """The data's last date, however many days before it are incomplete."""
        return self.reported.index[-1]

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Counts) and self._content == other._content)

    @cached_property
    def _content(self) -> list[object]:
        """Tables count as alike if they are written alike."""
        values = [getattr(self, each.name) for each in fields(self) if each.name != "checked_reports"]
        values += [self.reports.values, self.reports.spans, self.reports.completed]
        return [_written(value) if isinstance(value, pd.DataFrame) else value for value in values]

    @property
    def summary(self) -> str:
        first, last = (name_day(day) for day in self.reported.index[[0, -1]])
        names = [_IN_A_SENTENCE.get(series, LABELS[series].lower()) for series in self.table.columns]
        days = len(self.reported)
        span = f"{-(-days // WEEK):,} weeks" if self.is_weekly else f"{days:,} days"
        return f"{self.site}: {span} of {listed(names)}, from {first} to {last}."

    @property
    def is_weekly(self) -> bool:
        """Whether every series comes once a week."""
        return all(comes_weekly(spans) for spans in self.reports.spans.to_numpy().T)

    def period_of(self, series: str) -> int:
        """The days that each of its figures covers. A census that follows from others takes theirs."""
        alike = [series] if series in self.reported or series not in CENSUS else CENSUS
        return max(self.periods.get(name, 1) for name in alike)

    def unused(self, headers: Iterable[str]) -> list[str]:
        """Those of the files' headers that no note speaks of."""
        noted = {part for note in self.notes for part in (note.header, *note.header.split(" + "))}
        return [header for header in headers if header not in noted]


def tidy_csv(table: pd.DataFrame) -> bytes:
    """A tidy table as a file, with whole numbers written whole and the others exactly."""
    lines = [",".join(["date", *table.columns])]
    for day, row in zip(
        pd.DatetimeIndex(table.index).strftime("%Y-%m-%d"), table.to_numpy(float).tolist(), strict=True
    ):
        cells = ("" if value != value else str(int(value)) if value.is_integer() else repr(value) for value in row)
        lines.append(",".join([day, *cells]))
    return "\n".join([*lines, ""]).encode("utf-8")


def _written(table: pd.DataFrame) -> str:
    return table.to_csv(index_label="date", float_format="%.10g") if table.size else ""
