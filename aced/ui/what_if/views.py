"""The three things to do on the What if page. Each is a fragment, so that a control redraws nothing else."""

from collections.abc import Sequence

import streamlit as st

from aced.charts.what_if import difference_chart, scenario_chart, scenarios_chart
from aced.decisions.capacity import Capacity, beds_enough
from aced.decisions.impact import compare
from aced.decisions.remedy import cut
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook, forecast, forecast_all
from aced.report import outlook, what_if, words
from aced.report.what_if import now_or_later
from aced.ui.capacity_controls import capacity_button
from aced.ui.navigation import link, plain
from aced.ui.page import answer, choose_series, note, say, show_chart, show_table, showing_errors
from aced.ui.state import current_project, remembered, reset_widgets, update
from aced.ui.what_if.controls import scenario_controls, set_draft
from aced.ui.what_if.saved import ready_menu, save_form, saved_list

VIEWS = ("Try a change", "What would it take?", "Compare scenarios")
MOST_COMPARED = 6


@st.fragment
def try_a_change(hospital: Hospital, ahead: Outlook) -> None:
    capacities, opening = current_project().capacity, st.container()
    controls, results = st.columns([1, 2.3], gap="medium")
    with controls:
        scenario = scenario_controls(hospital)
        with st.container(horizontal=True):
            save_form(scenario)
            ready_menu()
        link("forecast", "Set a weekly growth, or more beds")
    with results, showing_errors():
        series = _choose_beds(hospital, ahead, capacities)
        baseline, changed = forecast_all(hospital, ahead, [scenario])
        impact = compare(baseline, changed, capacities)
        with opening:
            answer(what_if.describe_impact(impact, series))
        change = what_if.describe_scenario(scenario, hospital.last_day)
        sentence = f"{change} {what_if.CAUSE_NOTE} " if scenario.changes else ""
        sentence += " ".join([outlook.describe_admissions(impact.baseline), *outlook.cautions(impact.baseline)])
        show_chart(scenario_chart(impact, series, capacities), sentence, f"what-if-{series}")
        if scenario.changes:
            show_chart(
                difference_chart(impact, series), what_if.describe_differences(impact, series), f"difference-{series}"
            )
            show_table(what_if.impact_table(impact, [series]), "The scenario against no change")
            note(f"{what_if.describe_period(impact)} {words.RANGE_NOTE} {what_if.DIFFERENCE_NOTE}")


@st.fragment
def what_would_it_take(hospital: Hospital, ahead: Outlook) -> None:
    capacities, result, opening = current_project().capacity, forecast(hospital, ahead), st.container()
    controls, results = st.columns([1, 2.3], gap="medium")
    with controls:
        capacity = _choose_level(capacities, outlook.lead_series(result, capacities)) if capacities else None
        confidence = _slider("confidence", "Confidence", 50, 99, 90, "%d%%") / 100
        if capacity:
            start_in_days = _slider("remedy-start", "Days until action starts", 1, 28, 1, "%d")
            ramp_days = _slider("remedy-ramp", "Days to reach the full cut", 0, 30, 0, "%d")
        capacity_button(hospital, primary=not capacities)
    kinds = dict.fromkeys([*([capacity.series] if capacity else []), *outlook.measured_beds(hospital)])
    enough = [
        outlook.describe_beds_enough(result, kind, beds_enough(result, kind, confidence), confidence) for kind in kinds
    ]
    if capacity is None:
        with opening:
            answer(enough[0] if enough else "Set a capacity first.")
        with results:
            for sentence in [*enough[1:], "Set a capacity to see the smallest cut that would keep within it."]:
                say(sentence)
        return

    with results, st.spinner("Searching for the smallest cuts…"):
        pairs = [
            now_or_later(hospital, ahead, capacity, confidence, each, start_in_days, ramp_days)
            for each, lacking in what_if.levers_of(hospital, current_project().resources).items()
            if not lacking
        ]
    with opening:
        answer(what_if.describe_remedy(pairs[0], hospital, ahead, capacity, confidence))
    with results:
        show_table(what_if.remedy_table(pairs, hospital), "The smallest cut of each kind that is enough alone")
        cuts = {f"{now.percent}% off {what_if.LEVERS[now.lever]}": now for now, _ in pairs if now.percent}
        if cuts and (chosen := st.menu_button("Show it on the chart", list(cuts), icon=":material/show_chart:")):
            set_draft((cut(cuts[chosen].lever, cuts[chosen].percent or 0, start_in_days, ramp_days),))
            update(view=current_project().view | {"what-if": VIEWS[0], "what-if-series": capacity.series})
            reset_widgets()
            st.rerun()
        st.markdown(f"**Or more beds.** {plain(enough[0])}")
        note(" ".join([outlook.describe_admissions(result), *outlook.cautions(result), what_if.CAUSE_NOTE]))
        if enough[1:]:
            with st.expander("Enough beds of the other kinds"):
                for sentence in enough[1:]:
                    say(sentence)


@st.fragment
def compare_scenarios(hospital: Hospital, ahead: Outlook) -> None:
    opening, results = st.container(), st.container()
    chosen = saved_list(hospital, MOST_COMPARED)
    capacities = current_project().capacity
    if not chosen:
        with opening:
            answer(
                "There are no scenarios to compare yet. Add a ready one below, or save your own under “Try a change”."
            )
        return
    with results:
        series = _choose_beds(hospital, ahead, capacities)
        forecasts = forecast_all(hospital, ahead, chosen)
        impacts = [compare(forecasts[0], each, capacities) for each in forecasts[1:]]
        show_table(what_if.side_by_side(impacts, series), "The scenarios side by side")
        note(f"{what_if.describe_period(impacts[0])} {words.RANGE_NOTE}")
        sentence = f"Each line is a scenario's middle estimate. {what_if.CAUSE_NOTE}"
        show_chart(scenarios_chart(forecasts, series, capacities), sentence, f"scenarios-{series}")
    with opening:
        answer(what_if.describe_best(impacts, series))


def _choose_beds(hospital: Hospital, ahead: Outlook, capacities: Sequence[Capacity]) -> str:
    lead = outlook.lead_series(forecast(hospital, ahead), capacities)
    kinds = dict.fromkeys([*outlook.measured_beds(hospital), *(capacity.series for capacity in capacities)])
    return choose_series("what-if-series", list(kinds) or ["hospital"], lead)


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
