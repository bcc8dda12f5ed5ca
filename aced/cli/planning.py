"""The flags of every command that looks ahead. What a project saved from the dashboard is each flag's default."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from aced.inference.posterior import GroupFit
    from aced.project.project import Project

Days = Annotated[int | None, typer.Option(min=1, max=90, metavar="N", help="Days ahead.  [default: 28]")]
AdmissionsFile = Annotated[
    Path | None, typer.Option("--admissions", metavar="FILE", help="Future admissions: a table, or a hub's forecast.")
]
Location = Annotated[str | None, typer.Option(metavar="CODE", help="The location, in a forecast hub's file.")]
Growth = Annotated[
    str | None,
    typer.Option(
        metavar="CHOICE",
        help="Future admissions: projected, continues, flat, actual (the held-out days), or a weekly percent such as "
        "15. With a turn: 15,-20@2021-02-01.  [default: projected]",
    ),
]
Ceiling = Annotated[float | None, typer.Option(metavar="N", help="The most admissions a day that a path may reach.")]
Scenarios = Annotated[
    list[str] | None, typer.Option("--scenario", metavar="FILE", help="A scenario file, or a ready one's name.")
]
Capacities = Annotated[
    list[str] | None,
    typer.Option(
        "--capacity",
        metavar="SERIES=BEDS",
        help="icu=120; named, icu:surge=150; changing on a date, icu=120,140@2021-02-01.",
    ),
]


def open_planned(
    path: Path,
    days: int | None,
    admissions: Path | None,
    location: str | None,
    growth: str | None,
    ceiling: float | None,
    scenarios: list[str] | None,
    capacities: list[str] | None,
) -> tuple["Project", "GroupFit"]:
    from aced.project.plans import planned
    from aced.project.project_file import read_fitted

    project, fit = read_fitted(path)
    project = planned(
        project,
        days=days,
        admissions=admissions,
        location=location,
        growth=growth,
        ceiling=ceiling,
        scenarios=scenarios or None,
        capacities=capacities or None,
    )
    return project, fit
