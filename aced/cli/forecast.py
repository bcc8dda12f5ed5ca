"""`aced forecast`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.planning import Planning, plans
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
    from aced.forecast.prediction import forecast_all
    from aced.report import exports, outlook, tables
    from aced.report.hub import hub_table

    if hub not in (None, "daily", "weekly"):
        raise InputError(f"--hub {hub}: give daily or weekly.")
    project = planning.open(project_file, out)
    hospital = project.fitted
    ahead = forecast_all(hospital, project.outlook, (), model_only=model_only)[0]
    to_workbook = out is not None and out.suffix.lower() == ".xlsx"
    if hub:
        table = hub_table(ahead, planning.location, weekly=hub == "weekly")
        content = exports.xlsx_bytes({"Forecast": table}) if to_workbook else exports.csv_bytes(table)
    elif to_workbook:
        content = exports.workbook(project, model_only=model_only)
    else:
        forecasts = forecast_all(hospital, project.outlook, project.scenarios, model_only=model_only)
        content = exports.csv_bytes(exports.forecast_table(forecasts, weekly=weekly))

    if out:
        write_atomically(out, content)
    for note in outlook.warnings(project) + outlook.cautions(ahead):
        print(f"Note: {note}", file=sys.stderr)
    if not out and not sys.stdout.isatty():
        sys.stdout.buffer.write(content)
        return
    print(outlook.provenance(hospital))
    print(outlook.headline(ahead, project.capacity))
    print(outlook.if_growth_continues(ahead, project.capacity) or outlook.describe_admissions(ahead))
    print_table(tables.beds_table(ahead))
    if len(ahead.groups) > 1:
        print_table(tables.groups_table(ahead, outlook.lead_series(ahead, project.capacity)))
    print(f"Wrote {out}." if out else "Add --out FILE for every day, series and scenario.")
