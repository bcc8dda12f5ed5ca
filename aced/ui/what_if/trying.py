"""Sliders beside their outcome, for the What if page and for presenting."""

import streamlit as st

from aced.charts.frame import Size
from aced.charts.what_if import difference_chart, scenario_chart
from aced.report import money, outlook, tiles, what_if, words
from aced.ui.page import choose_series, fold, headline, note, show_chart, show_table, show_tiles, showing_errors
from aced.ui.resource_controls import resources_button
from aced.ui.state import current_answer
from aced.ui.what_if.controls import scenario_controls
from aced.ui.what_if.saved import ready_menu, save_form
from aced.workflow import Answer


@st.fragment
def try_a_change(presenting: bool = False) -> None:
    answer, opening = current_answer(), st.container()
    controls, results = st.columns([1, 2.25], gap="medium")
    with controls:
        series = choose_beds(answer)
        scenario = scenario_controls(answer, series)
        with st.container(horizontal=True):
            if not presenting:
                save_form(scenario, answer.site)
            ready_menu(answer.site)

    changed, sentence = answer.under(scenario), None
    with results, st.container(key="outcome", gap="xsmall"), showing_errors():
        shown, sentence = tiles.what_if_tiles(changed, series, presenting), tiles.what_if_answer(changed, series)
        with opening:
            headline(sentence)
        show_tiles(shown)
        chart = scenario_chart(changed, series, Size(390, 20) if presenting else Size(330))
        show_chart(chart, sentence, f"what-if-{series}", said=True, downloads=not presenting)
    if sentence is None:
        return
    if caveats := [
        *outlook.beside_the_figures(answer, series),
        *(what_if.caveats(changed) if scenario.changes else []),
    ]:
        note(" ".join(caveats))
    if scenario.changes and not presenting:
        _details(changed, series)


def choose_beds(answer: Answer) -> str:
    lead = answer.lead_series
    return choose_series("what-if-series", answer.kinds, lead) if len(answer.kinds) > 1 else lead


def _details(changed: Answer, series: str) -> None:
    if box := fold("All the figures, with nurses and cost", "figures"):
        with box:
            note(what_if.describe_scenario(changed.scenario, changed.site))
            show_table(what_if.impact_table(changed, [series]), "The scenario against no change")
            show_table(money.bills_table([changed]), "What it saves or spends")
            note(
                f"{what_if.describe_period([changed])} {words.RANGE_NOTE} {money.money_note(changed.request.resources)}"
            )
            resources_button()
    if box := fold("The difference, day by day", "difference"):
        with box:
            sentence = f"{what_if.DIFFERENCE_NOTE} {words.RANGE_NOTE}"
            show_chart(difference_chart(changed, series), sentence, f"difference-{series}")
