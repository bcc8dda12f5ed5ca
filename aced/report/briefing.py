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
from aced.charts.what_if import scenarios_chart
from aced.charts.winter import winters_chart
from aced.decisions.capacity import assess, beds_enough, beds_to_add
from aced.decisions.impact import Impact, compare
from aced.decisions.resources import SOURCES
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Prediction, forecast, forecast_all
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.forecast.verdict import verdict_on
from aced.forecast.winter import plan_winters
from aced.inference.posterior import GroupFit
from aced.inference.verdict import judge
from aced.project.checking import Checked
from aced.project.project import Project
from aced.report import actions, outlook, since, tables, tiles, what_if, winter, words
from aced.report.actions import CONFIDENCE
from aced.report.stays import describe_prior
from aced.report.stays import headline as stays_headline
from aced.report.track_record import describe_track_record
from aced.report.what_if import now_or_later
from aced.series import EVERYONE, LABELS, group_label

MOST_FINDINGS = 6
WEEKS_ON_FIRST_PAGE, SCENARIOS_ON_FIRST_PAGE = 4, 6
FIRST_PAGE_ROOM = 580  # pixels of an A4 page, after what always stands on it
FONTS = "Helvetica, Arial, sans-serif"  # of one width everywhere, so that the first page is too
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
    rest = dict.fromkeys([*({"admissions"} & set(hospital.series)), *outlook.measured_beds(hospital)])
    warnings = [*outlook.warnings(project), *outlook.beside_the_answer(project, result, series)]
    headline, to_do = tiles.plain_answer(result, capacities, series), _actions(project, result, series)
    weeks = actions.weeks_table(result, [], project.resources, CONFIDENCE)
    # The charts give way to the words, so that the first page holds them all.
    room = FIRST_PAGE_ROOM - 17 * sum(len(text) // 105 + 1 for text in (" ".join(warnings), *to_do))
    first_size, second_size = (
        Size(max(room * 11 // 20, 170) if impacts else min(room, 380), 12),
        Size(max(room * 9 // 20, 150), 11),
    )
    page = templates().get_template("briefing.html")
    return page.render(
        provenance=outlook.provenance(hospital),
        headline=headline,
        tiles=tiles.tiles_html(tiles.overview_tiles(project, result, series)),
        warnings=warnings,
        first_chart=_chart(forecast_chart(result, series, capacities, first_size), outlook.caption_for(result, series)),
        actions=to_do,
        first_weeks=weeks.head(WEEKS_ON_FIRST_PAGE),
        weeks_note=actions.weeks_note(project.resources, CONFIDENCE),
        scenarios_chart=_scenarios(project, impacts, series, second_size) if impacts else None,
        in_full=[
            outlook.headline(result, capacities),
            *filter(None, [outlook.if_growth_continues(result, capacities), _since(project, result, series)]),
        ],
        capacity_table=tables.capacity_table([assess(result, each) for each in capacities]) if capacities else None,
        beds_table=tables.beds_table(result) if outlook.measured_beds(hospital) else None,
        range_note=words.RANGE_NOTE,
        capacity_note=outlook.capacity_note(hospital) if capacities else "No capacity was given.",
        groups_table=tables.groups_table(result, series) if len(result.groups) > 1 else None,
        put_off=outlook.describe_put_off(result),
        weeks_table=actions.weeks_table(result, capacities, project.resources, CONFIDENCE),
        money_note=f"{actions.MONEY_NOTE} {SOURCES}",
        charts=[
            _chart(forecast_chart(result, name, capacities, Size(210, 12)), outlook.describe_series(result, name))
            for name in rest
            if name != series
        ],
        scenario_table=what_if.side_by_side(impacts, series, project.resources) if impacts else None,
        scenarios=[(each.name, what_if.describe_saved(each, hospital.last_day)) for each in project.scenarios],
        period=what_if.describe_period(impacts[0]) if impacts else "",
        winter=_winter(project, series) if script_file is None and winter.has_a_season(hospital) else None,
        assumptions=[
            *outlook.admissions_by_group(result),
            *_of_each(hospital, _stays),
        ],
        data=[*([SYNTHETIC_NOTE] if hospital.synthetic else []), *_of_each(hospital, _data)],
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
    drawing["layout"] |= {
        "template": {"layout": {"yaxis": grid}},
        "font": {"size": 11, "color": "#1d2329", "family": FONTS},
    }
    return {"json": to_json_plotly(drawing), "sentence": sentence, "height": figure.layout.height}


def _stays(fit: GroupFit) -> list[str]:
    """A quick forecast learns none, and finding that out would take a quarter of its time in a batch."""
    return [describe_prior(fit.prior), *([] if fit.settings.quick else [stays_headline(fit)])]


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


def _actions(project: Project, result: Prediction, series: str) -> list[str]:
    """The beds to add, and the cuts that would do as much."""
    hospital, resources = result.hospital, project.resources
    if (risk := tiles.risk_for(result, project.capacity, series)) is None:
        return [outlook.describe_beds_enough(result, series, beds_enough(result, series, CONFIDENCE), CONFIDENCE)]
    told = [actions.describe_beds_to_add(result, risk.capacity, resources, CONFIDENCE)]
    if not beds_to_add(result, risk.capacity, CONFIDENCE):
        return told
    for lever, lacking in what_if.levers_of(hospital, resources).items():
        if not lacking and lever in ("admissions", "planned", "discharge"):
            now, later = now_or_later(hospital, result.outlook, risk.capacity, CONFIDENCE, lever, 1, 0, resources)
            told.append(what_if.describe_instead(now, later, hospital))
    return told


def _scenarios(project: Project, impacts: list[Impact[Prediction]], series: str, size: Size) -> dict[str, Any]:
    """The first few, each named with the risk that it leaves."""
    shown = impacts[:SCENARIOS_ON_FIRST_PAGE]
    forecasts = [shown[0].baseline, *(impact.scenario for impact in shown)]
    chart = scenarios_chart(forecasts, series, project.capacity, size, letters=34)
    return _chart(chart, f"{what_if.describe_best(impacts, series)} {what_if.CAUSE_NOTE}")


def _winter(project: Project, series: str) -> dict[str, Any]:
    plans = plan_winters(project.fitted, winter.winters_of(project))
    chart = winters_chart(plans, series, project.capacity, Size(260, 12))
    return {
        "headline": winter.headline(plans, series, winter.main_capacity(project.capacity, series)),
        "chart": _chart(chart, "Each line is the busiest day of each week."),
        "table": winter.winters_table(plans, series, project),
        "caveat": winter.caveat(plans),
    }


def _since(project: Project, result: Prediction, series: str) -> str | None:
    return since.story(result, project.earlier, series, tiles.risk_for(result, project.capacity, series))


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
