"""The what-if sliders."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import streamlit as st

from aced.admissions.choice import MOST_DAYS_AHEAD
from aced.forecast.hospital import Hospital
from aced.forecast.scenario import ALL_STAGES, Change, Scenario
from aced.report import words
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT
from aced.ui.state import current_project, reset_widgets, update, widget_key

GROUP = "draft"
AT_REST = {
    "admissions": Change(what="admissions", percent=0),
    "stay": Change(what="stay", patients="recovering", percent=0),
    "deterioration": Change(what="deterioration", percent=0),
}
KIND_NAMES = {"admissions": "Admissions", "stay": "Length of stay", "deterioration": "Chance of getting worse"}
STAY_NAMES = {"recovering": "Recovery time", "declining": "Stay of declining patients", "all": "Stay of all patients"}


def scenario_controls(hospital: Hospital) -> Scenario:
    """A slider for each change, and always one of each kind."""
    draft = _with_each_kind(current_project().draft)
    changes = tuple(_change_controls(hospital, change, number) for number, change in enumerate(draft))
    if changes != draft:
        update(draft=changes)
    with st.container(horizontal=True):
        st.button("Reset", icon=":material/restart_alt:", type="tertiary", on_click=set_draft, args=((),))
        if kind := st.menu_button("Add a slider", list(AT_REST), format_func=KIND_NAMES.__getitem__, type="tertiary"):
            set_draft((*changes, AT_REST[kind]))
            st.rerun()
    return Scenario(name="This what-if", changes=tuple(change for change in changes if change.percent or change.days))


def set_draft(changes: tuple[Change, ...]) -> None:
    update(draft=changes)
    reset_widgets(GROUP)


def _with_each_kind(draft: tuple[Change, ...]) -> tuple[Change, ...]:
    missing = [change for kind, change in AT_REST.items() if kind not in {each.what for each in draft}]
    return tuple(sorted([*draft, *missing], key=lambda change: list(AT_REST).index(change.what)))


def _change_controls(hospital: Hospital, change: Change, number: int) -> Change:
    def key(name: str) -> str:
        return widget_key(f"change-{number}-{name}", GROUP)

    with st.container(gap=None):
        slider = st.container()
        options = st.empty()
    with (
        options,
        st.popover("When" if change.what == "admissions" else "When and who", type="tertiary", key=key("options")),
    ):
        fields = _timing(hospital, change, key)
        in_days = change.days is not None
        if change.what == "stay":
            fields["patients"] = st.radio(
                "Patients",
                list(STAY_NAMES),
                list(STAY_NAMES).index(change.patients),
                str.capitalize,
                key("who"),
                horizontal=True,
            )
            in_days = (
                st.radio("Change by", ["Percent", "Days"], int(in_days), key=key("unit"), horizontal=True) == "Days"
            )
        if change.what != "admissions":
            stages = st.pills(
                "Stages",
                ALL_STAGES,
                selection_mode="multi",
                default=change.stages,
                format_func=LABELS.__getitem__,
                key=key("stages"),
            )
            fields["stages"] = tuple(stage for stage in ALL_STAGES if stage in stages) or ALL_STAGES
    label = _label(Change.model_validate({"what": change.what, "percent": 0} | fields), hospital)
    if in_days:
        now, reach = float(change.days or 0), max(10.0, abs(change.days or 0))
        fields["days"] = slider.slider(label, -reach, reach, now, 0.5, "%+.1f days", key("days"))
    else:
        now = float(change.percent or 0)
        moved = slider.slider(label, -100, max(100, round(now)), round(now), 1, "%+d%%", key("percent"))
        fields["percent"] = now if moved == round(now) else float(moved)
    return Change.model_validate({"what": change.what} | fields)


def _timing(hospital: Hospital, change: Change, key: Callable[[str], str]) -> dict[str, Any]:
    now = change.first_day(hospital.last_day)
    earliest, latest = min(hospital.first_day, now), max(hospital.last_day + timedelta(MOST_DAYS_AHEAD), now)
    help_text = "A day that has passed asks what would have happened."
    start = st.date_input(
        "Starts on", now.date(), earliest.date(), latest.date(), key("start"), help_text, format=DATE_FORMAT
    )
    ramp_days = st.slider(
        "Days to reach its full size", 0, max(60, change.ramp_days), change.ramp_days, key=key("ramp")
    )
    if start == now.date():
        return {"start": change.start, "start_in_days": change.start_in_days, "ramp_days": ramp_days}
    return {"start": start, "ramp_days": ramp_days}


def _label(change: Change, hospital: Hospital) -> str:
    """The slider's name, with whatever about it is not the usual."""
    start = change.first_day(hospital.last_day)
    unusual = [
        *([words.listed([LABELS[stage] for stage in change.stages])] if change.stages != ALL_STAGES else []),
        *([f"from {words.short_day(start)}"] if (start - hospital.last_day).days != 1 else []),
        *([f"over {change.ramp_days} days"] if change.ramp_days > 1 else []),
    ]
    name = STAY_NAMES[change.patients] if change.what == "stay" else KIND_NAMES[change.what]
    return f"**{name}**" + (plain(f" ({', '.join(unusual)})") if unusual else "")
