"""Put one group's chosen measures at the chosen sites together as the original table, with a note on each."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

import numpy as np
import pandas as pd

from aced.counts import evidence
from aced.counts.calendar import require_known_region
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.findings import ColumnNote, Finding
from aced.counts.places import season_of
from aced.counts.roles import judged_role
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.dates import as_index
from aced.reading.meaning.choice import Choice
from aced.reading.meaning.columns import choose_columns
from aced.reading.meaning.groups import Group, nature_of
from aced.reading.meaning.keys import combined
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.open_beds import read_open_beds
from aced.reading.meaning.periods import Reported, as_reported, moved_back
from aced.reading.meaning.remarks import about_columns, about_files, about_weeks, key_notes, remark
from aced.reading.meaning.sites import Selection, SiteIndex
from aced.reading.meaning.tally import SPARE_DAYS, Tallies
from aced.reading.publishers import Publisher
from aced.series import CENSUS

MOST_PEERS = 100  # the largest; more would tell little, and every project of a batch holds them
_MOST_DAYS = 3700


@dataclass(frozen=True, eq=False)
class Contents:
    """What the files hold, whichever site and group are read from them."""

    measures: list[Measure]
    sites: SiteIndex
    publisher: Publisher | None
    _weekly: dict[tuple[object, ...], pd.DataFrame] = field(default_factory=dict)

    def peers(self, choice: Choice, reported: Reported, tallies: Tallies, week_ends_on: int) -> pd.DataFrame:
        within = choice.measures[0].within
        if len(within.sites.texts) < 2 or any(measure.within is not within for measure in choice.measures):
            return pd.DataFrame()
        which = (choice.measures, *tallies.rows.items(), reported.note.cumulative, reported.days_moved)
        which = (*which, reported.covers_week, week_ends_on)
        if which not in self._weekly:  # worked out once for a whole batch
            self._weekly[which] = weekly_admissions(choice, reported, tallies, week_ends_on)
        every, own = self._weekly[which], set(tallies.selection.codes[within])
        own |= {part for site in own for part in within.totals.contains.get(site, ())}
        others = [site for site in map(int, every.columns) if site not in own][:MOST_PEERS]
        return every[others].set_axis(self.sites.keys_in(within, others), axis=1) if others else pd.DataFrame()


def assemble(
    contents: Contents,
    selection: Selection,
    group: Group,
    offered: list[Group],
    reading: Reading,
    admissions_only: bool = False,
) -> Counts:
    """Counts whose table is not checked yet."""
    tallies, publisher = Tallies(selection, reading, group.rows, group.name), contents.publisher
    chosen, left_out = choose_columns(group, contents.measures, tallies, publisher, admissions_only)
    raw = {series: choice.values(tallies.values) for series, choice in chosen.items()}
    reported: dict[str, Reported] = {}
    findings: list[Finding] = []
    for series, choice in chosen.items():
        own = [finding for measure in choice.measures for finding in tallies.of(measure).findings]
        _require_mostly_readable(own, raw[series], choice, series)
        if np.isnan(raw[series]).all():
            left_out.append(ColumnNote(series=None, header=choice.header, why="Left out: it is empty."))
            continue
        reported[series] = as_reported(series, choice, raw, tallies, publisher)
        shift = timedelta(days=reported[series].days_moved)
        findings += [f.model_copy(update={"series": series, "days": tuple(day - shift for day in f.days)}) for f in own]
    if not reported.keys() & ({"admissions"} if admissions_only else {"admissions", *CENSUS}):
        header = quote([next(iter(chosen.values())).header])
        raise InputError(f"{tallies.place}: column {header} is empty, so there is nothing to forecast from.")
    chosen = {series: chosen[series] for series in reported}
    used = list(dict.fromkeys(measure.within for choice in chosen.values() for measure in choice.measures))
    findings += about_files(used, selection)
    findings += about_columns(chosen, left_out, list(group.measures), reading, bool(publisher))
    findings += about_weeks(reported, used, reading)
    opened, open_notes = read_open_beds(group, contents.measures, chosen, tallies, publisher)
    census_moved = next((each.days_moved for series, each in reported.items() if series in CENSUS), 0)
    original = _original(reported, tallies.days)
    week_ends_on = next((each.week_ends_on for each in reported.values() if each.week_ends_on is not None), None)
    peers = pd.DataFrame()
    if admitted := reported.get("admissions"):
        last_weekday = tallies.days[int(np.flatnonzero(~np.isnan(admitted.values)).max(initial=0))] - 1
        peers = contents.peers(chosen["admissions"], admitted, tallies, last_weekday % 7)
    if publisher and publisher.deaths_outside_hospital and "deaths" in chosen and chosen["deaths"].published:
        reading = reading.changed(deaths_outside_hospital=True)
    country = reading.country if reading.country is not None else publisher.country if publisher else ""
    judged = contents.sites.country_of(selection) if reading.country is None and not country else ""
    require_known_region(country := country or judged)
    # A publisher speaks only of its own columns.
    known = publisher if publisher and all(choice.published for choice in chosen.values()) else None
    definitions = known.definitions_for(group.name, chosen) if known else []
    findings += [remark("definition", each.what, each.so) for each in definitions]
    role, disease = nature_of(group, offered, reading)
    counts = Counts(
        site=selection.name,
        original=original,
        table=original,
        findings=tuple(dict.fromkeys(findings)),
        reading=reading,
        notes=(*key_notes(used, selection, group), *(each.note for each in reported.values()), *open_notes, *left_out),
        group=group.name,
        disease=disease,
        season=reading.season or season_of(country),
        country=country,
        country_is_judged=bool(judged),
        unreliable=known.unreliable_for(group.name) if known else (),
        periods={series: 7 for series, each in reported.items() if each.covers_week},
        delays=_delays(reported, chosen, publisher),
        week_ends_on=week_ends_on,
        open_beds=_dated({name: moved_back(values, census_moved) for name, values in opened.items()}, tallies.days),
        peers=peers,
    )
    return replace(counts, role=role or judged_role(counts), role_is_judged=role is None)


def _original(reported: dict[str, Reported], days: range) -> pd.DataFrame:
    """From the first day that any figure covers to the last, with whole weeks where a series is weekly."""
    firsts, lasts = [], []
    for each in reported.values():
        if len(known := np.flatnonzero(~np.isnan(each.values))):
            first, last = int(known[0]), int(known[-1])
            if each.week_ends_on is not None:
                first += (each.week_ends_on - days[first] + 1) % 7 * (not each.covers_week) - 6
                last += (each.week_ends_on - days[last] + 1) % 7
            firsts.append(max(first, 0 if each.week_ends_on is not None else SPARE_DAYS))
            lasts.append(last)
    kept = slice(min(firsts, default=0), max(lasts, default=0) + 1)
    matrix = np.column_stack([each.values[kept] for each in reported.values()])
    index = pd.date_range(as_index(np.array(days[kept][:1]))[0], periods=len(matrix), name="date", unit="us")
    return pd.DataFrame(matrix, index, list(reported))


def _dated(columns: dict[str, np.ndarray], days: range) -> pd.DataFrame:
    return pd.DataFrame(columns, as_index(np.array(days))).dropna(how="all") if columns else pd.DataFrame()


def _delays(reported: dict[str, Reported], chosen: dict[str, Choice], publisher: Publisher | None) -> dict[str, int]:
    """A figure is published no sooner than the date of its row."""
    delays = {
        series: max(each.days_moved, 0)
        + (publisher.delays.get(series, 0) if publisher and chosen[series].published else 0)
        for series, each in reported.items()
    }
    return {series: days for series, days in delays.items() if days}


def _require_mostly_readable(findings: list[Finding], values: np.ndarray, choice: Choice, series: str) -> None:
    for finding in findings:
        if finding.kind == "unreadable" and len(finding.days) > max(3, 0.25 * np.count_nonzero(~np.isnan(values))):
            raise InputError(
                f"{finding.found}. Column {quote([choice.header])}, read as {series}, has such cells on "
                f"{len(finding.days):,} days. Write plain numbers, and leave unknown counts empty."
            )


def weekly_admissions(choice: Choice, reported: Reported, tallies: Tallies, week_ends_on: int) -> pd.DataFrame:
    """A column for each site that is no total, under its code in the table. A week that lacks a day is missing."""
    within = choice.measures[0].within
    last = int(within.table.days.max()) + 7
    last -= (last - reported.days_moved - 1 - week_ends_on) % 7
    weeks = min((last - int(within.table.days.min())) // 7 + 1, _MOST_DAYS // 7)
    days = range(last + 1 - 7 * weeks, last + 1)
    try:
        matrix = np.sum([_by_site(measure, tallies, days) for measure in choice.measures], axis=0)
    except InputError:  # another site's rows need a choice that this one's did not
        return pd.DataFrame()
    if reported.note.cumulative:
        matrix = np.array([evidence.from_running_total(row) for row in matrix])
    by_week = np.where(matrix < 0, np.nan, matrix).reshape(len(matrix), weeks, 7)
    totals = by_week[:, :, -1] if reported.covers_week else by_week.sum(axis=2)
    sizes = np.nansum(totals, axis=1)
    sites = [site for site in np.argsort(-sizes).tolist() if sizes[site] and site not in within.totals.contains]
    sites = sorted(sites[: MOST_PEERS + 1])
    index = as_index(np.array(days[6::7]) - reported.days_moved)
    return pd.DataFrame(totals[sites].T, index, sites).dropna(how="all")


def _by_site(measure: Measure, tallies: Tallies, days: range) -> np.ndarray:
    within, table = measure.within, measure.within.table
    shape = (len(within.sites.texts), len(days))
    rows = np.flatnonzero((within.categories.codes == measure.category) & (table.days >= days.start))
    rows = tallies.own_rows(measure, rows)[0]
    if not len(rows) or shape[0] * shape[1] > 3 * 10**7:
        raise InputError("Too many sites and days.")
    cells = within.sites.codes[rows].astype(int) * len(days) + table.days[rows] - days.start
    parts = combined(cells, *(column.codes[rows] for column in within.keys.breakdowns))
    once = len(rows) - 1 - np.unique(parts[::-1], return_index=True)[1]  # of a repeated row, the later
    numbers = within.parsed(measure.column)[0][measure.column.codes[rows[once]]]
    sums, present = (np.bincount(cells[once], weights, shape[0] * shape[1]) for weights in (numbers, None))
    return np.where(present > 0, sums, np.nan).reshape(shape)
