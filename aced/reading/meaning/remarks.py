"""What the user is told about the files, beyond what each column counts."""

import calendar

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.findings import ColumnNote, Finding
from aced.phrases import listed, quote
from aced.reading.cells.zones import ZONE_CURE
from aced.reading.meaning.choice import COUNTS, Choice
from aced.reading.meaning.groups import Group
from aced.reading.meaning.measures import IndexedTable, Measure
from aced.reading.meaning.periods import Reported
from aced.reading.meaning.sites import Selection
from aced.reading.spelling import words
from aced.series import CENSUS


def remark(kind: str, found: str, done: str, serious: bool = False, series: str | None = None) -> Finding:
    return Finding(kind=kind, series=series, found=found, done=done, serious=serious, from_file=True)


def what_is_assumed(counts: Counts) -> str:
    """In place of a series that the data lack; empty if they have admissions and beds."""
    has_beds, has_admissions = any(series in counts.table for series in CENSUS), "admissions" in counts.table
    if has_beds and not has_admissions and counts.role != "total":
        return "There are no admissions. Beds can be forecast, but admissions and stays rest on assumptions."
    return "" if has_beds else "There are no patients in bed. Every figure about beds rests on assumed stays."


def key_notes(used: list[IndexedTable], selection: Selection, group: Group) -> list[ColumnNote]:
    first = used[0].table
    why = f"Each date is {first.weeks}." if first.weeks else "It holds dates."
    notes = [ColumnNote(series="date", header=first.date_header or "(across the top)", why=why)]
    for table in [table for table in used if table.keys.site][:1]:
        why = f"It names the site. The counts are {selection.how}."
        notes.append(ColumnNote(series="site", header=table.sites.name, why=why))
    for column, codes in {column.name: (column, codes) for column, codes in group.rows.items()}.values():
        why = f"It names the group. The counts are the rows of {quote(column.texts[code] for code in codes)}."
        notes.append(ColumnNote(series="group", header=column.name, why=why))
    return notes


def about_files(used: list[IndexedTable], selection: Selection) -> list[Finding]:
    findings = [
        remark("time_zone" if done.endswith(ZONE_CURE) else "file", found, done)
        for table in used
        for found, done in table.table.remarks
    ]
    for table in used:
        for slip, meant in table.slips.items():
            if meant in (table.sites.texts[site] for site in selection.codes[table]):
                found = f"The site {quote([slip])} has only rows that {quote([meant])} lacks"
                findings.append(remark("site_slip", found, "It was taken as a slip for that name."))
        rows = {table.sites.texts[site]: len(table.rows_by_site[site]) for site in selection.codes[table]}
        if stray := [name for name, count in rows.items() if count <= 3 and 10 * count <= max(rows.values())]:
            found = f"The site {quote(stray)} has next to no rows" if any(stray) else "A few rows name no site"
            findings.append(remark("site_slip", found, "They were added in. Check for a slip."))
        if table in selection.incomplete:
            found = f"{table.table.place} " + (
                "lacks some of the chosen sites" if table.keys.site else "names no sites"
            )
            done = "Its counts were used as they are. Check that they are about the same patients as the others."
            findings.append(remark("coverage", found, done, serious=True))
    if selection.dropped:
        found = f"{quote(selection.dropped)} seems to be a total of other sites"
        findings.append(remark("site_total", found, "It was left out of the sum, so that nobody is counted twice."))
    return findings


def about_overlap(offered: list[Group], chosen: list[Group], reading: Reading) -> list[Finding]:
    names = [group.name for group in chosen]
    passed_over = [
        g.name for g in offered if g.usual and g.rows and g.name not in names and any(map(g.overlaps, chosen))
    ]
    if reading.groups or not passed_over:
        return []
    found = f"The patients of {quote(passed_over)} are partly or wholly those of the groups that were read"
    return [remark("groups_overlap", found, "They were left out, so that nobody is counted twice.")]


def about_columns(
    chosen: dict[str, Choice], left_out: list[ColumnNote], measures: list[Measure], reading: Reading, published: bool
) -> list[Finding]:
    findings = []
    for note in left_out:
        if note.could_be:
            found = f"No column is named for {COUNTS[note.could_be]}, but {quote([note.header])} may count them"
            done = "It was not used. If it does, choose it as that column."
            findings.append(remark("likely_column", found, done, serious=True))
    deaths = chosen.get("deaths")
    if deaths and not deaths.certain and not published and not reading.deaths_outside_hospital:
        in_hospital = deaths.measures[0].meaning.ideas & {"hospital", "hospitalised", "icu"}
        said = {word for measure in measures for word in words(measure.name).split()}
        if not in_hospital and said & {"cases", "tests", "casos", "casi", "cas"}:
            found = "The file also counts cases or tests, so these may be all deaths and not only those in hospital"
            done = "If so, mark the column as including deaths outside hospital."
            findings.append(remark("deaths_outside", found, done, serious=True, series="deaths"))
    return findings


def about_weeks(reported: dict[str, Reported], used: list[IndexedTable], reading: Reading) -> list[Finding]:
    """The defaults that were taken, where weekly rows do not say what they are."""
    ends_on = [each.week_ends_on for each in reported.values() if each.week_ends_on is not None]
    assumed = []
    if ends_on and not reading.dates and not any(table.table.weeks for table in used):
        assumed.append(f"each date, a {calendar.day_name[ends_on[0]]}, as its week's last day")
    if any(each.mean_is_assumed for each in reported.values()):
        assumed.append("patients in bed as the week's mean")
    if not assumed:
        return []
    done = f"ACED took {listed(assumed)}. You can change that."
    return [remark("weeks", "The counts are weekly, and the file leaves open what that means", done)]
