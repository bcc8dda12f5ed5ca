"""The flags of every command that looks ahead. What a project saved from the dashboard is each flag's default."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.fitting import given
from aced.errors import InputError, validating
from aced.series import BEDS

if TYPE_CHECKING:
    from aced.forecast.capacity import Level
    from aced.forecast.paths import Outlook
    from aced.inference.posterior import Fit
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
) -> tuple["Project", "Fit"]:
    from aced.data import read_admissions
    from aced.forecast.scenario import check_names
    from aced.project.project_file import read_fitted
    from aced.project.scenario_file import read_scenario

    if admissions and growth:
        raise InputError("--admissions and --growth both set the future admissions. Give one of them.")
    project, fit = read_fitted(path)
    project = project.usable()
    outlook = outlook_from(project.outlook, days, growth, ceiling)
    if admissions:
        outlook = outlook.with_admissions(kind="table", table=read_admissions(admissions, location))
    chosen = tuple(map(read_scenario, scenarios)) if scenarios else project.scenarios
    check_names(chosen)
    levels = tuple(map(level_from, capacities)) if capacities else project.capacity
    return replace(project, outlook=outlook, scenarios=chosen, capacity=levels), fit


def outlook_from(saved: "Outlook", days: int | None, growth: str | None, ceiling: float | None) -> "Outlook":
    changes = given(ceiling=ceiling)
    if growth in ("projected", "continues", "flat", "actual"):
        changes["kind"] = growth
    elif growth is not None:
        number = r"([+-]?\d+(?:\.\d+)?)%?"
        match = re.fullmatch(rf"{number}(?:,{number}@(.+))?", growth)
        if not match:
            raise InputError(
                f"--growth {growth}: give projected, continues, flat, actual, a weekly percent such as 15, "
                "or one with a turn, such as 15,-20@2021-02-01."
            )
        changes |= {"kind": "growth", "weekly_percent": match[1], "turn": match[3]}
        changes |= given(weekly_percent_after_turn=match[2])
    with validating("Future admissions"):
        return saved.with_admissions(**changes).model_copy(update=given(days=days))


def level_from(text: str) -> "Level":
    from aced.forecast.capacity import Level

    match = re.fullmatch(r"(\w+)(?::(.+))?=(\d+)((?:,\d+@[\d-]+)*)", text.strip(), re.DOTALL)
    if not match or match[1].lower() not in BEDS:
        raise InputError(
            f"--capacity {text}: write it as icu=120, icu:surge=150 or icu=120,140@2021-02-01, with a whole number of "
            f"beds for one of {', '.join(BEDS)}."
        )
    steps = [{"beds": beds, "start": start} for beds, start in re.findall(r",(\d+)@([\d-]+)", match[4])]
    with validating(f"--capacity {text}"):
        return Level.model_validate(given(series=match[1].lower(), name=match[2], beds=match[3], steps=steps))
