"""`aced winter`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.planning import Assumptions, Capacities, Group, Planning, Scenarios
from aced.cli.terminal import ProjectFile, check_output, flag, print_table
from aced.files import write_atomically

_LIKE = "Add a winter like the one that began in this year; so many weeks later, so much larger: 2023,+2,+20%."
_WEEKS = "Weeks ahead.  [default: to the end of the coming winter]"
_FIX = "Keep these three winters in the project, so that later updates can say which the counts follow."


def winter(
    project_file: ProjectFile,
    weeks: Annotated[int | None, typer.Option(min=4, max=52, metavar="N", help=_WEEKS)] = None,
    like: Annotated[list[str] | None, flag("YEAR[,WEEKS[,PERCENT]]", _LIKE)] = None,
    capacity: Capacities = None,
    target: Annotated[float | None, flag("PERCENT", "How full the beds are meant to be.", "the capacity's")] = None,
    yearly_growth: Annotated[float | None, flag("PERCENT", "Of patients who have no virus.", "2")] = None,
    scenario: Scenarios = None,
    group: Group = None,
    assume: Assumptions = None,
    out: Annotated[Path | None, flag("FILE", "Write each winter's peak as CSV.")] = None,
    bridge: Annotated[Path | None, flag("FILE", "Write the bridge, month by month, as CSV.")] = None,
    page: Annotated[Path | None, flag("FILE", "Write the plan as one HTML page to print.")] = None,
    fix: Annotated[bool, typer.Option("--fix", help=_FIX)] = False,
) -> None:
    """Plan the beds that each month of the coming winter needs, and the schemes that close the gap."""
    from aced.report import notices, outlook, winter_tables
    from aced.report import winter as told
    from aced.report.briefing import winter_page
    from aced.report.calendars import WITH_A_FLAG
    from aced.report.csv_file import csv_bytes
    from aced.report.what_if import describe_scenario
    from aced.workflow import WinterPlan, save_project
    from aced.workflow.asking import ask_of_winter

    for path in filter(None, (out, bridge, page)):
        check_output(
            path, project_file, *(scenario or ()), *(each for each in (out, bridge, page) if each and each is not path)
        )
    answer = Planning(scenario=scenario, capacity=capacity, group=group, assume=assume).answer(project_file)
    plan = WinterPlan(ask_of_winter(answer, like or (), target, yearly_growth), weeks)
    files = {
        out: lambda: csv_bytes(winter_tables.winter_figures(plan)),
        bridge: lambda: csv_bytes(winter_tables.bridge_figures(plan)),
        page: lambda: winter_page(plan).encode("utf-8"),
    }
    contents, lead = {path: content() for path, content in files.items() if path}, next(iter(plan.beds))

    print(outlook.provenance(answer), *notices.warnings(answer), *told.cautions(plan, lead), sep="\n")
    for scheme in plan.schemes:
        print(f"{scheme.name}: {describe_scenario(scheme, answer.site)}")
    for series in (series for series, beds in plan.beds.items() if beds.capacity or series == lead):
        print(f"\n{told.headline(plan, series)}")
        print_table(winter_tables.needs_table(plan, series))
        print(told.needed_note(plan, series))
        if plan.schemes and plan.beds[series].capacity:
            print(told.describe_bridge(plan, series, plan.planned_for, plan.tightest(series, plan.planned_for)))
            print_table(winter_tables.bridge_table(plan, series, plan.planned_for))
    if plan.schemes:
        print(f"\n{told.sharing(plan, lead)}")
        print_table(winter_tables.costs_table(plan, plan.planned_for).replace("\n", ", ", regex=True))
        print(winter_tables.costs_note(plan))
    print(
        f"\n{told.meaning(plan, WITH_A_FLAG)}",
        *(told.describe_so_far(plan, virus) for virus in plan.viruses[:1]),
        sep="\n",
    )
    if tracking := plan.answer.tracking(lead):
        print(told.describe_tracking(tracking))
    for path, content in contents.items():
        write_atomically(path, content)
        print(f"Wrote {path}.")
    if fix:
        choices = answer.project.winter_plan.model_copy(update={"fixed": plan.to_fix()})
        save_project(replace(answer.project, winter_plan=choices), project_file)
        print(f"Fixed this plan in {project_file}{', in place of the earlier one' if plan.choices.fixed else ''}.")
