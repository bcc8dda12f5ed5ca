"""What it would take, and scenarios side by side. Each is a fragment, so that a control redraws nothing else."""

from collections.abc import Sequence

import streamlit as st

from aced.charts.frame import Size
from aced.charts.what_if import scenarios_chart
from aced.decisions.capacity import Capacity, beds_enough, beds_to_add
from aced.decisions.impact import compare
from aced.decisions.remedy import cut
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook, forecast, forecast_all
from aced.report import actions, outlook, what_if, words
from aced.report.basis import what_if_caveats
from aced.report.what_if import now_or_later
from aced.ui.capacity_controls import capacity_button
from aced.ui.navigation import plain
from aced.ui.page import answer, note, say, show_chart, show_table
from aced.ui.resource_controls import resources_button
from aced.ui.state import current_project, remembered, reset_widgets, update
from aced.ui.what_if.controls import figures_form, set_draft
from aced.ui.what_if.levers import NAMES
from aced.ui.what_if.saved import saved_list
from aced.ui.what_if.trying import choose_beds

VIEWS = ("Try a change", "What would it take?", "Compare scenarios")
MOST_COMPARED = 6


@st.fragment
def what_would_it_take(hospital: Hospital, ahead: Outlook) -> None:
    project, result, opening = current_project(), forecast(hospital, ahead), st.container()
    capacities, resources = project.capacity, project.resources
    controls, results = st.columns([1, 2.25], gap="medium")
    with controls:
        capacity = _choose_level(capacities, outlook.lead_series(result, capacities)) if capacities else None
        confidence = _slider("confidence", "How safe", 50, 99, 90, "%d%%") / 100
        if capacity:
            start_in_days = _slider("remedy-start", "Days until action starts", 1, 28, 1, "%d")
            ramp_days = _slider("remedy-ramp", "Days to reach the full cut", 0, 30, 0, "%d")
        with st.container(horizontal=True):
            capacity_button(hospital, primary=not capacities)
            resources_button()
    with opening:
        if capacity:
            answer(actions.describe_beds_to_add(result, capacity, resources, confidence))
        else:
            series = outlook.lead_series(result, ())
            answer(outlook.describe_beds_enough(result, series, beds_enough(result, series, confidence), confidence))
    with results:
        if capacity is None:
            say("Set a capacity to see the smallest cut that would keep within it.")
        elif beds_to_add(result, capacity, confidence):
            _cuts(hospital, ahead, capacity, confidence, start_in_days, ramp_days)
        st.subheader("Week by week", anchor=False)
        own = [capacity] if capacity else []
        show_table(actions.weeks_table(result, own, resources, confidence), "What to have ready each week")
        series = capacity.series if capacity else series
        note(" ".join([actions.weeks_note(resources, confidence), *outlook.beside_the_answer(project, result, series)]))


def _cuts(hospital: Hospital, ahead: Outlook, capacity: Capacity, confidence: float, start: int, ramp: int) -> None:
    resources = current_project().resources
    levers = what_if.levers_of(hospital, resources)
    st.subheader("Or, with no more beds", anchor=False)
    with st.spinner("Searching for the smallest cuts…"):
        pairs = [
            now_or_later(hospital, ahead, capacity, confidence, lever, start, ramp, resources)
            for lever, lacking in levers.items()
            if not lacking
        ]
    if pairs:
        show_table(what_if.remedy_table(pairs, hospital, confidence), "The smallest cut that is enough alone")
        note(" ".join(["Each cut is on its own.", *what_if_caveats(hospital), what_if.CAUSE_NOTE]))
    with st.container(horizontal=True):
        cuts = {f"{now.percent}% off {what_if.LEVERS[now.lever]}": now for now, _ in pairs if now.percent}
        if cuts and (chosen := st.menu_button("Show it on the chart", list(cuts), icon=":material/show_chart:")):
            set_draft((cut(cuts[chosen].lever, cuts[chosen].percent or 0, start, ramp),))
            update(view=current_project().view | {"what-if": VIEWS[0], "what-if-series": capacity.series})
            reset_widgets()
            st.rerun()
        for lever, lacking in levers.items():
            if lacking:
                with st.popover(plain(f"Try {NAMES[lever].lower()}"), icon=":material/add:"):
                    note(f"The data do not say {lacking}. Give your own figures.")
                    figures_form(lever, f"figures-{lever}")


@st.fragment
def compare_scenarios(hospital: Hospital, ahead: Outlook) -> None:
    opening, results = st.container(), st.container()
    chosen = saved_list(hospital, ahead, MOST_COMPARED)
    project = current_project()
    if not chosen:
        with opening:
            answer("There are no scenarios to compare yet.")
            say("Add a ready one below, or save your own under “Try a change”.")
        return
    with results:
        series = choose_beds(hospital, ahead, project.capacity)
        forecasts = forecast_all(hospital, ahead, chosen)
        impacts = [compare(forecasts[0], each, project.capacity) for each in forecasts[1:]]
        headline = what_if.describe_best(impacts, series)
        caption = " ".join(["Each line is a middle estimate.", *what_if_caveats(hospital), what_if.CAUSE_NOTE])
        chart = scenarios_chart(forecasts, series, project.capacity, Size(320))
        show_chart(chart, headline, f"scenarios-{series}", caption=caption)
        show_table(what_if.side_by_side(impacts, series, project.resources), "The scenarios side by side")
        note(f"{what_if.describe_period(impacts[0])} {words.RANGE_NOTE} {actions.MONEY_NOTE}")
        resources_button()
    with opening:
        answer(headline)


def _choose_level(capacities: Sequence[Capacity], series: str) -> Capacity:
    names = [outlook.capacity_title(capacity) for capacity in capacities]
    first = next(name for name, capacity in zip(names, capacities, strict=True) if capacity.series == series)
    chosen = remembered(
        "remedy-level", first, lambda name, key: st.selectbox("Stay within", names, names.index(name), key=key), names
    )
    return capacities[names.index(chosen)]


def _slider(name: str, label: str, low: int, high: int, usual: int, shown_as: str) -> int:
    return remembered(
        name,
        usual,
        lambda value, key: st.slider(label, low, high, value, format=shown_as, key=key),
        range(low, high + 1),
    )
