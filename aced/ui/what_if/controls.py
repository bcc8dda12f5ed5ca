"""The what-if sliders."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import streamlit as st

from aced.report import words
from aced.report.what_if import LACKING
from aced.series import EVERYONE, LABELS, PLANNED, group_label
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note
from aced.ui.resource_controls import field_control, save_resources
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.ui.what_if import sliders
from aced.workflow import ALL_STAGES, MOST_DAYS_AHEAD, Answer, Change, Scenario, SiteFit, change_from

GROUP = "draft"
FIGURES_NEEDED = {"planned": ("planned_share", "planned_stay_days"), "discharge": ("other_stay_days",)}
UNITS = {"percent": "Percent", "days": "Days", "per_day": "Patients a day", "beds": "Beds"}
Key = Callable[[str], str]


def scenario_controls(answer: Answer, series: str) -> Scenario:
    """A slider for each change."""
    offered = sliders.at_rest(answer.site, series)
    draft = sliders.with_usual(answer.project.draft, offered)
    with st.container(gap="xsmall"):
        changes = tuple(_lever(answer, draft, number, answer.busiest(series).high) for number in range(len(draft)))
    if changes != draft:
        update(draft=changes)
    with st.container(horizontal=True):
        by_title = {change.title: change for change in offered.values()}
        if title := st.menu_button("Add a slider", list(by_title), type="tertiary"):
            set_draft((*changes, by_title[title]))
            st.rerun()
        st.button("Reset", icon=":material/restart_alt:", type="tertiary", on_click=set_draft, args=((),))
    return answer.tried("This what-if", changes)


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


def _lever(answer: Answer, draft: tuple[Change, ...], number: int, patients: float) -> Change:
    site, change, lever = answer.site, draft[number], sliders.lever_of(draft[number])
    before, after = draft[:number], draft[number + 1 :]

    def key(name: str) -> str:
        return widget_key(f"change-{number}-{lever or change.what}-{dict(change).get('series', 'ward')}-{name}", GROUP)

    with st.container(gap=None, key=f"lever-{number}"):
        row = st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="xsmall")
        if lever and answer.lacks(lever) and not dict(change)["stay_days"]:
            row.markdown(f"**{plain(change.title)}**", width="stretch")
            with row.popover("Set up", key=key("set-up")):
                note(f"The data do not say {LACKING[lever]}. Give your own figures.")
                figures_form(lever, key("figures"))
            return change
        with row.container(gap=None).popover(_label(change, site), type="tertiary", key=key("options"), wrap=True):
            changed = change_from(
                dict(change) | _timing(site, change, key) | _who(site, change, key) | _measure(change, key)
            )
            if lever and not (lever == "planned" and PLANNED in site.groups):
                figures_form(lever, key("figures"))
            st.button("Remove", key("remove"), icon=":material/close:", on_click=set_draft, args=((*before, *after),))
        if (_label(changed, site), changed.unit) != (
            _label(change, site),
            change.unit,
        ):  # the label above is drawn already
            update(draft=(*before, changed, *after))
            st.rerun()
        return _sized(changed, sliders.name_of(changed, site), patients, row, key)


def _sized(change: Change, name: str, patients: float, row: Any, key: Key) -> Change:
    """A box to type in and a slider, each of which moves the other."""
    unit, size, state = change.unit, change.size, st.session_state
    shown, step = (float(size), 0.5) if unit in ("days", "per_day") else (round(size), 1)
    typed, slid = key(f"typed-{unit}"), key(unit)
    low, high = state.setdefault(key(f"range-{unit}"), sliders.size_range(change, patients))
    if unit == "beds":  # more may be typed than the slider reaches
        high = max(high, state.get(typed) or 0)
        state[key("range-beds")] = (low, high)
    state.setdefault(typed, state.setdefault(slid, shown))

    def copy(source: str, target: str) -> None:
        state[target] = state[source] or 0 * step

    row.number_input(
        plain(f"{name}, in {UNITS[unit].lower()}"),
        low,
        1_000_000 if unit == "beds" else high,
        step=step,
        format="%g" if step < 1 else None,
        key=typed,
        on_change=copy,
        args=(typed, slid),
        label_visibility="collapsed",
        width=72,
    )
    row.markdown({"beds": "&nbsp;", "days": "d", "percent": "%", "per_day": "/d"}[unit], width=16)
    looks = {"beds": "%+d", "days": "%+.1f days", "percent": "%+d%%", "per_day": "%+.1f a day"}[unit]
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
    return change if moved == shown else change_from(dict(change) | {unit: moved})


def _timing(site: SiteFit, change: Change, key: Key) -> dict[str, Any]:
    now, is_growth = change.first_day(site.last_day), change.what == "growth"
    earliest = min(change.earliest_start(site), now)
    latest = max(site.last_day + timedelta(MOST_DAYS_AHEAD), now)
    help_text = None if is_growth else "A day that has passed asks what would have happened."
    start = st.date_input(
        "Starts on", now.date(), earliest.date(), latest.date(), key("start"), help_text, format=DATE_FORMAT
    )
    fields: dict[str, Any] = {} if start == now.date() else {"start": start, "start_in_days": 1}
    was = last.date() if (last := change.last_day(site.last_day)) else None
    end = st.date_input(
        "Ends on (optional)", was, min(earliest.date(), was or start), None, key("end"), format=DATE_FORMAT
    )
    fields |= {} if end == was else {"end": end, "end_in_days": None}
    if not is_growth:
        most = max(60, change.ramp_days)
        fields["ramp_days"] = st.slider("Days to reach its full size", 0, most, change.ramp_days, key=key("ramp"))
    return fields


def _who(site: SiteFit, change: Change, key: Key) -> dict[str, Any]:
    own, fields = dict(change), dict[str, Any]()
    if "group" not in own or "share" in own:
        return fields
    if len(site.fits) > 1:
        names = [fit.group for fit in site.fits]
        groups, every = list(dict.fromkeys([EVERYONE, *names, own["group"] or EVERYONE])), map(group_label, names)
        labels = {group: group_label(group) for group in groups} | {EVERYONE: words.listed(list(every))}
        group = st.selectbox("Group", groups, groups.index(own["group"] or EVERYONE), labels.__getitem__, key("group"))
        fields["group"] = None if group == EVERYONE else group
    if "patients" in own:
        courses = ["recovering", "declining", "all"]
        fields["patients"] = st.radio(
            "Patients", courses, courses.index(own["patients"]), str.capitalize, key("who"), horizontal=True
        )
    if "stages" in own:
        stages = st.pills(
            "Stages",
            ALL_STAGES,
            selection_mode="multi",
            default=own["stages"],
            format_func=LABELS.__getitem__,
            key=key("stages"),
        )
        fields["stages"] = tuple(stage for stage in ALL_STAGES if stage in stages) or ALL_STAGES
    return fields


def _measure(change: Change, key: Key) -> dict[str, Any]:
    """Its unit, and how many of the patients it reaches."""
    units = [unit for unit in UNITS if unit in type(change).model_fields]
    unit = change.unit
    if len(units) > 1:
        unit = st.radio("Change by", units, units.index(unit), UNITS.__getitem__, key("unit"), horizontal=True)
    fields: dict[str, Any] = {} if unit == change.unit else dict.fromkeys(units) | {unit: 0}
    if unit not in ("percent", "days"):
        return fields | {"reach": None}
    help_text = "A vaccine that 60% have had, and that prevents 45% of their admissions, is −45% with a reach of 60%."
    reach = st.number_input(
        "Percent of the patients reached", 0.1, 100.0, change.reach or 100.0, 5.0, "%g", key("reach"), help_text
    )
    return fields | {"reach": None if reach == 100 else reach}


def _label(change: Change, site: SiteFit) -> str:
    unusual = sliders.unusual_about(change, site)
    return f"**{plain(sliders.name_of(change, site))}**" + (plain(f" ({unusual})") if unusual else "")
