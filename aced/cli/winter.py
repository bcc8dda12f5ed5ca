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
    from aced.workflow import Winter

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

    from aced.report import notices, outlook, words
    from aced.report import winter as told
    from aced.report.csv_file import csv_bytes
    from aced.report.what_if import describe_scenario

    asked = list(map(_like, like or ()))
    answer = Planning(scenario=scenario or [], capacity=capacity, group=group).answer(project_file, out)
    answer, figures = answer.asking(winters=(*answer.request.winters, *asked)), []
    for each in (answer, *answer.scenarios):
        plan = each.winter(weeks)
        figures.append(told.winter_figures(plan))
        if each is answer:
            print(outlook.provenance(answer), *notices.warnings(answer), sep="\n")
            print(*notices.cautions(answer, of_the_data=True), told.describe_so_far(plan.lead), sep="\n")
        else:
            print(f"{each.scenario.name}: {describe_scenario(each.scenario, answer.site)}")
        print(told.headline(plan, plan.kinds[0]))
        print_table(told.winters_table(plan, plan.kinds[0]))
    print(told.caveat(plan), words.RANGE_NOTE)
    if out:
        write_atomically(out, csv_bytes(pd.concat(figures)))
        print(f"Wrote {out}.")


def _like(text: str) -> "Winter":
    from aced.workflow import Winter

    if not (match := re.fullmatch(r"(\d{4})(?:/\d\d)?(?:,([+-]?\d+)(?:,([+-]?\d+)%?)?)?", text.strip())):
        raise InputError(f"--like {text}: write it as 2023, or with weeks later and percent larger as 2023,+2,+20%.")
    with validating(f"--like {text}"):
        return Winter(
            kind="like", year=int(match[1]), shift_weeks=int(match[2] or 0), size=1 + int(match[3] or 0) / 100
        )
