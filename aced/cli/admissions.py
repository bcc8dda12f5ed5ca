"""`aced admissions`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.reading import DataFiles, reads_data
from aced.cli.terminal import check_output, flag
from aced.errors import InputError
from aced.files import write_atomically

if TYPE_CHECKING:
    from aced.counts.choices import Reading

MOST_DAYS = 182
MOST_NOTES = 10


@reads_data
def admissions(
    data: DataFiles,
    reading: "Reading",
    days: Annotated[int, typer.Option(min=1, max=MOST_DAYS, metavar="N", help="Days after the data's last.")] = 28,
    weekly: Annotated[bool, typer.Option("--weekly", help="A row for each 7 days.")] = False,
    hub: Annotated[str | None, flag("daily|weekly", "Write a submission to a forecast hub.")] = None,
    ceiling: Annotated[float | None, flag("N", "The most admissions a day that a path may reach.")] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="For the random draws.")] = 0,
    out: Annotated[Path | None, flag("FILE", "A CSV file. Without it, the CSV is printed.")] = None,
) -> None:
    """Forecast the admissions of every site, without a fit."""
    from aced.phrases import name_day, plural
    from aced.report.calendars import WITH_A_FLAG, describe_calendars
    from aced.report.csv_file import csv_bytes
    from aced.report.notices import sentences
    from aced.report.unreported import describe_unreported
    from aced.workflow.reading import open_data
    from aced.workflow.site_admissions import SiteForecasts

    if hub not in (None, "daily", "weekly"):
        raise InputError(f"--hub {hub}: give daily or weekly.")
    if out:
        check_output(out, *data)
    sites = SiteForecasts(open_data(data, reading), ceiling, seed)
    table, about = sites.submission(days, hub == "weekly") if hub else (sites.table(days, weekly), ())

    notes = [f"Left out: {reason}" for _, reason in sorted(sites.left_out.items())]
    if len(notes) > MOST_NOTES:
        notes[MOST_NOTES:] = [f"Left out: {plural(len(notes) - MOST_NOTES, 'more site')}."]
    site, first = next(iter(sites.histories.items()))
    forecast = [sites.counts[site] for site in sites.histories]
    if first.disease == "other" and not first.is_steady:
        notes.append("No disease is named, so no calendar is used. Name one with --disease.")
    elif first.seasonal_disease == "other" and not first.is_steady:
        notes.append("The pandemic's waves came at any time of year, so no calendar is used.")
    else:
        notes += describe_calendars(forecast, WITH_A_FLAG)
    notes += describe_unreported(forecast)
    for note in (*notes, *sentences(about)):
        print(f"Note: {note}", file=sys.stderr)
    if not out:
        print(csv_bytes(table).decode("utf-8"), end="")
        return
    write_atomically(out, csv_bytes(table))
    if len(sites.histories) == 1:
        print(sites.projection(site, days).reason)
    written = plural(table["location" if hub else "site"].nunique(), "site")
    print(f"Wrote {out}: {written}, from data up to {name_day(sites.last_day)}.")
