"""`aced plan`"""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.alert import AlertAbove, alert_if_above
from aced.cli.planning import Planning, plans
from aced.cli.terminal import ProjectFile, print_table

if TYPE_CHECKING:
    from aced.workflow import Answer


@plans
def plan(
    project_file: ProjectFile,
    planning: Planning,
    confidence: Annotated[int, typer.Option(min=50, max=99, metavar="PERCENT", help="Of staying within.")] = 90,
    start_in_days: Annotated[int, typer.Option(min=1, max=90, metavar="N", help="When a cut would start.")] = 1,
    ramp_days: Annotated[int, typer.Option(min=0, max=90, metavar="N", help="Days to reach the full cut.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    alert_above: AlertAbove = None,
) -> None:
    """Will we run out, when, and what would it take not to?"""
    from aced.report.exports import plan_figures

    answer = planning.answer(project_file).asking(confidence=confidence / 100)
    if as_json:
        print(json.dumps(plan_figures(answer, start_in_days, ramp_days), indent=1))
    else:
        _print_answers(answer, start_in_days, ramp_days)
    if alert_above is not None:
        if unjudged := [each.series for each in answer.request.capacity if not answer.judges(each.series)]:
            print(
                f"No alert can be given for {', '.join(unjudged)}, where not all patients are counted.", file=sys.stderr
            )
        alert_if_above(
            alert_above, {answer.site.name: max(risk.alarm for risk in answer.risks)} if answer.risks else {}
        )


def _print_answers(answer: "Answer", start_in_days: int, ramp_days: int) -> None:
    from aced.report import actions, money, notices, outlook, put_off, steps, tables, what_if, words
    from aced.report.calendars import WITH_A_FLAG

    answer.side_by_side()  # a scenario that cannot be run is refused before anything is printed
    series, scenarios = answer.lead_series, answer.scenarios
    opening = [
        outlook.provenance(answer),
        outlook.headline(answer),
        outlook.if_growth_continues(answer),
        " ".join(outlook.describe_admissions(answer, WITH_A_FLAG)),
        put_off.describe_put_off(answer, series),
        outlook.describe_uncertainty(answer.uncertainty(series)),
    ]
    print(*filter(None, opening), *notices.warnings(answer), *notices.cautions(answer), sep="\n")
    print_table(tables.figures_table(answer))
    if answer.risks:
        print_table(tables.capacity_table(answer))
    if len(answer.groups) > 1:
        print_table(tables.groups_table(answer, series))
    print(words.RANGE_NOTE, outlook.capacity_note(answer), "\n")
    for name in answer.counted_beds:
        print(outlook.describe_beds_enough(answer, name))
    print_table(actions.weeks_table(answer))
    print(actions.weeks_note(answer))
    if answer.advice:
        print("", *(steps.describe(answer, each) for each in answer.advice), sep="\n")
        print_table(steps.steps_table(answer))
        print(steps.steps_note(answer))
    for capacity in answer.capacities:
        print(f"\n{outlook.capacity_title(capacity)}.", actions.describe_beds_to_add(answer, capacity))
        if pairs := answer.remedies(capacity, start_in_days, ramp_days):
            print(what_if.describe_remedy(answer, capacity, *pairs[0]))
            print_table(what_if.remedy_table(answer, pairs))
    for lever in filter(answer.lacks, answer.levers if answer.capacities else ()):
        flags = " ".join(f"--assume {name}={'DAYS' if 'days' in name else 'PERCENT'}" for name in answer.levers[lever])
        print(f"To try a cut in {what_if.LEVERS[lever]}, give {what_if.LACKING[lever]} ({flags}).")
    for each in scenarios:
        print(f"\n{each.scenario.name}: {what_if.describe_scenario(each.scenario, answer.site)}")
        print(what_if.describe_impact(each, series))
        print_table(what_if.impact_table(each, answer.kinds))
    if scenarios:
        print_table(money.bills_table(scenarios))
        print(what_if.describe_period(scenarios), money.money_note(answer.request.resources))
    if answer.capacities or scenarios:
        print(what_if.DIFFERENCE_NOTE, what_if.CAUSE_NOTE)
