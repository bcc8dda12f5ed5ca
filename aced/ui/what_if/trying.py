"""Sliders beside their outcome, for the What if page and for presenting."""

from collections.abc import Sequence

import streamlit as st

from aced.charts.frame import Size
from aced.charts.what_if import difference_chart, scenario_chart
from aced.decisions.capacity import Capacity, highest
from aced.decisions.impact import Impact, compare
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook, Prediction, forecast, forecast_all
from aced.report import actions, outlook, tiles, what_if, words
from aced.report.basis import what_if_caveats
from aced.ui.page import answer, choose_series, fold, note, show_chart, show_table, show_tiles, showing_errors
from aced.ui.resource_controls import resources_button
from aced.ui.state import current_project
from aced.ui.what_if.controls import scenario_controls
from aced.ui.what_if.saved import ready_menu, save_form


@st.fragment
def try_a_change(hospital: Hospital, ahead: Outlook, presenting: bool = False) -> None:
    project, opening = current_project(), st.container()
    controls, results = st.columns([1, 2.25], gap="medium")
    with controls:
        series = choose_beds(hospital, ahead, project.capacity)
        scenario = scenario_controls(hospital, series, highest(forecast(hospital, ahead), series).high)
        with st.container(horizontal=True):
            if not presenting:
                save_form(scenario, hospital)
            ready_menu(hospital)
    impact = None
    with results, st.container(key="outcome", gap="xsmall"), showing_errors():
        baseline, changed = forecast_all(hospital, ahead, [scenario])
        impact = compare(baseline, changed, project.capacity)
        headline = tiles.what_if_answer(impact, project.capacity, series)
        with opening:
            answer(headline)
        shown = tiles.what_if_tiles(impact, series, project.resources)
        show_tiles(shown[:2] if presenting else shown)
        chart = scenario_chart(impact, series, project.capacity, Size(390, 20) if presenting else Size(330))
        show_chart(chart, headline, f"what-if-{series}", said=True, downloads=not presenting)
    if impact is None:
        return
    caveats = outlook.beside_the_answer(project, impact.baseline, series)
    if scenario.changes:
        caveats = [*what_if_caveats(hospital), *caveats, what_if.CAUSE_NOTE]
    if caveats:
        note(" ".join(caveats))
    if scenario.changes and not presenting:
        _details(impact, series)


def choose_beds(hospital: Hospital, ahead: Outlook, capacities: Sequence[Capacity]) -> str:
    lead = outlook.lead_series(forecast(hospital, ahead), capacities)
    kinds = list(dict.fromkeys([*outlook.measured_beds(hospital), *(capacity.series for capacity in capacities)]))
    return choose_series("what-if-series", kinds, lead) if len(kinds) > 1 else lead


def _details(impact: Impact[Prediction], series: str) -> None:
    changed, resources = impact.scenario, current_project().resources
    if box := fold("All the figures, with nurses and cost", "figures"):
        with box:
            note(what_if.describe_scenario(changed.scenario, changed.origin))
            show_table(what_if.impact_table(impact, [series]), "The scenario against no change")
            show_table(actions.bills_table([impact.baseline, changed], resources), "What it saves or spends")
            note(f"{what_if.describe_period(impact)} {words.RANGE_NOTE} {actions.MONEY_NOTE}")
            resources_button()
    if box := fold("The difference, day by day", "difference"):
        with box:
            sentence = f"{what_if.DIFFERENCE_NOTE} {words.RANGE_NOTE}"
            show_chart(difference_chart(impact, series), sentence, f"difference-{series}")
