"""Entering the steps of escalation, and showing the advice on them."""

from typing import Any

import streamlit as st

from aced.errors import validating
from aced.report import steps
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note, say, show_table, showing_errors
from aced.ui.state import current_answer, current_project, reset_widgets, update, widget_key
from aced.workflow import Answer, Escalation, Step

GROUP, EDITED, REMOVED = "steps", "step-edited", "step-removed"


def show_steps(answer: Answer) -> None:
    show_table(steps.steps_table(answer), "The chance that each step is needed, and what to do")
    note(steps.steps_note(answer))


def steps_button() -> None:
    if st.button("Set steps", key="set-steps", icon=":material/stairs:", help="The wards that you can open, in order."):
        for key in (EDITED, REMOVED):
            st.session_state.pop(key, None)
        _steps_dialog()


@st.dialog("Steps of escalation", width="medium", on_dismiss="rerun")
def _steps_dialog() -> None:
    answer, saved = current_answer(), current_project().escalation
    note("List the beds that you can open together, such as a ward, in the order in which you would open them.")
    for number, step in enumerate(saved.steps):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(plain(steps.title_of(step)), width="stretch")
            st.button(
                "Sooner",
                f"step-sooner-{step.name}",
                on_click=_move_up,
                args=(step,),
                type="tertiary",
                disabled=not number,
            )
            st.button("Edit", f"step-edit-{step.name}", on_click=_edit, args=(step,), type="tertiary")
            st.button("Remove", f"step-remove-{step.name}", on_click=_remove, args=(step,), type="tertiary")
    if REMOVED in st.session_state:
        st.button(plain(f"Put {st.session_state[REMOVED][1].name} back"), icon=":material/undo:", on_click=_put_back)
    names = {step.name for step in saved.steps}
    if others := [steps.title_of(step) for step in answer.ladder.steps if step.name not in names]:
        say(f"From the data and the capacity's named levels: {'; '.join(others)}.")
    _step_form(answer, saved, st.session_state.get(EDITED))
    _sureness_form(saved)


def _step_form(answer: Answer, saved: Escalation, old: Step | None) -> None:
    was: dict[str, Any] = dict(old) if old else {"series": answer.lead_series}
    kinds = list(dict.fromkeys([*answer.kinds, was["series"]]))
    with st.form(widget_key("step", GROUP)):
        fields: dict[str, Any] = {}
        with st.container(horizontal=True):
            fields["name"] = st.text_input("Name", was.get("name", ""), 60, placeholder="Ward 9").strip()
            fields["series"] = st.selectbox("Kind of bed", kinds, kinds.index(was["series"]), LABELS.__getitem__)
            fields["beds"] = st.number_input("Beds", 1, 1_000_000, was.get("beds"))
        with st.container(horizontal=True):
            fields["notice_days"] = st.number_input("Days of notice", 0, 90, was.get("notice_days", 0))
            cost = f"Cost a day, in {plain(answer.request.resources.currency)}"
            fields["cost_per_day"] = st.number_input(
                cost, 0.0, 1e9, was.get("cost_per_day"), 100.0, "%g", placeholder="Its beds alone"
            )
            fields["opens"] = st.date_input("Opens on, if that is decided", was.get("opens"), format=DATE_FORMAT)
        fields["action"] = st.text_input(
            "Line of action", was.get("action", ""), 300, placeholder="Call the staff bank"
        )
        fields["is_open"] = st.checkbox("It is open now, and among the beds open", was.get("is_open", False))
        if st.form_submit_button("Save this step" if old else "Add this step", type="primary"):
            if not (fields["name"] and fields["beds"]):
                st.error("Give the step a name and its number of beds.")
                return
            listed = [fields if each == old else each for each in saved.steps]
            _save(steps=listed if old in saved.steps else [*listed, fields])


def _sureness_form(saved: Escalation) -> None:
    with st.form(widget_key("sureness", GROUP)), st.container(horizontal=True, vertical_alignment="bottom"):
        chance = "The chance, in percent, that the step is needed in a week."
        open_at = st.number_input("Open at a chance of, %", 2, 99, saved.open_at, 5, help=chance)
        close_at = st.number_input("Stand down under, %", 1, 98, saved.close_at, 5, help=chance)
        if st.form_submit_button("Save these"):
            _save(open_at=open_at, close_at=close_at)


def _save(**changes: Any) -> None:
    with showing_errors():
        with validating("Steps of escalation"):
            escalation = Escalation.model_validate(dict(current_project().escalation) | changes)
        if "steps" in changes:
            current_answer().asking(escalation=escalation).refuse_impossible_steps()
        update(escalation=escalation)
        _edit(None)
        st.rerun(scope="fragment")


def _set_steps(listed: list[Step]) -> None:
    update(escalation=current_project().escalation.model_copy(update={"steps": tuple(listed)}))


def _edit(step: Step | None) -> None:
    st.session_state[EDITED] = step
    reset_widgets(GROUP)


def _move_up(step: Step) -> None:
    listed = list(current_project().escalation.steps)
    if step in listed[1:]:
        place = listed.index(step)
        listed.insert(place - 1, listed.pop(place))
        _set_steps(listed)


def _remove(step: Step) -> None:
    listed = list(current_project().escalation.steps)
    if step in listed:
        st.session_state[REMOVED] = (listed.index(step), step)
        _set_steps([each for each in listed if each != step])


def _put_back() -> None:
    listed, removed = list(current_project().escalation.steps), st.session_state.pop(REMOVED, None)
    if removed and removed[1].name not in (each.name for each in listed):
        listed.insert(*removed)
        _set_steps(listed)
