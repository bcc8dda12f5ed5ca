"""The page to hand out: one HTML file that opens offline and prints on A4."""

from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import pandas as pd
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from aced import __version__
from aced.charts.forecast import forecast_chart
from aced.charts.frame import Size
from aced.charts.style import CONFIG
from aced.charts.what_if import scenarios_chart
from aced.charts.winter import bridge_chart, winters_chart
from aced.report import (
    actions,
    money,
    notices,
    outlook,
    put_off,
    since,
    steps,
    tables,
    tiles,
    what_if,
    winter,
    winter_tables,
    words,
)
from aced.report.stays import describe_prior
from aced.report.stays import headline as stays_headline
from aced.report.track_record import describe_track_record
from aced.series import LABELS, group_label
from aced.workflow import THREE_WINTERS, Answer, Checked, Lever, Stays, WinterPlan

MOST_FINDINGS = 6
WEEKS_ON_FIRST_PAGE, SCENARIOS_ON_FIRST_PAGE = 4, 6
FIRST_PAGE_ROOM = 545  # pixels of an A4 page, after what always stands on it
FONTS = "Helvetica, Arial, sans-serif"  # of one width everywhere, so that the first page is too
SYNTHETIC_NOTE = "These are synthetic data, and describe no real hospital."
LIMITS = (
    "The forecast cannot foresee a turn in admissions, a new variant or a change of policy.",
    outlook.CHANCE_NOTE,
    "Stays and outcomes are taken to be the same for all patients, and steady over the fitted days.",
    "ACED supports planning. It is not for decisions about a patient.",
)


@cache
def templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("aced.report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["unbroken"] = words.unbroken
    return environment


def briefing(answer: Answer, *, script_file: str | None = None) -> str:
    """`script_file` names a copy of plotly.js beside the briefing, for a folder of many; otherwise it is inside."""
    with_winter = _winter(WinterPlan(answer)) if answer.has_a_winter else None
    answer = answer.asking(scenarios=answer.scenarios_within_reach) if with_winter else answer
    series, scenarios = answer.lead_series, answer.scenarios
    rest = dict.fromkeys([*({"admissions"} & set(answer.observed.series)), *answer.counted_beds])
    warnings, to_do = [*notices.warnings(answer), *outlook.beside_the_figures(answer)], _actions(answer)
    # The charts give way to the words, so that the first page holds them all.
    room = FIRST_PAGE_ROOM - 17 * sum(len(text) // 105 + 1 for text in (" ".join(warnings), *to_do))
    first_size = Size(max(room * 11 // 20, 170) if scenarios else min(room, 380), 12)
    return (
        templates()
        .get_template("briefing.html")
        .render(
            provenance=outlook.provenance(answer),
            headline=tiles.plain_answer(answer, series),
            tiles=tiles.tiles_html(tiles.overview_tiles(answer, series)),
            warnings=warnings,
            first_chart=_chart(forecast_chart(answer, series, first_size), outlook.caption_for(answer, series)),
            actions=filter(None, to_do),
            first_weeks=_first_weeks(answer),
            weeks_note=actions.weeks_note(answer),
            scenarios_chart=_scenarios(answer, Size(max(room * 9 // 20, 150), 11)) if scenarios else None,
            in_full=filter(
                None, [outlook.headline(answer), outlook.if_growth_continues(answer), since.story(answer, series)]
            ),
            capacity_table=tables.capacity_table(answer) if answer.risks else None,
            figures_table=tables.figures_table(answer),
            steps_table=steps.steps_table(answer) if answer.advice else None,
            steps_note=steps.steps_note(answer),
            range_note=words.RANGE_NOTE,
            capacity_note=outlook.capacity_note(answer) if answer.request.capacity else "No capacity was given.",
            groups_table=tables.groups_table(answer, series) if len(answer.groups) > 1 else None,
            put_off=put_off.describe_put_off(answer, series),
            weeks_table=actions.weeks_table(answer),
            money_note=money.money_note(answer.request.resources),
            charts=[
                _chart(forecast_chart(answer, name, Size(210, 12)), outlook.describe_series(answer, name))
                for name in rest
                if name != series
            ],
            scenario_table=what_if.side_by_side(answer, series) if scenarios else None,
            scenarios=[(each.name, what_if.describe_saved(each, answer.site)) for each in answer.request.scenarios],
            period=what_if.describe_period(scenarios) if scenarios else "",
            winter=with_winter,
            in_briefing=True,
            assumptions=[*outlook.describe_admissions(answer), *_of_each(answer, _stays)],
            data=[*([SYNTHETIC_NOTE] if answer.site.synthetic else []), *_of_each(answer, _data)],
            verdict=notices.headline(answer.verdict),
            checks=notices.sentences(answer.verdict.checks, with_advice=True),
            uncertainty=outlook.describe_uncertainty(answer.uncertainty(series)),
            track_record=_track_record(answer.checked),
            limits=[put_off.walls_note(answer), *LIMITS],
            version=__version__,
            config=CONFIG,
            script_file=script_file,
            plotly_js=None if script_file else get_plotlyjs(),
        )
    )


def winter_page(plan: WinterPlan, series: str | None = None) -> str:
    """The briefing's winter plan, as a file of its own."""
    page = {"provenance": outlook.provenance(plan.answer), "winter": _winter(plan, series), "in_briefing": False}
    return (
        templates()
        .get_template("winter_alone.html")
        .render(page, config=CONFIG, script_file=None, plotly_js=get_plotlyjs())
    )


def _chart(figure: go.Figure, sentence: str, font: int = 11) -> dict[str, Any]:
    drawing = figure.to_dict()
    grid = {"gridcolor": "#e6e9ec", "zeroline": False, "title": {"standoff": 10}}
    drawing["layout"] |= {
        "template": {"layout": {"yaxis": grid}},
        "font": {"size": font, "color": "#1d2329", "family": FONTS},
    }
    return {"json": to_json_plotly(drawing), "sentence": sentence, "height": figure.layout.height, "width": 680}


def _stays(stays: Stays) -> list[str]:
    """A quick forecast learns none, and finding that out would take a quarter of its time in a batch."""
    return [describe_prior(stays.fit.prior), *([] if stays.fit.settings.quick else [stays_headline(stays)])]


def _data(stays: Stays) -> list[str]:
    fit, window, counts = stays.fit, stays.fit.learning_window, stays.fit.counts
    counted = words.listed([LABELS[name] for name in ("admissions", *window.series) if window.measures(name)])
    findings = [finding.text for finding in stays.further_findings[:MOST_FINDINGS]]
    more = len(counts.findings) - len(findings)
    return [
        f"{'Fitted to' if fit.method.agreement else 'From'} the {len(window.table)} days from "
        f"{words.full_day(window.start)} to {words.full_day(window.end)}: {counted}.",
        *([words.DEATHS_NOTE] if counts.reading.deaths_outside_hospital else []),
        *findings,
        *([f"The check of the data made {words.plural(more, 'more finding')}."] if more else []),
        *([counts.credit] if counts.credit else []),
    ]


def _actions(answer: Answer) -> list[str]:
    """What to open, and the cuts that would do as much."""
    if not (short := actions.short_kinds(answer)):
        return actions.what_to_do(answer, in_brief=True)
    levers: tuple[Lever, ...] = ("admissions", "planned", "discharge")
    return [
        *actions.what_to_do(answer, in_brief=True),
        what_if.describe_instead(answer, short[0], answer.remedies(short[0], levers=levers)),
    ]


def _first_weeks(answer: Answer) -> pd.DataFrame:
    weeks = actions.weeks_table(answer, in_full=False)
    return weeks if len(answer.weeks) <= WEEKS_ON_FIRST_PAGE else weeks.head(WEEKS_ON_FIRST_PAGE)


def _scenarios(answer: Answer, size: Size) -> dict[str, Any]:
    """The first few, each named with the risk that it leaves."""
    few = answer.asking(scenarios=answer.request.scenarios[:SCENARIOS_ON_FIRST_PAGE])
    chart = scenarios_chart(few, answer.lead_series, size, letters=34)
    return _chart(chart, f"{what_if.describe_best(answer, answer.lead_series)} {what_if.CAUSE_NOTE}")


def _winter(plan: WinterPlan, series: str | None = None) -> dict[str, Any]:
    """Of one kind of bed, with the three winters of each other kind that has a capacity."""
    series, chosen, answer = series or next(iter(plan.beds)), plan.planned_for, plan.answer
    others = [kind for kind, beds in plan.beds.items() if beds.capacity and kind != series]
    month, tracking, bridge = plan.tightest(series, chosen), plan.answer.tracking(series), None
    if plan.schemes and plan.beds[series].capacity:
        figure = bridge_chart(plan, series, chosen, month, Size(55 + 23 * (len(plan.schemes) + 2), 10))
        bridge = {
            "chart": _chart(figure, winter.describe_bridge(plan, series, chosen, month), 9) | {"width": 250},
            "table": winter_tables.bridge_table(plan, series, chosen),
            "note": " ".join(
                [
                    *(f"{each.name}: {what_if.describe_scenario(each, answer.site)}" for each in plan.schemes),
                    winter.sharing(plan, series),
                ]
            ),
        }
    costs = winter_tables.costs_table(plan, chosen)
    headline, height = winter.headline(plan, series), 200 if bridge else 340
    return {
        "headline": headline,
        "tiles": tiles.tiles_html(winter.tiles(plan, series)),
        "warnings": [
            *([SYNTHETIC_NOTE] if answer.site.synthetic else []),
            *notices.warnings(answer),
            *winter.cautions(plan, series),
        ],
        "chart": _chart(winters_chart(plan, series, Size(height, 11)), headline, 10),
        "needs": [
            winter_tables.needs_table(plan, series),
            *(winter_tables.needs_table(plan, kind, THREE_WINTERS) for kind in others),
        ],
        "needs_note": winter.needed_note(plan, series, *others),
        "bridge": bridge,
        "costs": costs if len(costs) else None,
        "costs_note": winter_tables.costs_note(plan),
        "tracking": winter.describe_tracking(tracking) if tracking and len(tracking.so_far) else "",
        "meaning": winter.meaning(plan),
        "meaning_in_briefing": winter.meaning(plan, with_calendar=False),  # its first page has said that
    }


def _of_each(answer: Answer, tell: Callable[[Stays], list[str]]) -> list[str]:
    """With the group's name in front, where there are several."""
    if len(answer.groups) == 1:
        return [sentence for fit in answer.fits for sentence in tell(answer.stays(fit))]
    return [f"{group_label(fit.group)}. {' '.join(tell(answer.stays(fit)))}" for fit in answer.fits]


def _track_record(checked: Checked) -> str:
    if (record := checked.record) is None:
        return "Past forecasts have not been checked for this site."
    changed = checked.outdated_by()
    since = f" (Checked before the {words.listed(changed)} changed.)" if changed else ""
    return describe_track_record(record) + since
