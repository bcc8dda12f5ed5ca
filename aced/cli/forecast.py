"""`aced forecast`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.planning import Planning, plans
from aced.cli.streams import unfiltered
from aced.cli.terminal import ProjectFile, print_table
from aced.errors import InputError
from aced.files import write_atomically


@plans
def forecast(
    project_file: ProjectFile,
    planning: Planning,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A CSV file, or with .xlsx a workbook of everything.")
    ] = None,
    model_only: Annotated[bool, typer.Option("--model-only", help="The simulation alone, not anchored.")] = False,
    weekly: Annotated[
        bool, typer.Option("--weekly", help="A row for each 7 days: flows summed, beds averaged.")
    ] = False,
    hub: Annotated[
        str | None, typer.Option(metavar="daily|weekly", help="Write the baseline in the forecast hubs' format.")
    ] = None,
) -> None:
    """Forecast every series. Without --out, a terminal gets a summary and a pipe gets the CSV."""
    from aced.report import exports, notices, outlook, tables
    from aced.report.calendars import WITH_A_FLAG
    from aced.report.csv_file import csv_bytes
    from aced.report.workbook import workbook, xlsx_bytes
    from aced.workflow.hub import hub_table

    if hub not in (None, "daily", "weekly"):
        raise InputError(f"--hub {hub}: give daily or weekly.")
    answer = planning.answer(project_file, out).asking(model_only=model_only)
    notes = [*notices.warnings(answer), *notices.cautions(answer)]
    to_workbook = out is not None and out.suffix.lower() == ".xlsx"
    if hub:
        table, about = hub_table(answer, planning.location, weekly=hub == "weekly")
        content = xlsx_bytes({"Forecast": table}) if to_workbook else csv_bytes(table)
        notes += notices.sentences(about)
    else:
        content = workbook(answer) if to_workbook else csv_bytes(exports.forecast_table(answer, weekly=weekly))
    if out:
        write_atomically(out, content)
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    if not out and not unfiltered(sys.stdout).isatty():
        sys.stdout.buffer.write(content)
        return
    print(outlook.provenance(answer), outlook.headline(answer), sep="\n")
    if continuing := outlook.if_growth_continues(answer):
        print(continuing, *outlook.calendar_used(answer, WITH_A_FLAG))
    else:
        print(*outlook.describe_admissions(answer, WITH_A_FLAG))
    print_table(tables.figures_table(answer))
    if len(answer.groups) > 1:
        print_table(tables.groups_table(answer, answer.lead_series))
    print(f"Wrote {out}." if out else "Add --out FILE for every day, series and scenario.")
