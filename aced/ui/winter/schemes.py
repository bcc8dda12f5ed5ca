"""The schemes of a winter plan, which are the project's saved scenarios: ticking, adding, editing and removing them."""

from datetime import date, timedelta
from typing import Any, NamedTuple

import streamlit as st

from aced.errors import InputError, validating
from aced.report import words
from aced.report.money import with_currency
from aced.report.what_if import describe_saved
from aced.series import LABELS, OTHERS, PLANNED, group_label
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note, showing_errors
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.ui.what_if.saved import with_scenario
from aced.ui.winter.controls import keep
from aced.workflow import Change, Resources, Scenario, WinterPlan

REMOVED, GROUP = "scheme-removed", "scheme"


class Kind(NamedTuple):
    title: str
    unit: str
    sign: int  # of its size, in the change
    size_title: str


KINDS = {
    "beds": Kind("Open more beds", "beds", 1, "Beds opened"),
    "free": Kind("Free beds by moving patients on", "beds", 1, "Beds freed"),
    "admissions": Kind("Prevent admissions, as a vaccine does", "percent", -1, "Percent fewer"),
    "stay": Kind("Shorten stays", "percent", -1, "Percent shorter"),
    "planned": Kind("Put off planned admissions", "per_day", -1, "Patients a day"),
}


def schemes_list(plan: WinterPlan, faults: dict[str, str]) -> None:
    """`faults` say, by name, why a scenario cannot be run."""
    answer, left_out = plan.answer, current_project().winter_plan.left_out
    for scheme in current_project().scenarios:
        with st.container(border=True, gap=None):
            with st.container(horizontal=True, vertical_alignment="center"):
                is_in, toggled = scheme.name not in left_out, tuple(sorted(set(left_out) ^ {scheme.name}))
                key = widget_key(f"scheme-{scheme.name}-{is_in}")
                st.checkbox(
                    f"**{plain(scheme.name)}**",
                    is_in,
                    key,
                    on_change=keep,
                    kwargs={"left_out": toggled},
                    width="stretch",
                )
                if st.button("Edit", f"scheme-edit-{scheme.name}", type="tertiary"):
                    _open_dialog(plan, scheme)
                st.button("Remove", f"scheme-remove-{scheme.name}", type="tertiary", on_click=_remove, args=(scheme,))
            note(f"{describe_saved(scheme, answer.site)} {_terms(scheme, answer.request.resources)}")
            if scheme.name in faults:
                st.error(plain(f"It is left out. {faults[scheme.name]}"), icon=":material/error:")
    with st.container(horizontal=True):
        if st.button("Add a scheme", icon=":material/add:", type="secondary" if plan.schemes else "primary"):
            _open_dialog(plan, None)
        if (removed := st.session_state.get(REMOVED)) and removed[0] == answer.site.name:
            st.button(plain(f"Put {removed[1].name} back"), icon=":material/undo:", on_click=_put_back)


def _terms(scheme: Scenario, resources: Resources) -> str:
    sums = [(scheme.cost, "once"), (scheme.cost_per_day, "a day")]
    return " ".join(
        [
            *(
                f"It {'costs' if amount > 0 else 'saves'} {with_currency(f'{abs(amount):,.0f}', resources)} {when}."
                for amount, when in sums
                if amount
            ),
            *([f"It has {scheme.staff:g} staff of its own."] if scheme.staff else []),
            *([f"It is {scheme.likelihood:g}% likely to be delivered."] if scheme.likelihood < 100 else []),
        ]
    )


def _remove(scheme: Scenario) -> None:
    project = current_project()
    if scheme in project.scenarios:
        st.session_state[REMOVED] = (project.fitted.name, scheme)
        update(scenarios=tuple(each for each in project.scenarios if each != scheme))
        keep(left_out=tuple(name for name in project.winter_plan.left_out if name != scheme.name))


def _put_back() -> None:
    if removed := st.session_state.get(REMOVED):
        with showing_errors():
            update(scenarios=with_scenario(removed[1]))
            del st.session_state[REMOVED]


def _open_dialog(plan: WinterPlan, old: Scenario | None) -> None:
    reset_widgets(GROUP)
    _scheme_dialog(plan, old)


def _key(name: str) -> str:
    return widget_key(f"scheme-field-{name}", GROUP)


@st.dialog("A scheme", width="medium")
def _scheme_dialog(plan: WinterPlan, old: Scenario | None) -> None:
    was, currency = old or Scenario(name="New"), plain(plan.answer.request.resources.currency)
    name = st.text_input("Name", old.name if old else "", 120, _key("name"), placeholder="Winter ward").strip()
    first = was.changes[0] if len(was.changes) == 1 else None
    if old and not (
        first
        and first.what in KINDS
        and first.unit == KINDS[first.what].unit
        and first.size * KINDS[first.what].sign > 0
    ):
        note(f"{describe_saved(old, plan.answer.site)} To change what it does, load it on the What if page.")
        change = None
    else:
        change = _change_controls(plan, first)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        fields = {
            "cost": st.number_input(
                f"Cost once, {currency}", -1e12, 1e12, float(was.cost), 1000.0, "%.0f", _key("cost")
            ),
            "cost_per_day": st.number_input(
                f"Cost a day, {currency}", -1e12, 1e12, float(was.cost_per_day), 100.0, "%.0f", _key("daily")
            ),
            "staff": st.number_input(
                "Its own staff", 0.0, 1e5, float(was.staff), 1.0, "%g", _key("staff"), "Whole-time posts."
            ),
            "likelihood": st.number_input(
                "Likely to be delivered, %", 0.0, 100.0, float(was.likelihood), 10.0, "%g", _key("likely")
            ),
        }
    if change and change["what"] == "beds":
        note("Its beds are priced and staffed as under “Set nurses and costs”. Give only further costs and staff here.")
    if st.button("Save this scheme", type="primary"):
        with showing_errors():
            _save(
                plan, old, fields | {"name": name, "source": was.source, "changes": [change] if change else was.changes}
            )
            st.rerun()


def _change_controls(plan: WinterPlan, old: Change | None) -> dict[str, Any]:
    site, today = plan.answer.site, plan.span.today
    offered = [what for what in KINDS if what != "planned" or site.total or PLANNED in site.groups or old]
    with st.container(horizontal=True):
        what = st.selectbox(
            "What it does", offered, offered.index(old.what) if old else 0, lambda each: KINDS[each].title, _key("what")
        )
        kind, fields = KINDS[what], dict[str, Any](old if old and old.what == what else {"what": what})
        size = abs(fields.get(kind.unit) or 0) or None
        if kind.unit == "beds":
            size = st.number_input(kind.size_title, 1, 1_000_000, size, key=_key(f"size-{what}"), width=150)
        else:
            most = 100.0 if kind.unit == "percent" else 1e5
            size = st.number_input(
                kind.size_title, 0.0, most, size and float(size), 1.0, "%g", _key(f"size-{what}"), width=150
            )
        fields[kind.unit] = size and kind.sign * size
    with st.container(horizontal=True):
        fields |= _whom(plan, fields)
    with st.container(horizontal=True):
        start, end = (old.first_day(today), old.last_day(today)) if old else (plan.days[0], plan.days[-1])
        earliest, latest = min(start, today).date(), max(end or start, plan.span.dates[-1]).date() + timedelta(365)
        first: date | None = st.date_input("From", start.date(), earliest, latest, _key("start"), format=DATE_FORMAT)
        last: date | None = st.date_input(
            "To", end.date() if end else None, earliest, latest, _key("end"), format=DATE_FORMAT
        )
    return fields | {"start": first, "start_in_days": 1, "end": last, "end_in_days": None}


def _whom(plan: WinterPlan, was: dict[str, Any]) -> dict[str, Any]:
    answer, site, what, fields = plan.answer, plan.answer.site, was["what"], dict[str, Any]()
    if what == "beds":
        own = "ward" if was.get("series") in (None, "hospital") else was["series"]
        kinds = list(dict.fromkeys(["ward", *(kind for kind in plan.beds if kind != "hospital"), own]))
        fields["series"] = st.selectbox("Kind of bed", kinds, kinds.index(own), LABELS.__getitem__, _key("series"))
    if what in ("admissions", "stay"):
        names = {group: group_label(group) for group in site.groups if group}
        if len(site.fits) > 1 or not names or ("group" in was and was["group"] is None):
            names[""] = words.listed([group_label(fit.group) for fit in site.fits])
        usual = (
            OTHERS if what == "stay" and site.total else plan.viruses[0].group if plan.viruses else next(iter(names))
        )
        own = (was["group"] or "") if "group" in was else usual
        groups = list(dict.fromkeys([*names, own]))
        group = st.selectbox(
            "Whose", groups, groups.index(own), lambda each: names.get(each, each), _key(f"group-{what}")
        )
        about = "A vaccine that 60% have had, and that prevents 45% of their admissions, is 45% fewer with 60% reached."
        reach = st.number_input(
            "Percent of them reached", 0.1, 100.0, float(was.get("reach") or 100), 5.0, "%g", _key("reach"), about
        )
        fields |= {"group": group or None, "reach": None if reach == 100 else reach}
        fields |= {"share": None, "stay_days": None} if group != OTHERS else {}
    lacks_planned = what == "planned" and PLANNED not in site.groups
    if lacks_planned or (fields.get("group") == OTHERS and plan.lacks_the_stay_of_others):
        resources = answer.request.resources
        stay = was.get("stay_days") or (resources.planned_stay_days if lacks_planned else resources.other_stay_days)
        about = "The data do not say, so give your own figure."
        fields["stay_days"] = (
            st.number_input(
                "Their mean stay, in days", 1.0, 120.0, stay and float(stay), 0.5, "%g", _key(f"stay-{what}"), about
            )
            or 0
        )
    return fields


def _save(plan: WinterPlan, old: Scenario | None, fields: dict[str, Any]) -> None:
    change = next((each for each in fields["changes"] if isinstance(each, dict)), None)
    lacking = {"a name": not fields["name"]}
    if change:
        lacking["its size"] = not change[KINDS[change["what"]].unit]
        lacking["its first day"] = change["start"] is None
        lacking["the patients' mean stay"] = change.get("stay_days") == 0
    if any(lacking.values()):
        raise InputError(f"Give the scheme {words.listed([name for name, lacks in lacking.items() if lacks])}.")
    with validating("The scheme"):
        scheme = Scenario.model_validate(fields)
    plan.require_usable(scheme)
    update(scenarios=with_scenario(scheme, in_place_of=old))
    renamed = {old.name: scheme.name} if old else {}
    keep(left_out=tuple(renamed.get(name, name) for name in plan.choices.left_out if old or name != scheme.name))
