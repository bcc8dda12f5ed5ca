"""A group's counts as members of a project file."""

import io
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, Field, model_validator

from aced.counts.choices import Reading
from aced.counts.counts import BESIDE, Counts, tidy_csv
from aced.counts.findings import ColumnNote, Finding, Unreliable
from aced.counts.measured import MeasuredStays
from aced.counts.reports import Reports
from aced.errors import InputError, validating
from aced.series import COLUMNS, EVERYONE, Disease, Role, Season

_REPORTS = ("data_reported.csv", "data_spans.csv", "data_completed.csv")


class _Stored(BaseModel):
    site: str
    synthetic: bool = False
    credit: str = ""
    reading: Reading
    notes: tuple[ColumnNote, ...] = ()
    findings: tuple[Finding, ...] = ()
    group: str = ""
    disease: Disease = "other"
    role: Role
    role_is_judged: bool = False
    season: Season = "north"
    country: str = ""
    country_is_judged: bool = False
    unreliable: tuple[Unreliable, ...] = ()
    periods: dict[str, Literal[7]] = {}
    delays: dict[str, int] = {}
    records: MeasuredStays | None = None
    addresses: tuple[str, ...] = ()
    week_ends_on: Annotated[int, Field(ge=0, le=6)] | None = None
    completeness: dict[str, tuple[Annotated[float, Field(ge=0, le=1)], ...]] = {}

    @model_validator(mode="before")
    @classmethod
    def _with_a_role(cls, fields: Any) -> Any:
        """Counts that were stored without a role have "all" as their disease, unless they come in waves."""
        if not isinstance(fields, dict) or "role" in fields:
            return fields
        if fields.get("disease") != "all":
            return fields | {"role": "wave"}
        return fields | {"role": "total" if fields.get("group", "") in ("", EVERYONE) else "steady", "disease": "other"}


def counts_to_files(counts: Counts) -> dict[str, bytes]:
    stored = _Stored(**{name: getattr(counts, name) for name in _Stored.model_fields})
    reports = counts.reports
    tables = zip(_REPORTS, (reports.values, reports.spans, reports.completed), strict=True)
    return {
        **{name: tidy_csv(table) for name, table in tables if table.size},
        "data.json": stored.model_dump_json(indent=1).encode("utf-8"),
        "data.csv": tidy_csv(counts.table),
        "data_original.csv": tidy_csv(counts.original),
        **{f"{name}.csv": _dated_csv(rows) for name in BESIDE if len(rows := getattr(counts, name))},
    }


def counts_from_files(files: Mapping[str, bytes]) -> Counts:
    """Restore what `counts_to_files` gave, without mending it again. Other members are ignored."""
    for name in ("data.json", "data.csv", "data_original.csv"):
        if name not in files:
            raise InputError(f"The project is damaged: {name} is missing from it. Use another copy.")
    with validating("The project's data.json is damaged"):
        stored = _Stored.model_validate_json(files["data.json"])
    table = stored_table(files, "data.csv")
    if table.filter(["admissions"]).isna().any(axis=None) or (table < 0).any(axis=None):
        raise InputError("The project is damaged: data.csv has missing or negative counts. Use another copy.")
    beside: dict[str, Any] = {name: _dated_table(files, f"{name}.csv") for name in BESIDE if f"{name}.csv" in files}
    original, reports = stored_table(files, "data_original.csv"), _stored_reports(files)
    return Counts(original=original, table=table, checked_reports=reports, **dict(stored), **beside)


def _stored_reports(files: Mapping[str, bytes]) -> Reports | None:
    if _REPORTS[0] not in files:
        return None
    values, spans, completed = (stored_table(files, name) if name in files else pd.DataFrame() for name in _REPORTS)
    alike = spans.index.equals(values.index) and spans.columns.equals(values.columns)
    if not alike or not (spans >= values.notna()).all(axis=None) or (values < 0).any(axis=None):
        raise InputError(f"The project is damaged: {_REPORTS[0]} and {_REPORTS[1]} do not agree. Use another copy.")
    return Reports(values, spans.astype(int), completed)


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
