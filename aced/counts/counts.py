"""One site's checked daily counts, with how they came to be."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel

from aced.counts.choices import Reading
from aced.counts.findings import ColumnNote, Finding
from aced.counts.mend import mend
from aced.errors import InputError, validating
from aced.phrases import listed, name_day
from aced.series import COLUMNS, LABELS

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


@dataclass(frozen=True, eq=False)
class Counts:
    """Both tables have a daily index named "date" and float columns named as in `aced.series.COLUMNS`."""

    site: str
    original: pd.DataFrame = field(repr=False)  # as read, before any correction or mending
    table: pd.DataFrame = field(repr=False)  # checked: admissions are never missing, other series may be
    findings: tuple[Finding, ...] = ()
    reading: Reading = field(default_factory=Reading)
    notes: tuple[ColumnNote, ...] = ()
    synthetic: bool = False
    credit: str = ""  # of public data

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Counts) and self.to_files() == other.to_files()

    @property
    def summary(self) -> str:
        first, last = (name_day(day) for day in self.table.index[[0, -1]])
        names = [_IN_A_SENTENCE.get(series, LABELS[series].lower()) for series in self.table.columns]
        return f"{self.site}: {len(self.table):,} days of {listed(names)}, from {first} to {last}."

    def unused(self, headers: Iterable[str]) -> list[str]:
        """Those of the files' headers that no note speaks of."""
        noted = {part for note in self.notes for part in (note.header, *note.header.split(" + "))}
        return [header for header in headers if header not in noted]

    def until(self, day: date | str | None) -> "Counts":
        """The data as they would have been had the file ended on `day`: nothing later has any effect."""
        last = self.original.index[-1] if day is None else pd.Timestamp(day)
        if last >= self.original.index[-1]:
            return self
        if last < self.original.index[0]:
            first = name_day(self.original.index[0])
            raise InputError(f"{self.site}: the data begin on {first}, after {name_day(last)}. Choose a later day.")
        findings = []
        for finding in self.findings:
            days = tuple(day for day in finding.days if day <= last.date())
            if days or not finding.days:
                findings.append(finding.model_copy(update={"days": days}))
        return replace(self, original=self.original.loc[:last], findings=tuple(findings)).checked()

    def edited(self, reading: Reading) -> "Counts":
        """With other corrections, days or series left out. Other choices need the files, and `read_data`."""
        return replace(self, reading=reading).checked()

    def checked(self) -> "Counts":
        """With the table and its findings made afresh from the original."""
        running_totals = {note.series for note in self.notes if note.cumulative and note.series}
        from_file = [finding for finding in self.findings if finding.from_file]
        table, findings = mend(self.original, self.reading, self.site, running_totals, from_file)
        told = {(finding.series, day) for finding in from_file for day in finding.days}
        findings = [f for f in findings if f.kind != "missing" or any((f.series, day) not in told for day in f.days)]
        ranked = sorted([*from_file, *findings], key=lambda finding: (not finding.serious, not finding.changed))
        return replace(self, table=table, findings=tuple(ranked))

    def to_files(self) -> dict[str, bytes]:
        stored = _Stored(**{name: getattr(self, name) for name in _Stored.model_fields})
        return {
            "data.json": stored.model_dump_json(indent=1).encode("utf-8"),
            "data.csv": tidy_csv(self.table),
            "data_original.csv": tidy_csv(self.original),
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
        if "admissions" not in table or table["admissions"].isna().any() or (table < 0).any(axis=None):
            raise InputError("The project is damaged: data.csv has missing or negative counts. Use another copy.")
        return cls(original=stored_table(files, "data_original.csv"), table=table, **dict(stored))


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
