"""`aced plan`"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.alert import AlertAbove, alert_if_above
from aced.cli.planning import Planning, plans
from aced.cli.terminal import ProjectFile, print_table

if TYPE_CHECKING:
    from aced.project.project import Project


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
    project = planning.open(project_file)
    if as_json:
        from aced.report.exports import plan_figures

        print(json.dumps(plan_figures(project, confidence / 100, start_in_days, ramp_days), indent=1))
    else:
        _print_answers(project, confidence / 100, start_in_days, ramp_days)
    if alert_above is not None:
        from aced.decisions.capacity import assess, highest_chance
        from aced.forecast.prediction import forecast

        result = forecast(project.fitted, project.outlook)
        risks = [assess(result, capacity) for capacity in project.capacity]
        alert_if_above(alert_above, {project.counts.site: highest_chance(risks)} if risks else {})


def _print_answers(project: "Project", confidence: float, start_in_days: int, ramp_days: int) -> None:
    from aced.decisions.capacity import assess, beds_enough
    from aced.decisions.impact import compare
    from aced.forecast.prediction import forecast, forecast_all
    from aced.forecast.uncertainty import sources_of_uncertainty
    from aced.report import actions, outlook, tables, what_if, words

    hospital, resources = project.fitted, project.resources
    result, capacities = forecast(hospital, project.outlook), project.capacity
    baseline, *others = forecast_all(hospital, project.outlook, project.scenarios)
    series = outlook.lead_series(result, capacities)
    kinds = dict.fromkeys([*outlook.measured_beds(hospital), *(capacity.series for capacity in capacities)])
    opening = [
        outlook.provenance(hospital),
        outlook.headline(result, capacities),
        outlook.if_growth_continues(result, capacities),
        outlook.describe_admissions(result),
        outlook.describe_put_off(result),
        outlook.describe_uncertainty(sources_of_uncertainty(hospital, project.outlook, series)),
    ]
    print(*filter(None, opening), *outlook.warnings(project), *outlook.cautions(result), sep="\n")
    print_table(
        tables.capacity_table([assess(result, each) for each in capacities])
        if capacities
        else tables.beds_table(result)
    )
    if len(result.groups) > 1:
        print_table(tables.groups_table(result, series))
    print(words.RANGE_NOTE, outlook.capacity_note(hospital), "\n")
    for name in outlook.measured_beds(hospital):
        print(outlook.describe_beds_enough(result, name, beds_enough(result, name, confidence), confidence))
    print_table(actions.weeks_table(result, capacities, resources, confidence))
    print(actions.weeks_note(resources, confidence))
    for capacity in capacities:
        print(
            f"\n{outlook.capacity_title(capacity)}.",
            actions.describe_beds_to_add(result, capacity, resources, confidence),
        )
        if pairs := what_if.remedies(project, capacity, confidence, start_in_days, ramp_days):
            print(what_if.describe_remedy(pairs[0], hospital, project.outlook, capacity, confidence))
            print_table(what_if.remedy_table(pairs, hospital, confidence))
    flags = {"planned": "planned_share=PERCENT --assume planned_stay_days", "discharge": "other_stay_days"}
    for lever, lacking in what_if.levers_of(hospital, resources).items():
        if lacking and capacities:
            print(f"To try a cut in {what_if.LEVERS[lever]}, give {lacking} (--assume {flags[lever]}=DAYS).")
    for other in others:
        impact = compare(baseline, other, capacities)
        print(f"\n{other.scenario.name}: {what_if.describe_scenario(other.scenario, hospital.last_day)}")
        print(what_if.describe_impact(impact, series))
        print_table(what_if.impact_table(impact, list(kinds)))
    if others:
        print_table(actions.bills_table([baseline, *others], resources))
        print(actions.MONEY_NOTE)
    if capacities or others:
        print(what_if.DIFFERENCE_NOTE, what_if.CAUSE_NOTE)
