"""`aced winter`"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.planning import Capacities, Group, Planning, Scenarios
from aced.cli.terminal import ProjectFile, flag, print_table
from aced.errors import InputError, validating
from aced.files import write_atomically

if TYPE_CHECKING:
    from aced.admissions.winters import Winter

_LIKE = "Add a winter like the one that began in this year; so many weeks later, so much larger: 2023,+2,+20%."


def winter(
    project_file: ProjectFile,
    weeks: Annotated[int, typer.Option(min=4, max=26, metavar="N", help="Weeks ahead.")] = 26,
    like: Annotated[list[str] | None, flag("YEAR[,WEEKS[,PERCENT]]", _LIKE)] = None,
    capacity: Capacities = None,
    scenario: Scenarios = None,
    group: Group = None,
    out: Annotated[Path | None, flag("FILE", "Write the figures as CSV.")] = None,
) -> None:
    """Plan beds for a mild, a typical and a severe winter, months ahead."""
    import pandas as pd

    from aced.forecast.scenario import NO_CHANGE
    from aced.forecast.winter import plan_winters
    from aced.report import outlook, words
    from aced.report import winter as told
    from aced.report.basis import caveats
    from aced.report.csv_file import csv_bytes
    from aced.report.what_if import describe_scenario

    asked = list(map(_like, like or ()))
    project = Planning(scenario=scenario, capacity=capacity, group=group).open(project_file, out)
    hospital, winters = project.fitted, list(dict.fromkeys([*told.winters_of(project), *asked]))
    kinds = list(dict.fromkeys([*(each.series for each in project.capacity), *outlook.measured_beds(hospital)])) or [
        "hospital"
    ]
    figures, series = [], kinds[0]
    for each in (NO_CHANGE, *(project.scenarios if scenario else ())):
        plans = plan_winters(hospital, winters, weeks, each)
        if each is NO_CHANGE:
            print(outlook.provenance(hospital), *outlook.warnings(project), *caveats(hospital), sep="\n")
            print(told.describe_following(plans[0].lead), told.describe_highest_week(plans[0].lead))
        else:
            print(f"{each.name}: {describe_scenario(each, hospital.last_day)}")
        print(told.headline(plans, series, told.main_capacity(project.capacity, series)))
        print_table(told.winters_table(plans, series, project))
        figures.append(told.winter_figures(plans, kinds, project.capacity))
    print(told.caveat(plans), words.RANGE_NOTE)
    if out:
        write_atomically(out, csv_bytes(pd.concat(figures)))
        print(f"Wrote {out}.")


def _like(text: str) -> "Winter":
    from aced.admissions.winters import Winter

    if not (match := re.fullmatch(r"(\d{4})(?:/\d\d)?(?:,([+-]?\d+)(?:,([+-]?\d+)%?)?)?", text.strip())):
        raise InputError(f"--like {text}: write it as 2023, or with weeks later and percent larger as 2023,+2,+20%.")
    with validating(f"--like {text}"):
        return Winter(
            kind="like", year=int(match[1]), shift_weeks=int(match[2] or 0), size=1 + int(match[3] or 0) / 100
        )
