"""`aced plan`"""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.planning import Planning, plans
from aced.cli.terminal import ProjectFile, print_table

if TYPE_CHECKING:
    from aced.inference.posterior import GroupFit
    from aced.project.project import Project


@plans
def plan(
    project_file: ProjectFile,
    planning: Planning,
    confidence: Annotated[int, typer.Option(min=50, max=99, metavar="PERCENT", help="Of staying within.")] = 90,
    start_in_days: Annotated[int, typer.Option(min=1, max=90, metavar="N", help="When a cut would start.")] = 1,
    ramp_days: Annotated[int, typer.Option(min=0, max=90, metavar="N", help="Days to reach the full cut.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Will we run out, when, and what would it take not to?"""
    project, fit = planning.open(project_file)
    if as_json:
        from aced.report.exports import plan_figures

        print(json.dumps(plan_figures(project, fit, confidence / 100, start_in_days, ramp_days), indent=1))
    else:
        _print_answers(project, fit, confidence / 100, start_in_days, ramp_days)


def _print_answers(project: "Project", fit: "GroupFit", confidence: float, start_in_days: int, ramp_days: int) -> None:
    from aced.decisions.capacity import assess, beds_enough
    from aced.decisions.impact import compare
    from aced.forecast.prediction import forecast, forecast_all
    from aced.forecast.uncertainty import sources_of_uncertainty
    from aced.report import outlook, what_if, words
    from aced.report.what_if import now_or_later

    result, capacities = forecast(fit, project.outlook), project.capacity
    baseline, *others = forecast_all(fit, project.outlook, project.scenarios)
    series = outlook.lead_series(result, capacities)
    kinds = dict.fromkeys([*outlook.measured_beds(fit), *(capacity.series for capacity in capacities)])
    opening = [
        outlook.provenance(fit.counts, fit),
        outlook.headline(result, capacities),
        outlook.if_growth_continues(result, capacities),
        outlook.describe_admissions(result),
        outlook.describe_uncertainty(sources_of_uncertainty(fit, project.outlook, series)),
    ]
    print(*filter(None, opening), *outlook.warnings(project, fit), *outlook.cautions(result), sep="\n")
    print_table(
        outlook.capacity_table([assess(result, each) for each in capacities])
        if capacities
        else outlook.beds_table(result)
    )
    print(words.RANGE_NOTE, outlook.CAPACITY_NOTE, "\n")
    for name in outlook.measured_beds(fit):
        print(outlook.describe_beds_enough(result, name, beds_enough(result, name, confidence), confidence))
    for capacity in capacities:
        pairs = [
            now_or_later(fit, project.outlook, capacity, confidence, lever, start_in_days, ramp_days)
            for lever in what_if.LEVERS
        ]
        print("\n" + what_if.describe_remedy(pairs[0], fit, project.outlook, capacity, confidence))
        print_table(what_if.remedy_table(pairs, fit))
    for other in others:
        impact = compare(baseline, other, capacities)
        print(f"\n{other.scenario.name}: {what_if.describe_scenario(other.scenario, fit.window.end)}")
        print(what_if.describe_impact(impact, series))
        print_table(what_if.impact_table(impact, list(kinds)))
    if capacities or others:
        print(what_if.DIFFERENCE_NOTE, what_if.CAUSE_NOTE)
