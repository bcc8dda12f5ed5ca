"""Counts checked afresh: as they are, with the user's edits, or as they stood on an earlier day."""

from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from aced.counts.choices import Reading
from aced.counts.counts import BESIDE, Counts
from aced.counts.late_start import with_reported_peers
from aced.counts.mend import mend
from aced.counts.reports import WEEK
from aced.errors import InputError
from aced.phrases import name_day
from aced.series import COLUMNS


def checked(counts: Counts) -> Counts:
    """With the table and its findings made afresh from the original."""
    from_file = [finding for finding in counts.findings if finding.from_file]
    reports, table, findings = mend(counts)
    told = {(finding.series, day) for finding in from_file for day in finding.days}
    told |= {(series, day) for f in from_file if f.kind == "records" for day in f.days for series in COLUMNS}
    findings = [f for f in findings if f.kind != "missing" or any((f.series, day) not in told for day in f.days)]
    ranked = sorted([*from_file, *findings], key=lambda finding: (not finding.serious, not finding.changed))
    return replace(with_reported_peers(counts), table=table, findings=tuple(ranked), checked_reports=reports)


def read_as(counts: Counts, reading: Reading) -> Counts:
    """With other corrections, days or series left out. Other choices need the files, and `read_data`."""
    return checked(replace(counts, reading=reading))


def up_to(counts: Counts, day: date | str | None) -> Counts:
    """The data as they would have been had the file ended on `day`: nothing later has any effect."""
    last = counts.original.index[-1] if day is None else pd.Timestamp(day)
    if last >= counts.original.index[-1]:
        return counts
    if counts.week_ends_on is not None and counts.is_weekly:  # a week's row comes out whole
        last -= pd.Timedelta(days=(last.weekday() - counts.week_ends_on) % WEEK)
    if last < counts.original.index[0]:
        first = name_day(counts.original.index[0])
        raise InputError(f"{counts.site}: the data begin on {first}, after {name_day(last)}. Choose a later day.")
    findings = []
    for finding in counts.findings:
        days = tuple(day for day in finding.days if day <= last.date())
        if days or not finding.days:
            findings.append(finding.model_copy(update={"days": days}))
    beside: dict[str, Any] = {name: rows.loc[:last] for name in BESIDE if len(rows := getattr(counts, name))}
    # What is late is the end of the whole file. Days before it have had time to come in.
    incomplete = max((counts.reading.incomplete_days or 0) - (counts.last_day - last).days, 0)
    reading = counts.reading.changed(incomplete_days=incomplete or None) if counts.reading.incomplete_days else None
    cut = replace(counts, original=counts.original.loc[:last], findings=tuple(findings), completeness={}, **beside)
    return read_as(cut, reading or counts.reading)


def as_published(counts: Counts, day: pd.Timestamp) -> Counts:
    """Like `up_to`, but without the figures that came out later than that day's first ones."""
    cut = up_to(counts, day)
    delays = {series: counts.delays.get(series, 0) for series in cut.original.columns}
    later = {series: days - min(delays.values()) for series, days in delays.items() if days > min(delays.values())}
    if not later:
        return cut
    age = (day - pd.DatetimeIndex(cut.original.index)).days
    hidden = {series: cut.original[series].where(age >= days) for series, days in later.items()}
    return checked(replace(cut, original=cut.original.assign(**hidden)))
