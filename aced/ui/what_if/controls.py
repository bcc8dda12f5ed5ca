"""The what-if sliders."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import streamlit as st

from aced.admissions.choice import MOST_DAYS_AHEAD
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import PLANNED
from aced.forecast.scenario import ALL_STAGES, Change, Scenario
from aced.report import words
from aced.report.what_if import describe_change, levers_of
from aced.series import EVERYONE, LABELS, OTHERS, group_label
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note
from aced.ui.resource_controls import field_control, save_resources
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.ui.what_if import levers
from aced.ui.what_if.levers import FIGURES_NEEDED, NAMES, STAY_NAMES, kind_of

GROUP = "draft"
Key = Callable[[str], str]


def scenario_controls(hospital: Hospital, series: str, patients: float) -> Scenario:
    """A slider for each change. `patients` is about how many there are in the kind of bed on show."""
    project = current_project()
    offered = levers.at_rest(hospital, project.resources, series)
    draft = levers.with_usual(project.draft, offered)
    with st.container(gap="xsmall"):
        changes = tuple(_lever(hospital, draft, number, patients) for number in range(len(draft)))
    if changes != draft:
        update(draft=changes)
    with st.container(horizontal=True):
        if kind := st.menu_button("Add a slider", list(offered), format_func=NAMES.__getitem__, type="tertiary"):
            set_draft((*changes, offered[kind]))
            st.rerun()
        st.button("Reset", icon=":material/restart_alt:", type="tertiary", on_click=set_draft, args=((),))
    moved = (levers.with_figures(each, hospital, project.resources) for each in changes if not each.changes_nothing)
    return Scenario(name="This what-if", changes=tuple(moved))


def set_draft(changes: tuple[Change, ...]) -> None:
    update(draft=changes)
    reset_widgets(GROUP)


def figures_form(lever: str, key: str) -> None:
    """What a lever needs where the data lack it."""
    with st.form(key, border=False):
        saved = current_project().resources
        fields = {name: field_control(saved, name, f"{key}-{name}") for name in FIGURES_NEEDED[lever]}
        if st.form_submit_button("Use these figures", type="primary"):
            save_resources(fields)


def _lever(hospital: Hospital, draft: tuple[Change, ...], number: int, patients: float) -> Change:
    change, kind = draft[number], kind_of(draft[number])
    without = (*draft[:number], *draft[number + 1 :])

    def key(name: str) -> str:
        return widget_key(f"change-{number}-{kind}-{change.series}-{name}", GROUP)

    if kind not in NAMES:  # made elsewhere, and without a size to slide
        with st.container(horizontal=True, vertical_alignment="center"):
            note(words.capitalised(describe_change(change, hospital.last_day)))
            st.button("Remove", key("remove"), type="tertiary", on_click=set_draft, args=(without,))
        return change
    lacking = next(
        (what for lever, what in levers_of(hospital, current_project().resources).items() if lever == kind), ""
    )
    with st.container(gap=None, key=f"lever-{number}"):
        row = st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall")
        if lacking and not change.stay_days:
            row.markdown(f"**{plain(NAMES[kind])}**", width="stretch")
            with row.popover("Set up", key=key("set-up")):
                note(f"The data do not say {lacking}. Give your own figures.")
                figures_form(kind, key("figures"))
            return change
        heading = row.container(gap=None)
        with heading.popover(_label(change, hospital), type="tertiary", key=key("options"), wrap=True):
            fields = dict(change) | _timing(hospital, change, key) | _who(hospital, change, key)
            if kind in FIGURES_NEEDED and not (kind == "planned" and PLANNED in hospital.groups):
                figures_form(kind, key("figures"))
            st.button("Remove", key("remove"), icon=":material/close:", on_click=set_draft, args=(without,))
        changed = Change.model_validate(fields)
        if _label(changed, hospital) != _label(change, hospital):  # the label above is drawn already
            update(draft=(*draft[:number], changed, *draft[number + 1 :]))
            st.rerun()
        return _sized(changed, levers.name_of(changed, hospital), patients, row, key)


def _sized(change: Change, name: str, patients: float, row: Any, key: Key) -> Change:
    """A box to type in and a slider, each of which moves the other."""
    unit = next(each for each in ("beds", "days", "percent") if getattr(change, each) is not None)
    size, state = getattr(change, unit), st.session_state
    shown, step = (float(size), 0.5) if unit == "days" else (round(size), 1)
    typed, slid = key(f"typed-{unit}"), key(unit)
    low, high = state.setdefault(key(f"range-{unit}"), levers.size_range(change, patients))
    if unit == "beds":  # more may be typed than the slider reaches
        high = max(high, state.get(typed) or 0)
        state[key("range-beds")] = (low, high)
    state.setdefault(typed, state.setdefault(slid, shown))

    def copy(source: str, target: str) -> None:
        state[target] = state[source] or 0 * step

    row.number_input(
        plain(f"{name}, in {unit}"),
        low,
        1_000_000 if unit == "beds" else high,
        step=step,
        format="%g" if unit == "days" else None,
        key=typed,
        on_change=copy,
        args=(typed, slid),
        label_visibility="collapsed",
        width=72,
    )
    row.markdown({"beds": "&nbsp;", "days": "d", "percent": "%"}[unit], width=16)
    looks = {"beds": "%+d", "days": "%+.1f days", "percent": "%+d%%"}[unit]
    moved = st.slider(
        plain(name),
        low,
        high,
        step=step,
        format=looks,
        key=slid,
        on_change=copy,
        args=(slid, typed),
        label_visibility="collapsed",
    )
    return change if moved == shown else Change.model_validate(dict(change) | {unit: moved})


def _timing(hospital: Hospital, change: Change, key: Key) -> dict[str, Any]:
    now, is_growth = change.first_day(hospital.last_day), change.what == "growth"
    earliest = min(hospital.last_day + timedelta(1) if is_growth else hospital.first_day, now)
    latest = max(hospital.last_day + timedelta(MOST_DAYS_AHEAD), now)
    help_text = None if is_growth else "A day that has passed asks what would have happened."
    start = st.date_input(
        "Starts on", now.date(), earliest.date(), latest.date(), key("start"), help_text, format=DATE_FORMAT
    )
    fields: dict[str, Any] = {} if start == now.date() else {"start": start, "start_in_days": 1}
    if not is_growth:
        most = max(60, change.ramp_days)
        fields["ramp_days"] = st.slider("Days to reach its full size", 0, most, change.ramp_days, key=key("ramp"))
    return fields


def _who(hospital: Hospital, change: Change, key: Key) -> dict[str, Any]:
    kind, fields = kind_of(change), dict[str, Any]()
    if kind in ("beds", *FIGURES_NEEDED) or change.group == OTHERS:
        return fields
    if len(hospital.fits) > 1:
        names = [fit.counts.group for fit in hospital.fits]
        groups, every = list(dict.fromkeys([EVERYONE, *names, change.group or EVERYONE])), map(group_label, names)
        labels = {group: group_label(group) for group in groups} | {EVERYONE: words.listed(list(every))}
        group = st.selectbox("Group", groups, groups.index(change.group or EVERYONE), labels.__getitem__, key("group"))
        fields["group"] = None if group == EVERYONE else group
    if kind == "stay":
        courses = list(STAY_NAMES)
        fields["patients"] = st.radio(
            "Patients", courses, courses.index(change.patients), str.capitalize, key("who"), horizontal=True
        )
        was_in_days = change.days is not None
        in_days = (
            st.radio("Change by", ["Percent", "Days"], int(was_in_days), key=key("unit"), horizontal=True) == "Days"
        )
        if in_days != was_in_days:
            fields |= {"days": 0, "percent": None} if in_days else {"days": None, "percent": 0}
    if kind in ("stay", "deterioration"):
        stages = st.pills(
            "Stages",
            ALL_STAGES,
            selection_mode="multi",
            default=change.stages,
            format_func=LABELS.__getitem__,
            key=key("stages"),
        )
        fields["stages"] = tuple(stage for stage in ALL_STAGES if stage in stages) or ALL_STAGES
    return fields


def _label(change: Change, hospital: Hospital) -> str:
    unusual = levers.unusual_about(change, hospital)
    return f"**{plain(levers.name_of(change, hospital))}**" + (plain(f" ({unusual})") if unusual else "")
