"""The page to hand out: one HTML file that opens offline and prints on A4."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from aced import __version__
from aced.charts.forecast import forecast_chart
from aced.charts.frame import Size
from aced.charts.style import CONFIG
from aced.decisions.capacity import assess
from aced.decisions.impact import compare
from aced.decisions.resources import SOURCES
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Prediction, forecast, forecast_all
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.forecast.verdict import verdict_on
from aced.inference.posterior import GroupFit
from aced.inference.verdict import judge
from aced.project.checking import Checked
from aced.project.project import Project
from aced.report import actions, outlook, what_if, words
from aced.report.actions import CONFIDENCE
from aced.report.stays import describe_prior
from aced.report.stays import headline as stays_headline
from aced.report.track_record import describe_track_record
from aced.report.what_if import now_or_later
from aced.series import EVERYONE, LABELS, group_label

MOST_FINDINGS = 6
SYNTHETIC_NOTE = "These are synthetic data, and describe no real hospital."
LIMITS = (
    "The forecast cannot foresee a turn in admissions, a new variant or a change of policy.",
    outlook.CHANCE_NOTE,
    outlook.DEMAND_NOTE,
    "Stays and outcomes are taken to be the same for all patients, and steady over the fitted days.",
    "ACED supports planning. It is not for decisions about a patient.",
)


@cache
def templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("aced.report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["unbroken"] = words.unbroken
    return environment


def briefing(project: Project, *, script_file: str | None = None) -> str:
    """`script_file` names a copy of plotly.js beside the briefing, for a folder of many; otherwise it is inside."""
    project = project if project.fitted.shown else project.showing(EVERYONE)
    hospital = project.fitted
    result, capacities = forecast(hospital, project.outlook), project.capacity
    series = outlook.lead_series(result, capacities)
    baseline, *others = forecast_all(hospital, project.outlook, project.scenarios)
    impacts = [compare(baseline, other, capacities) for other in others]
    shown = dict.fromkeys([series, *({"admissions"} & set(hospital.series)), *outlook.measured_beds(hospital)])
    # The first chart gives way to the tables, so that all stay on the first page.
    heights = [min(max(440 - 22 * len(capacities) - 36 * len(impacts), 190), 320), *[185] * len(shown)]
    page = templates().get_template("briefing.html")
    return page.render(
        provenance=outlook.provenance(hospital),
        headline=outlook.headline(result, capacities),
        growth=outlook.if_growth_continues(result, capacities),
        warnings=([SYNTHETIC_NOTE] if hospital.synthetic else [])
        + outlook.warnings(project)
        + outlook.chosen_admissions(result)
        + outlook.cautions(result),
        has_capacity=bool(capacities),
        first_table=outlook.capacity_table([assess(result, each) for each in capacities])
        if capacities
        else outlook.beds_table(result),
        beds_table=outlook.beds_table(result),
        range_note=words.RANGE_NOTE,
        capacity_note=outlook.capacity_note(hospital) if capacities else "No capacity was given.",
        remedy=_remedy(project, result),
        groups_table=outlook.groups_table(result, series) if len(result.groups) > 1 else None,
        put_off=outlook.describe_put_off(result),
        weeks_table=actions.weeks_table(result, capacities, project.resources, CONFIDENCE),
        weeks_note=actions.weeks_note(project.resources, CONFIDENCE),
        bills_table=actions.bills_table([baseline, *others], project.resources),
        money_note=f"{actions.MONEY_NOTE} {SOURCES}",
        charts=[
            _chart(
                forecast_chart(result, name, capacities, Size(height, 12)),
                outlook.describe_series(result, name)
                + (f" {outlook.describe_admissions(result)}" if name == series else ""),
            )
            for name, height in zip(shown, heights, strict=False)
        ],
        scenario_table=what_if.side_by_side(impacts, series, project.resources) if impacts else None,
        scenarios=[
            (each.name, f"{what_if.describe_scenario(each, hospital.last_day)} {each.source}")
            for each in project.scenarios
        ],
        cause_note=f"{what_if.describe_period(impacts[0])} {what_if.CAUSE_NOTE}" if impacts else "",
        assumptions=[
            outlook.describe_admissions(result),
            *_of_each(hospital, lambda fit: [describe_prior(fit.prior), stays_headline(fit)]),
        ],
        data=_of_each(hospital, _data),
        verdict=verdict_on(hospital),
        uncertainty=outlook.describe_uncertainty(sources_of_uncertainty(hospital, project.outlook, series)),
        track_record=_track_record(project),
        limits=LIMITS,
        version=__version__,
        config=CONFIG,
        script_file=script_file,
        plotly_js=None if script_file else get_plotlyjs(),
    )


def _chart(figure: go.Figure, sentence: str) -> dict[str, Any]:
    drawing = figure.to_dict()
    grid = {"gridcolor": "#e6e9ec", "zeroline": False, "title": {"standoff": 10}}
    drawing["layout"] |= {"template": {"layout": {"yaxis": grid}}, "font": {"size": 11, "color": "#1d2329"}}
    return {"json": to_json_plotly(drawing), "sentence": sentence, "height": figure.layout.height}


def _data(fit: GroupFit) -> list[str]:
    window, counts = fit.window, fit.counts
    counted = words.listed([LABELS[name] for name in ("admissions", *window.series) if window.measures(name)])
    told = {check.text for check in judge(fit).checks}
    bearing = [each for each in fit.findings if each.text not in told]
    findings = [finding.text for finding in bearing[:MOST_FINDINGS]]
    more = len(counts.findings) - len(findings)
    return [
        f"{'Fitted to' if fit.method.agreement else 'From'} the {len(window.table)} days from "
        f"{words.full_day(window.start)} to {words.full_day(window.end)}: {counted}.",
        *([words.DEATHS_NOTE] if counts.reading.deaths_outside_hospital else []),
        *findings,
        *([f"The check of the data made {words.plural(more, 'more finding')}."] if more else []),
        *([counts.credit] if counts.credit else []),
    ]


def _remedy(project: Project, result: Prediction) -> str | None:
    """What it would take, for the most pressing capacity that is not passed yet."""
    risks = [assess(result, capacity) for capacity in project.capacity]
    if not risks:
        return None
    capacity = outlook.most_pressing([risk for risk in risks if not risk.already_above] or risks).capacity
    beds = actions.describe_beds_to_add(result, capacity, project.resources, CONFIDENCE)
    if not result.hospital.fits:
        return beds
    pair = now_or_later(result.hospital, result.outlook, capacity, CONFIDENCE, "admissions")
    return f"{beds} {what_if.describe_remedy(pair, result.hospital, result.outlook, capacity, CONFIDENCE)}"


def _of_each(hospital: Hospital, tell: Callable[[GroupFit], list[str]]) -> list[str]:
    """With the group's name in front, where there are several."""
    if len(hospital.groups) == 1:
        return [sentence for fit in hospital.fits for sentence in tell(fit)]
    return [f"{group_label(fit.counts.group)}. {' '.join(tell(fit))}" for fit in hospital.fits]


def _track_record(project: Project) -> str:
    checked = Checked.on_show(project)
    if (record := checked.record) is None:
        return "Past forecasts have not been checked for this site."
    changed = checked.outdated_by()
    since = f" (Checked before the {words.listed(changed)} changed.)" if changed else ""
    return describe_track_record(record) + since
