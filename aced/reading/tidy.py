"""Counts written as a tidy table, which reads back as the same counts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.series import CENSUS, COLUMNS, OPEN_COLUMNS


def tidy_table(groups: Sequence[Counts], as_reported: bool = False) -> pd.DataFrame:
    """The daily table that is fitted; or `as_reported`, with nothing filled in and one row for each week."""
    parts = [_reported_rows(counts) if as_reported else counts.table.reset_index() for counts in groups]
    if len(groups) > 1 or (as_reported and groups[0].group):
        parts = [part.assign(group=counts.group) for part, counts in zip(parts, groups, strict=True)]
    table = pd.concat(parts, ignore_index=True)
    return table[[name for name in ("date", "week_ending", "group", *COLUMNS, *OPEN_COLUMNS) if name in table]]


def unused_by(groups: Sequence[Counts], headers: Sequence[str]) -> list[str]:
    for counts in groups:
        headers = counts.unused(headers)
    return list(headers)


def tidy_file(groups: Sequence[Counts], as_reported: bool = False) -> bytes:
    table = tidy_table(groups, as_reported)
    if "group" in table:  # a spreadsheet would run a name that begins like a formula
        table["group"] = table["group"].str.replace(r"^(?=[=+@\t\r-])", "'", regex=True)
    return table.to_csv(index=False, float_format="%.15g", lineterminator="\n").encode("utf-8")


def _reported_rows(counts: Counts) -> pd.DataFrame:
    table = _with_edits(counts).join(counts.open_beds) if len(counts.open_beds) else _with_edits(counts)
    weekly = [name for name in table.columns if _is_weekly(counts, table, name)]
    parts = [table.drop(columns=weekly).dropna(how="all").rename_axis("date")]
    if weekly and counts.week_ends_on is not None:
        days = pd.DatetimeIndex(table.index)
        ends = days + pd.to_timedelta((counts.week_ends_on - days.day_of_week) % 7, "D")
        parts.append(table[weekly].groupby(ends).last().dropna(how="all").rename_axis("week_ending"))
    return pd.concat([part.reset_index() for part in parts if len(part)], ignore_index=True)


def corrected(counts: Counts) -> pd.DataFrame:
    """The file's counts, with the cells that the user set."""
    table = counts.original.copy()
    for each in counts.reading.corrections:
        if each.series in table and pd.Timestamp(each.day) in table.index:
            table.loc[pd.Timestamp(each.day), each.series] = np.nan if each.value is None else each.value
    return table


def _with_edits(counts: Counts) -> pd.DataFrame:
    reading, table = counts.reading, corrected(counts)
    table.loc[table.index.isin(pd.DatetimeIndex(reading.left_out_days))] = np.nan
    for each in reading.left_out_ranges:
        if each.series in table:
            table.loc[pd.Timestamp(each.first) : pd.Timestamp(each.last), each.series] = np.nan
    return table.drop(columns=list(reading.left_out_series), errors="ignore")


def _is_weekly(counts: Counts, table: pd.DataFrame, name: str) -> bool:
    if name in counts.periods:
        return True
    gaps = np.diff(table[name].dropna().index) / np.timedelta64(1, "D")
    return counts.week_ends_on is not None and name in (*CENSUS, *OPEN_COLUMNS) and bool((gaps % 7 == 0).all())
