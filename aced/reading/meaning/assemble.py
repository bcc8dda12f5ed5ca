"""Put the chosen sites' chosen measures together as the original tidy table, with a note on each."""

from datetime import timedelta
from functools import cache

import numpy as np
import pandas as pd

from aced.counts import evidence
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.draft import whole
from aced.counts.findings import ColumnNote, Finding
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.dates import UNIX_DAY_0
from aced.reading.meaning.columns import Choice, choose_columns, require_second_series
from aced.reading.meaning.measures import IndexedTable, Measure
from aced.reading.meaning.sites import Selection
from aced.reading.meaning.tally import Tally, tally
from aced.reading.publishers import Publisher, recognise
from aced.reading.spelling import words
from aced.reading.vocabulary import understand
from aced.series import CENSUS


def assemble(measures: list[Measure], selection: Selection, reading: Reading, admissions_only: bool = False) -> Counts:
    """A dataset whose table is not checked yet."""
    spans = [t.table.days[t.rows_by_site[site]] for t, sites in selection.codes.items() for site in sites]
    days = range(min(span.min() for span in spans), max(span.max() for span in spans) + 1)
    tables = list(selection.codes)
    files = dict.fromkeys(file for table in tables for file in table.table.files)
    place = ", ".join(list(files)[:3]) + (f", site {quote([selection.name])}" if selection.name else "")

    @cache
    def tallied(measure: Measure) -> Tally:
        return tally(measure, selection.codes[measure.within], days)

    def values(measure: Measure) -> np.ndarray:
        return tallied(measure).values

    publisher = recognise(measure.name for measure in measures)
    chosen, left_out = choose_columns(measures, values, reading, publisher, place)
    if not admissions_only:
        require_second_series(chosen, measures, values, place)
    raw = {series: choice.values(values) for series, choice in chosen.items()}
    has_parts = publisher and {"ward", "icu", "hospital"} <= set(raw) and "hospital" not in reading.columns
    if has_parts and evidence.agree(raw["ward"] + raw["icu"], raw["hospital"]):
        left_out.append(
            ColumnNote(
                series=None, header=chosen.pop("hospital").header, why="Left out: it is the sum of ward and ICU."
            )
        )
    columns, notes, findings = {}, [], []
    for series, choice in chosen.items():
        own = [finding for measure in choice.measures for finding in tallied(measure).findings]
        _require_mostly_readable(own, raw[series], choice, series)
        if np.isnan(raw[series]).all():
            left_out.append(ColumnNote(series=None, header=choice.header, why="Left out: it is empty."))
            continue
        note, columns[series] = _as_daily(series, choice, raw, reading, publisher)
        notes.append(note.model_copy(update={"why": f"{note.why} {tallied(choice.measures[0]).how}".strip()}))
        shift = timedelta(days=note.previous_day)
        findings += [f.model_copy(update={"series": series, "days": tuple(day - shift for day in f.days)}) for f in own]
    if "admissions" not in columns:
        raise InputError(
            f"{place}: column {quote([chosen['admissions'].header])} is empty, so there are no admissions at all."
        )
    used = list(dict.fromkeys(m.within for series in columns for m in chosen[series].measures))
    findings += _about_files(used, selection, chosen, measures, publisher, reading)
    outside = bool(
        publisher
        and publisher.deaths_outside_hospital
        and "deaths" in columns
        and publisher.series_of(chosen["deaths"].header)
    )
    original = _frame(columns, days)
    return Counts(
        site=selection.name or tables[0].table.files[0].rsplit(".", 1)[0],
        original=original,
        table=original,
        findings=tuple(dict.fromkeys(findings)),
        reading=reading.changed(deaths_outside_hospital=True) if outside else reading,
        notes=(*_key_notes(used, selection), *notes, *left_out),
    )


def _frame(columns: dict[str, np.ndarray], days: range) -> pd.DataFrame:
    matrix = np.column_stack(list(columns.values()))
    known = np.flatnonzero(~np.isnan(matrix).all(axis=1))
    first, last = (known[0], known[-1]) if len(known) else (0, 0)
    start = pd.Timestamp(np.datetime64(int(days.start + first - UNIX_DAY_0), "D"))
    index = pd.date_range(start, periods=int(last - first + 1), name="date", unit="us")
    return pd.DataFrame(matrix[first : last + 1], index, list(columns))


def _require_mostly_readable(findings: list[Finding], values: np.ndarray, choice: Choice, series: str) -> None:
    for finding in findings:
        if finding.kind == "unreadable" and len(finding.days) > max(3, 0.25 * np.count_nonzero(~np.isnan(values))):
            raise InputError(
                f"{finding.found}. Column {quote([choice.header])}, read as {series}, has such cells on "
                f"{len(finding.days):,} days. Write plain numbers, and leave unknown counts empty."
            )


def _as_daily(
    series: str, choice: Choice, raw: dict[str, np.ndarray], reading: Reading, publisher: Publisher | None
) -> tuple[ColumnNote, np.ndarray]:
    values, why = raw[series].copy(), choice.why
    ideas = understand(choice.measures[0].name).ideas
    known = publisher.series_of(choice.measures[0].name) if publisher else None
    cumulative = series not in CENSUS and reading.cumulative.get(
        series, not known and _is_running_total(series, choice, raw)
    )
    if cumulative:
        values = evidence.from_running_total(values)
        why += " It is a running total, so each day's count is its rise since the day before."
    if "weekly" in ideas and series not in CENSUS and not cumulative and evidence.is_daily(values):
        known_days = ~np.isnan(values)
        values[known_days] = whole(values[known_days] / 7)
        why += " It is each day's total of the last seven, and was divided by seven; so it runs three days behind."
    said = "previous_day" in ideas or bool(publisher and known in publisher.previous_day)
    previous_day = reading.previous_day.get(series, said)
    if previous_day:
        values = np.append(values[1:], np.nan)
        why += " Each figure is of the day before its date, and was moved there."
    if publisher and publisher.first_admissions_are_placeholder and known == "admissions":
        first = int(np.isnan(values).argmin())
        if values[first] == 0:
            values[first] = np.nan
            why += " The first day's 0 is a placeholder, and was read as missing."
    note = ColumnNote(series=series, header=choice.header, why=why, cumulative=cumulative, previous_day=previous_day)
    return note, values


def _is_running_total(series: str, choice: Choice, raw: dict[str, np.ndarray]) -> bool:
    values, ideas = raw[series], understand(choice.measures[0].name).ideas
    if "cumulative" in ideas:
        return not evidence.often_falls(values)
    if not evidence.never_falls(values):
        return False
    said_daily = understand(choice.measures[0].name).exact or ideas & {"new", "daily"}
    if not said_daily and (series != "admissions" or "total" in ideas):
        return True
    # Admissions may rise every day of a young wave. A total soon outgrows the patients in bed, as no day's count can.
    beds = raw.get("hospital", raw.get("ward"))
    if beds is not None and len(both := np.flatnonzero(~np.isnan(values + beds))):
        outgrown = values[both[-1]] > (0.9 if series == "admissions" else 0.4) * beds[both[-1]]
        steady = len(set(np.diff(values[both]).tolist())) <= 2
        if series == "admissions" or outgrown:
            return bool(outgrown and not steady)
    return evidence.rises_like_a_total(values)


def _key_notes(used: list[IndexedTable], selection: Selection) -> list[ColumnNote]:
    header = used[0].table.date_header
    notes = [ColumnNote(series="date", header=header or "(across the top)", why="It holds dates.")]
    for table in [table for table in used if table.keys.site][:1]:
        notes.append(
            ColumnNote(
                series="site", header=table.sites.name, why=f"It names the site. The counts are {selection.how}."
            )
        )
    return notes


def _about_files(
    used: list[IndexedTable],
    selection: Selection,
    chosen: dict[str, Choice],
    measures: list[Measure],
    publisher: Publisher | None,
    reading: Reading,
) -> list[Finding]:
    remarks = [remark for table in used for remark in table.table.remarks]
    findings = [Finding(kind="file", found=found, done=done, from_file=True) for found, done in remarks]
    for table in (table for table in used if table in selection.incomplete):
        found = f"{table.table.place} " + ("lacks some of the chosen sites" if table.keys.site else "names no sites")
        done = "Its counts were used as they are. Check that they are about the same patients as the others."
        findings.append(Finding(kind="coverage", found=found, done=done, serious=True, from_file=True))
    deaths = chosen.get("deaths")
    if deaths and not deaths.certain and not publisher and not reading.deaths_outside_hospital:
        in_hospital = understand(deaths.measures[0].name).ideas & {"hospital", "hospitalised"}
        if not in_hospital and any(
            {"cases", "tests", "casos", "casi", "cas"} & set(words(m.name).split()) for m in measures
        ):
            found = "The file also counts cases or tests, so these may be all deaths and not only those in hospital"
            done = "If so, mark the column as including deaths outside hospital."
            findings.append(
                Finding(kind="deaths_outside", series="deaths", found=found, done=done, serious=True, from_file=True)
            )
    return findings
