"""`aced check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.reading import DataFiles, reads_data
from aced.cli.terminal import check_output, print_table
from aced.errors import InputError
from aced.files import write_atomically

if TYPE_CHECKING:
    from aced.counts.choices import Reading
    from aced.counts.counts import Counts
    from aced.counts.measured import MeasuredStays

_FLAGS = {  # that answer a kind of finding
    "weeks": "--dates week-beginning, --census-day wednesday",
    "time_zone": "--time-zone Europe/London",
    "groups_overlap": "--group",
    "all_patients": "--role total",
    "late": "--incomplete-days N",
    "late_start": "--as-given late-start",
    "unreliable": "--as-given unreliable",
}


@reads_data
def check(
    data: DataFiles,
    reading: "Reading",
    out: Annotated[Path | None, typer.Option(metavar="TIDY.csv", help="Write the checked table here.")] = None,
    as_reported: Annotated[
        bool, typer.Option("--as-reported", help="Write it with nothing filled in, and a row for each week.")
    ] = False,
    list_sites: Annotated[bool, typer.Option("--list-sites", help="Only list the sites in the files.")] = False,
) -> None:
    """Say how the files were understood, and what was found in them."""
    from aced.phrases import quote
    from aced.reading.records.extract import StaysOnlyError
    from aced.reading.tidy import tidy_file, unused_by
    from aced.report.calendars import WITH_A_FLAG, describe_calendar
    from aced.workflow.reading import open_data

    if out:
        check_output(out, *data)
    try:
        opened = open_data(data, reading)
    except StaysOnlyError as only:
        if out or not only.measured.stays:
            raise
        _print_stays(only.measured)
        print(f"! These data cannot be fitted as they are. {only}")
        return
    if list_sites:
        labels = [site.label + (" [a total]" if site.is_total else "") for site in opened.sites]
        _print(labels or ["The files name no sites."])
        return
    groups = opened.groups(as_asked=True)
    print(describe_calendar(groups[0], WITH_A_FLAG), end="\n\n")
    for counts in groups:
        _print([*_about(counts), *_findings(counts), ""])
        if counts.records:
            _print_stays(counts.records)
    if unused := unused_by(groups, opened.headers):
        print(f"Not used: {quote(unused)}.")
    if further := [name for name in opened.offered if name not in (each.group or each.disease for each in groups)]:
        print(f"Further groups, for --group: {quote(further, 20)}.")
    if out:
        written = [opened.counts()] if opened.has_only_ages and not as_reported else groups
        write_atomically(out, tidy_file(written, as_reported))
        print(f"Wrote {out}.")
    elif as_reported:
        _print(["", *tidy_file(groups, as_reported).decode("utf-8").splitlines()])


def _about(counts: "Counts") -> list[str]:
    from aced.phrases import quote
    from aced.series import DISEASE_LABELS

    group = f"Group {quote([counts.group])}. " if counts.group else ""
    role = f"Role: {counts.role}{', judged by the counts' if counts.role_is_judged else ''} (--role)."
    disease = f" Disease: {DISEASE_LABELS[counts.disease]} (--disease)." if counts.role == "wave" else ""
    lines = [counts.summary, f"{group}{role}{disease}", "", "Columns"]
    for note in counts.notes:
        why = f"A guess. {note.why}" if note.guess else note.why
        lines.append(f"  {note.series or '(none)':<13} {quote([note.header])}: {why}")
    return [*lines, ""]


def _findings(counts: "Counts") -> list[str]:
    from aced.phrases import quote
    from aced.reading.meaning.remarks import what_is_assumed
    from aced.reading.questions import flag
    from aced.workflow import FitSettings, window_of

    likely = [flag("column", f"{note.could_be}={note.header}") for note in counts.notes if note.could_be]
    lines = []
    for finding in counts.findings:
        cure = " or ".join(likely) if finding.kind == "likely_column" else _FLAGS.get(finding.kind)
        lines.append(f"  {'!' if finding.serious else '-'} {finding.text}" + (f" ({cure})" if cure else ""))
    if assumed := what_is_assumed(counts):
        lines.append(f"  - {assumed}")
    if guessed := [note.header for note in counts.notes if note.guess]:
        lines.append(f"  - The meaning of {quote(guessed)} was guessed. Check it above; --column overrules it.")
    if counts.role != "total":
        try:
            window_of(counts, FitSettings())
        except InputError as fault:
            lines.insert(0, f"  ! These data cannot be fitted as they are. {fault}")
    return ["Findings", *lines] if lines else ["Nothing unusual was found."]


def _print_stays(measured: "MeasuredStays") -> None:
    from aced.report.measured import describe_records, records_table

    print(describe_records(measured))
    if measured.stays:
        print_table(records_table(measured))


def _print(lines: list[str]) -> None:
    print("\n".join(lines))
