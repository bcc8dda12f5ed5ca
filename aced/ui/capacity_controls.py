"""Entering the beds that there are."""

from datetime import timedelta

import streamlit as st

from aced.errors import InputError, validating
from aced.report import words
from aced.report.outlook import capacity_note, capacity_title
from aced.series import BEDS, LABELS
from aced.ui.downloads import ButtonKind
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note, showing_errors
from aced.ui.state import current_answer, current_project, reset_widgets, update, widget_key
from aced.workflow import USUAL_NAME, Answer, Capacity, DatedBeds, share_of_open

MOST_BEDS = 10_000_000


def capacity_button(series: str | None = None) -> None:
    kind: ButtonKind = "secondary" if current_project().capacity else "primary"
    if st.button("Set capacity", key="set-capacity", icon=":material/bed:", type=kind):
        _capacity_dialog(current_answer(), series)


@st.dialog("Capacity", width="medium", on_dismiss="rerun")
def _capacity_dialog(answer: Answer, series: str | None) -> None:
    note(f"{capacity_note(answer)} A named level above it, such as “surge”, becomes a step of escalation.")
    if "icu" not in answer.observed.series:
        note("ICU is not offered, since the data do not count all of its patients.")
    listed = st.container(gap=None)
    _capacity_form(answer, series)
    with listed:
        for number, capacity in enumerate(current_project().capacity):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(plain(capacity_title(capacity)), width="stretch")
                st.button("Remove", key=f"remove-level-{number}", type="tertiary", on_click=_remove, args=(capacity,))


def _capacity_form(answer: Answer, series: str | None) -> None:
    series = (
        next((capacity.series for capacity in reversed(current_project().capacity)), None) if series is None else series
    )
    kinds = list(dict.fromkeys([*answer.counted_beds, *(kind for kind in BEDS if kind in answer.observed.series)]))

    def label(kind: str) -> str:
        return LABELS[kind] + ("" if kind in answer.counted_beds else " (not in the data)")

    with st.form(widget_key("level", "capacity"), border=True):
        with st.container(horizontal=True):
            kind = st.selectbox("Kind of bed", kinds, kinds.index(series) if series in kinds else 0, format_func=label)
            beds = st.number_input("Number of beds", 0, MOST_BEDS, None)
            name = st.text_input("Name (optional)", max_chars=60, placeholder="surge").strip() or USUAL_NAME
        with st.container(horizontal=True):
            percent = None
            if open_beds := answer.site.open_beds:
                counts = words.listed([f"{LABELS[kind]} {words.count(beds)}" for kind, beds in open_beds.items()])
                help_text = f"It follows the beds open in your data, which are now: {counts}."
                percent = st.number_input(
                    "Or a percent of the beds open", 1, 200, None, help=help_text, placeholder="92"
                )
            first = answer.site.first_day.date()
            start = st.date_input(
                "Only from this date (optional)", None, first, first + timedelta(1000), format=DATE_FORMAT
            )
        note("When more beds open on a date, give the new total and that date, with the level's name if it has one.")
        with st.container(horizontal=True):
            saved = st.form_submit_button("Save", type="primary")
            another = st.form_submit_button("Save and add another")
    if saved and beds is None and percent is None and current_project().capacity:
        st.rerun()
    if saved or another:
        with showing_errors():
            if (beds is None) == (percent is None):
                raise InputError(
                    "Give either a number of beds or a percent." if open_beds else "Give the number of beds."
                )
            if percent is not None:
                capacity = share_of_open(open_beds, kind, percent, None if name == USUAL_NAME else name)
            else:
                with validating("Capacity"):
                    capacity = Capacity.model_validate({"series": kind, "name": name, "beds": beds})
            step = DatedBeds(start=start, beds=capacity.beds) if start else None
            on_show = dict.fromkeys(("overview-series", "what-if-series", "forecast-series", "winter-series"), kind)
            update(
                capacity=with_level(current_project().capacity, capacity, step), view=current_project().view | on_show
            )
            reset_widgets()
            st.rerun(scope="app" if saved else "fragment")


def with_level(capacities: tuple[Capacity, ...], capacity: Capacity, step: DatedBeds | None) -> tuple[Capacity, ...]:
    """A level of the same kind and name is replaced, or with `step` changed from that date on."""
    old = next((each for each in capacities if (each.series, each.name) == (capacity.series, capacity.name)), None)
    if old is None:
        if step:
            raise InputError(
                "First save this level without a date, with the beds that it has now. Then add the change."
            )
        return (*capacities, capacity)
    steps = (*(each for each in old.steps if each.start != step.start), step) if step else old.steps
    new = (old if step else capacity).model_copy(update={"steps": steps})
    return tuple(new if each is old else each for each in capacities)


def _remove(capacity: Capacity) -> None:
    update(capacity=tuple(each for each in current_project().capacity if each != capacity))
