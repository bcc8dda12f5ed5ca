"""What it would take, and scenarios side by side. Each is a fragment, so that a control redraws nothing else."""

from collections.abc import Callable, Sequence

import streamlit as st

from aced.charts.frame import Size
from aced.charts.what_if import scenarios_chart
from aced.report import actions, money, outlook, what_if, words
from aced.ui.capacity_controls import capacity_button
from aced.ui.navigation import plain
from aced.ui.page import headline, note, say, show_chart, show_table, slider
from aced.ui.resource_controls import resources_button
from aced.ui.state import current_answer, current_project, remembered, reset_widgets, update
from aced.ui.step_controls import show_steps, steps_button
from aced.ui.what_if.controls import figures_form, set_draft
from aced.ui.what_if.saved import saved_list
from aced.ui.what_if.trying import choose_beds, try_a_change
from aced.workflow import CUTS, Answer, Capacity, cut

MOST_COMPARED = 6


@st.fragment
def what_would_it_take() -> None:
    answer, opening = current_answer(), st.container()
    controls, results = st.columns([1, 2.25], gap="medium")
    with controls:
        capacity = _choose_level(answer.capacities, risk.capacity) if (risk := answer.risk()) else None
        answer = answer.asking(confidence=slider("confidence", "How safe", range(50, 100), 90, format="%d%%") / 100)
        if capacity:
            start_in_days = slider("remedy-start", "Days until action starts", range(1, 29), 1)
            ramp_days = slider("remedy-ramp", "Days to reach the full cut", range(31), 0)
        with st.container(horizontal=True):
            capacity_button()
            steps_button()
            resources_button()
    series = capacity.series if capacity else answer.lead_series
    with opening:
        headline(
            actions.describe_beds_to_add(answer, capacity) if capacity else outlook.describe_beds_enough(answer, series)
        )
    with results:
        if capacity is None:
            say("Set a capacity to see the smallest cut that would keep within it.")
        elif answer.beds_to_add(capacity):
            _cuts(answer, capacity, start_in_days, ramp_days)
        if answer.advice:
            st.subheader("Steps of escalation", anchor=False)
            show_steps(answer)
        st.subheader("Week by week", anchor=False)
        show_table(actions.weeks_table(answer), "What to have ready each week")
        note(" ".join([actions.weeks_note(answer), *outlook.beside_the_figures(answer, series)]))


def _cuts(answer: Answer, capacity: Capacity, start: int, ramp: int) -> None:
    st.subheader("Or, with no more beds", anchor=False)
    with st.spinner("Searching for the smallest cuts…"):
        pairs = answer.remedies(capacity, start, ramp)
    if pairs:
        show_table(what_if.remedy_table(answer, pairs), "The smallest cut that is enough alone")
        note(" ".join(["Each cut is on its own.", *what_if.caveats(answer)]))
    with st.container(horizontal=True):
        cuts = {f"{now.percent}% off {what_if.LEVERS[now.lever]}": now for now, _ in pairs if now.percent}
        if cuts and (chosen := st.menu_button("Show it on the chart", list(cuts), icon=":material/show_chart:")):
            set_draft((cut(cuts[chosen].lever, cuts[chosen].percent or 0, start, ramp),))
            update(view=current_project().view | {"what-if": next(iter(VIEWS)), "what-if-series": capacity.series})
            reset_widgets()
            st.rerun()
        for lever in filter(answer.lacks, answer.levers):
            with st.popover(plain(f"Try {CUTS[lever].title.lower()}"), icon=":material/add:"):
                note(f"The data do not say {what_if.LACKING[lever]}. Give your own figures.")
                figures_form(lever, f"figures-{lever}")


@st.fragment
def compare_scenarios() -> None:
    opening, results = st.container(), st.container()
    chosen = saved_list(current_answer(), MOST_COMPARED)
    if not chosen:
        with opening:
            headline("There are no scenarios to compare yet.")
            say("Add a ready one below, or save your own under “Try a change”.")
        return
    answer = current_answer().asking(scenarios=chosen)
    with results:
        series = choose_beds(answer)
        sentence = what_if.describe_best(answer, series)
        caption = " ".join(["Each line is a middle estimate.", *what_if.caveats(answer)])
        show_chart(scenarios_chart(answer, series, Size(320)), sentence, f"scenarios-{series}", caption=caption)
        show_table(what_if.side_by_side(answer, series), "The scenarios side by side")
        costs = money.money_note(answer.request.resources)
        note(f"{what_if.describe_period(answer.scenarios)} {words.RANGE_NOTE} {costs}")
        resources_button()
    with opening:
        headline(sentence)


def _choose_level(capacities: Sequence[Capacity], pressing: Capacity) -> Capacity:
    names = [outlook.capacity_title(capacity) for capacity in capacities]
    first = outlook.capacity_title(pressing)
    chosen = remembered(
        "remedy-level", first, lambda name, key: st.selectbox("Stay within", names, names.index(name), key=key), names
    )
    return capacities[names.index(chosen)]


VIEWS: dict[str, Callable[[], None]] = {
    "Try a change": try_a_change,
    "What would it take?": what_would_it_take,
    "Compare scenarios": compare_scenarios,
}
