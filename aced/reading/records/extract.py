"""An extract of patient records, as a tidy table of daily counts for the rest of the reader, and as measured stays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, product

import numpy as np
import pandas as pd

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.findings import ColumnNote, Finding
from aced.counts.measured import FEWEST_PATIENTS, MeasuredStays
from aced.errors import InputError
from aced.phrases import listed, plural, quote
from aced.reading.cells.grid import Grid, grid_from_frame, grid_from_rows, require_within_limits
from aced.reading.records.cells import age_group, virus_of
from aced.reading.records.columns import ROLES, Sheet, find_records
from aced.reading.records.coverage import Coverage, coverage, has_shifted_dates, taken_at, without_stale
from aced.reading.records.measure import measure
from aced.reading.records.stays import Stays, finding, read_stays
from aced.reading.spelling import key, words
from aced.series import COLUMNS, EVERYONE

FEWEST_STAYS = 20  # a rarer diagnosis could tell who a patient is, so its name is never used
MOST_GROUPS = 8

FEWEST_DAYS = 14
_COUNTED = {
    "admissions": "stays that began on the day",
    "deaths": "stays that ended in death",
    "discharges": "stays that ended otherwise",
}


class StaysOnlyError(InputError):
    """Records that measure stays, but give no daily counts to forecast from."""

    def __init__(self, message: str, measured: MeasuredStays | None = None) -> None:
        super().__init__(message)
        self.measured = measured or MeasuredStays(patients=0, not_ended=0)


@dataclass(frozen=True, eq=False)
class Extract:
    """It lives in memory only."""

    stays: Stays
    now: float
    covered: Coverage
    groups: dict[str, pd.Series]
    notes: tuple[ColumnNote, ...]
    findings: tuple[Finding, ...]

    def measured(self, rows: Mapping[str, Collection[str]]) -> MeasuredStays:
        """Of the stays behind these rows of its table, given as the values of site, group or age."""
        table = self.stays.table
        kept = table["start"].between(self.covered.first, self.covered.last_unbiased)
        for column, values in rows.items():
            if column == "group":
                kept &= np.logical_or.reduce([self.groups.get(name, kept) for name in values])
            elif column in ("site", "age"):
                kept &= table[column].isin(values)
        return measure(self.stays.take(kept), self.now)

    def completed(self, counts: Counts, rows: Mapping[str, Collection[str]]) -> Counts:
        """The counts that the reader made of those rows, with how they really came about."""
        own = [
            note.model_copy(update={"why": f"From the records: {_COUNTED.get(note.header, 'in bed at midnight')}."})
            for note in counts.notes
            if note.series in COLUMNS
        ]
        return replace(
            counts,
            records=self.measured(rows),
            notes=(*own, *self.notes),
            findings=(*self.findings, *counts.findings),
        )


def with_records_counted(grids: Sequence[Grid], reading: Reading) -> tuple[list[Grid], Extract | None]:
    """A file of records gives way, with all its sheets, to one tidy table."""
    sheets = [sheet for grid in grids if (sheet := find_records(grid, reading.records))]
    if not sheets:
        if reading.records:
            raise InputError("--records: no file has the column that is named as start. Give --records start=HEADER.")
        return list(grids), None
    sheet = _filtered(_stacked(sheets), reading)
    extract = _extract(sheet, reading)
    files = {each.grid.file for each in sheets}
    table = _daily_table(extract, sheet.grid.place)
    for header, wanted in reading.where.items():  # already applied, and the reader will look for it again
        table[header] = wanted if isinstance(wanted, str) else wanted[0]
    return [grid_from_frame(sheet.grid.file, table), *(grid for grid in grids if grid.file not in files)], extract


def stays_in(grids: Sequence[Grid]) -> MeasuredStays | None:
    """Of every patient in a file, or None if it holds no records."""
    try:
        extract = with_records_counted(grids, Reading())[1]
    except StaysOnlyError as only:
        return only.measured
    return extract.measured({}) if extract else None


def _stacked(sheets: list[Sheet]) -> Sheet:
    first = sheets[0]
    if len(sheets) == 1:
        return first
    if any(sheet.headers != first.headers for sheet in sheets):
        places = quote(sheet.grid.place for sheet in sheets)
        raise InputError(f"{places}: these patient records have different columns. Join them into one table first.")
    rows = chain([first.headers], (sheet.grid.row(row) for sheet in sheets for row in sheet.rows.tolist()))
    grid = grid_from_rows(first.grid.file, "", rows)
    return replace(first, grid=grid, rows=np.arange(1, len(grid.cells)))


def _filtered(sheet: Sheet, reading: Reading) -> Sheet:
    for header, wanted in reading.where.items():
        keys = set(map(key, [wanted] if isinstance(wanted, str) else wanted))
        texts, codes = sheet.column(position := sheet.position(header))
        if position in (sheet.roles.get("stay"), sheet.roles.get("patient")):
            raise InputError(
                f"--where {quote([header])}: the project would keep who that is. Filter by another column."
            )
        kept = np.array([key(text) in keys or "all" in keys for text in texts])[codes]
        if not kept.any():
            raise InputError(f"{sheet.grid.place}: no row has that value in {quote([header])}. Check its spelling.")
        sheet = replace(sheet, rows=sheet.rows[kept])
    return sheet


def _extract(sheet: Sheet, reading: Reading) -> Extract:
    stays, place = read_stays(sheet, reading), sheet.grid.place
    stays.table["site"], stays.table["age"] = _sites(stays.table["site"]), age_bands(stays.table["age"])
    if has_shifted_dates(stays):
        raise StaysOnlyError(
            f"{place}: its stays are scattered over years, as when dates are shifted to hide who the patients are. So "
            "it gives stays but no daily counts. It can be the prior assumptions for counts from another file.",
            measure(stays.take(np.isfinite(stays.table["end"])), np.inf),
        )
    now = taken_at(stays)
    stays = without_stale(stays, now)
    covered, groups = coverage(stays, now), members(stays, sheet, reading)
    notes = tuple(
        ColumnNote(series=None, header=sheet.headers[position], why=f"In the records: {ROLES[role]}.")
        for role, position in sheet.roles.items()
    )
    extract = Extract(stays, now, covered, groups, notes, (*_about(stays, now), *stays.findings, *covered.findings))
    first = covered.first_census if stays.has_ends else covered.first
    if (whole_days := max(covered.last + 1 - first, 0)) < FEWEST_DAYS:
        raise StaysOnlyError(
            f"{place}: the records cover everyone in bed on only {plural(whole_days, 'day')}, and a forecast needs "
            f"{FEWEST_DAYS}. Give a longer extract, with the stays that have not ended or that began before it.",
            extract.measured({}),
        )
    return extract


def _sites(names: pd.Series) -> pd.Series:
    """A column with a name for every few stays is not of sites, whatever it is called."""
    if not 0 < names.nunique() <= max(len(names) / FEWEST_PATIENTS, 1):
        return pd.Series("", names.index)
    return names.fillna("No site given")


def _about(stays: Stays, now: float) -> list[Finding]:
    table = stays.table
    still_in = (table["end"] > now).sum()
    not_ended = ", with no ends" if not stays.has_ends else f", {still_in:,} of them not ended" if still_in else ""
    done = "Only daily counts and summaries are kept of them, and no patient's row."
    findings = [finding(f"These are patient records: {plural(len(table), 'stay')} in all{not_ended}", done)]
    if same_day := int((np.floor(table["start"]) == np.floor(table["end"])).sum()):
        done = "They count as admissions and as leaving, but are in no midnight's count of beds."
        findings.append(finding(f"{plural(same_day, 'stay')} began and ended on the same day", done))
    return findings


def _daily_table(extract: Extract, place: str) -> pd.DataFrame:
    stays, covered = extract.stays, extract.covered
    sites, ages = stays.table["site"], stays.table["age"]
    parts = list(product(sorted(sites.unique()), extract.groups, sorted(ages.unique())))
    require_within_limits(place, len(parts) * (covered.last + 1 - covered.first), 1)
    tables = [
        _days(stays.take(extract.groups[group] & (sites == site) & (ages == age)), covered).assign(
            site=site, group=group, age=age
        )
        for site, group, age in parts
    ]
    table = pd.concat(tables, ignore_index=True)
    return table.drop(columns=[name for name in ("site", "group", "age") if (table[name] == "").all()])


def _days(stays: Stays, covered: Coverage) -> pd.DataFrame:
    days, table = np.arange(covered.first, covered.last + 1), stays.table

    def by_midnight(times: pd.Series, later: int = 1) -> np.ndarray:
        return np.searchsorted(np.sort(times.to_numpy()), days + later)

    def on_each_day(times: pd.Series) -> np.ndarray:
        return by_midnight(times) - by_midnight(times, 0)

    counts = {}
    if stays.has_ends:
        counts = {unit: by_midnight(each["start"]) - by_midnight(each["end"]) for unit, each in stays.spans.items()}
        if "died" in table:
            counts["deaths"] = on_each_day(table["end"][table["died"]])
            counts["discharges"] = on_each_day(table["end"][~table["died"]])
    whole = {series: np.where(days >= covered.first_census, values, np.nan) for series, values in counts.items()}
    if stays.is_of_icu:
        whole |= {"admissions_icu": on_each_day(table["start"])}
        whole.pop("hospital", None)
    dates = [date.fromordinal(day).isoformat() for day in days.tolist()]
    return pd.DataFrame({"date": dates, "admissions": on_each_day(table["start"]), **whole})


def members(stays: Stays, sheet: Sheet, reading: Reading) -> dict[str, pd.Series]:
    """For each group, whether each stay is in it. If nothing tells them apart, all are in one with no name."""
    table = stays.table
    named = pd.Series("", table.index)
    if "diagnosis" in sheet.roles:
        named = _by_diagnosis(table["diagnosis"], sheet, is_chosen="diagnosis" in reading.records)
    sizes = named[named != ""].value_counts()
    names = sorted(sizes.index[(sizes >= FEWEST_STAYS) | (sizes == len(table))][:MOST_GROUPS])
    if not names:
        return {"": pd.Series(True, table.index)}
    groups = {name: named == name for name in names}
    rest = int((~named.isin(names)).sum())
    if rest >= FEWEST_STAYS:
        groups[EVERYONE] = pd.Series(True, table.index)
    elif rest:
        found = f"Outside the groups {listed(names)}, the records hold {plural(rest, 'stay')}"
        stays.findings.append(finding(found, "That is too few for a group, so they were left out."))
    return groups


def age_bands(ages: pd.Series) -> pd.Series:
    """Children and adults, if there are enough of both. The reader adds them up unless they are asked for."""
    bands = ages.map(age_group, na_action="ignore").fillna("").replace("", "unknown")
    enough = all((bands == band).sum() >= FEWEST_STAYS for band in ("children", "adults"))
    return bands if enough else pd.Series("", ages.index)


def _by_diagnosis(texts: pd.Series, sheet: Sheet, is_chosen: bool) -> pd.Series:
    distinct = texts.dropna().unique()
    viruses = {text: virus_of(text) for text in distinct}
    is_of_groups = is_chosen or any(word in words(sheet.header("diagnosis")) for word in ("group", "cohort"))
    if is_of_groups or (len(distinct) <= MOST_GROUPS and not any(viruses.values())):
        own = {text: words(text)[:40] for text in distinct}
        viruses = {
            text: viruses[text] or ("" if own[text] in (EVERYONE, "other", "others") else own[text]) for text in own
        }
    return texts.map(viruses).fillna("")
