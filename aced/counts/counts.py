"""One site's checked daily counts, with how they came to be."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field

from aced.counts.choices import Reading
from aced.counts.findings import ColumnNote, Finding
from aced.counts.measured import MeasuredStays
from aced.counts.mend import mend
from aced.counts.reports import WEEK, Reports, comes_weekly
from aced.errors import InputError, validating
from aced.phrases import listed, name_day
from aced.series import COLUMNS, EVERYONE, LABELS, Disease, Season

_BESIDE = ("open_beds", "peers")
_REPORTS = ("data_reported.csv", "data_spans.csv", "data_completed.csv")
_IN_A_SENTENCE = {
    "icu": "ICU",
    "icu_off_vent": "ICU without a ventilator",
    "admissions_icu": "admissions straight to ICU",
}


class _Stored(BaseModel):
    site: str
    synthetic: bool = False
    credit: str = ""
    reading: Reading
    notes: tuple[ColumnNote, ...] = ()
    findings: tuple[Finding, ...] = ()
    group: str = ""
    disease: Disease = "other"
    season: Season = "north"
    country: str = ""
    periods: dict[str, Literal[7]] = {}
    delays: dict[str, int] = {}
    records: MeasuredStays | None = None
    addresses: tuple[str, ...] = ()
    week_ends_on: Annotated[int, Field(ge=0, le=6)] | None = None
    completeness: dict[str, tuple[Annotated[float, Field(ge=0, le=1)], ...]] = {}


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
    disease: Disease = "other"
    season: Season = "north"
    country: str = ""  # whose public holidays apply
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

    records: MeasuredStays | None = field(default=None, repr=False)  # if they were counted from patient records
    addresses: tuple[str, ...] = ()  # where the files were fetched, and newer ones will be

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Counts) and self.to_files() == other.to_files()

    @property
    def is_everyone(self) -> bool:
        """All patients, who have no one pathway."""
        return self.group == EVERYONE or (self.disease == "all" and not self.group)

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

    def unused(self, headers: Iterable[str]) -> list[str]:
        """Those of the files' headers that no note speaks of."""
        noted = {part for note in self.notes for part in (note.header, *note.header.split(" + "))}
        return [header for header in headers if header not in noted]

    def until(self, day: date | str | None) -> "Counts":
        """The data as they would have been had the file ended on `day`: nothing later has any effect."""
        last = self.original.index[-1] if day is None else pd.Timestamp(day)
        if last >= self.original.index[-1]:
            return self
        if self.week_ends_on is not None and self.is_weekly:  # a week's row comes out whole
            last -= pd.Timedelta(days=(last.weekday() - self.week_ends_on) % WEEK)
        if last < self.original.index[0]:
            first = name_day(self.original.index[0])
            raise InputError(f"{self.site}: the data begin on {first}, after {name_day(last)}. Choose a later day.")
        findings = []
        for finding in self.findings:
            days = tuple(day for day in finding.days if day <= last.date())
            if days or not finding.days:
                findings.append(finding.model_copy(update={"days": days}))
        beside: dict[str, Any] = {name: rows.loc[:last] for name in _BESIDE if len(rows := getattr(self, name))}
        # What is late is the end of the whole file. Days before it have had time to come in.
        incomplete = max((self.reading.incomplete_days or 0) - (self.last_day - last).days, 0)
        reading = self.reading.changed(incomplete_days=incomplete or None) if self.reading.incomplete_days else None
        cut = replace(self, original=self.original.loc[:last], findings=tuple(findings), completeness={}, **beside)
        return cut.edited(reading or self.reading)

    def as_published(self, day: pd.Timestamp) -> "Counts":
        """Like `until`, but without the figures that came out later than that day's first ones."""
        cut = self.until(day)
        delays = {series: self.delays.get(series, 0) for series in cut.original.columns}
        later = {series: days - min(delays.values()) for series, days in delays.items() if days > min(delays.values())}
        if not later:
            return cut
        age = (day - pd.DatetimeIndex(cut.original.index)).days
        hidden = {series: cut.original[series].where(age >= days) for series, days in later.items()}
        return replace(cut, original=cut.original.assign(**hidden)).checked()

    def edited(self, reading: Reading) -> "Counts":
        """With other corrections, days or series left out. Other choices need the files, and `read_data`."""
        return replace(self, reading=reading).checked()

    def checked(self) -> "Counts":
        """With the table and its findings made afresh from the original."""
        from_file = [finding for finding in self.findings if finding.from_file]
        reports, table, findings = mend(self)
        told = {(finding.series, day) for finding in from_file for day in finding.days}
        told |= {(series, day) for f in from_file if f.kind == "records" for day in f.days for series in COLUMNS}
        findings = [f for f in findings if f.kind != "missing" or any((f.series, day) not in told for day in f.days)]
        ranked = sorted([*from_file, *findings], key=lambda finding: (not finding.serious, not finding.changed))
        return replace(self, table=table, findings=tuple(ranked), checked_reports=reports)

    def to_files(self) -> dict[str, bytes]:
        stored = _Stored(**{name: getattr(self, name) for name in _Stored.model_fields})
        reports = self.reports
        tables = zip(_REPORTS, (reports.values, reports.spans, reports.completed), strict=True)
        return {
            **{name: tidy_csv(table) for name, table in tables if table.size},
            "data.json": stored.model_dump_json(indent=1).encode("utf-8"),
            "data.csv": tidy_csv(self.table),
            "data_original.csv": tidy_csv(self.original),
            **{f"{name}.csv": _dated_csv(rows) for name in _BESIDE if len(rows := getattr(self, name))},
        }

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> "Counts":
        """Restore what `to_files` gave, without mending it again. Other members are ignored."""
        for name in ("data.json", "data.csv", "data_original.csv"):
            if name not in files:
                raise InputError(f"The project is damaged: {name} is missing from it. Use another copy.")
        with validating("The project's data.json is damaged"):
            stored = _Stored.model_validate_json(files["data.json"])
        table = stored_table(files, "data.csv")
        if table.filter(["admissions"]).isna().any(axis=None) or (table < 0).any(axis=None):
            raise InputError("The project is damaged: data.csv has missing or negative counts. Use another copy.")
        beside: dict[str, Any] = {
            name: _dated_table(files, f"{name}.csv") for name in _BESIDE if f"{name}.csv" in files
        }
        original, reports = stored_table(files, "data_original.csv"), _stored_reports(files)
        return cls(original=original, table=table, checked_reports=reports, **dict(stored), **beside)


def _stored_reports(files: Mapping[str, bytes]) -> Reports | None:
    if _REPORTS[0] not in files:
        return None
    values, spans, completed = (stored_table(files, name) if name in files else pd.DataFrame() for name in _REPORTS)
    alike = spans.index.equals(values.index) and spans.columns.equals(values.columns)
    if not alike or not (spans >= values.notna()).all(axis=None) or (values < 0).any(axis=None):
        raise InputError(f"The project is damaged: {_REPORTS[0]} and {_REPORTS[1]} do not agree. Use another copy.")
    return Reports(values, spans.astype(int), completed)


def tidy_csv(table: pd.DataFrame) -> bytes:
    """A tidy table as a file, with whole numbers written whole and the others exactly."""
    lines = [",".join(["date", *table.columns])]
    for day, row in zip(
        pd.DatetimeIndex(table.index).strftime("%Y-%m-%d"), table.to_numpy(float).tolist(), strict=True
    ):
        cells = ("" if value != value else str(int(value)) if value.is_integer() else repr(value) for value in row)
        lines.append(",".join([day, *cells]))
    return "\n".join([*lines, ""]).encode("utf-8")


def stored_table(files: Mapping[str, bytes], name: str) -> pd.DataFrame:
    damaged = InputError(f"The project is damaged: {name} is not a table of daily counts. Use another copy.")
    try:
        header, *rows = (line.split(",") for line in files[name].decode("utf-8").splitlines())
        counts = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
        days = pd.date_range(rows[0][0], periods=len(rows), name="date", unit="us")
        table = pd.DataFrame(counts, days, header[1:])
    except (ValueError, IndexError):
        raise damaged from None
    sound = table.columns.is_unique and set(table.columns) <= set(COLUMNS) and not np.isinf(counts).any()
    if not sound or list(days.strftime("%Y-%m-%d")) != [row[0] for row in rows]:
        raise damaged
    return table


def _dated_csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index_label="date", float_format="%.10g", lineterminator="\n").encode("utf-8")


def _dated_table(files: Mapping[str, bytes], name: str) -> pd.DataFrame:
    try:
        table = pd.read_csv(io.BytesIO(files[name]), index_col=0).astype(float)
        table.index = pd.to_datetime(table.index, format="%Y-%m-%d").as_unit("us")
        if not table.index.is_monotonic_increasing or not table.index.is_unique or np.isinf(table).any(axis=None):
            raise ValueError
    except (ValueError, TypeError):
        raise InputError(f"The project is damaged: {name} is not a table of dated counts. Use another copy.") from None
    return table
