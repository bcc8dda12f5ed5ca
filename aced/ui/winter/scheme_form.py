"""Adding a scheme to the winter plan, and editing one.

Its boxes have no bounds, since one that is out of bounds would keep its old value without a word.
"""

from datetime import date, timedelta
from typing import Any, NamedTuple

import streamlit as st

from aced.errors import InputError, validating
from aced.report import words
from aced.report.what_if import describe_saved
from aced.series import LABELS, OTHERS, PLANNED, group_label
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note, showing_errors
from aced.ui.state import reset_widgets, update, widget_key
from aced.ui.what_if.saved import with_scenario
from aced.ui.winter.controls import keep
from aced.workflow import Change, Scenario, WinterPlan

GROUP = "scheme"
ANY_DAY = date(1900, 1, 1), date(2200, 1, 1)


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


def open_scheme_form(plan: WinterPlan, old: Scenario | None) -> None:
    reset_widgets(GROUP)
    _scheme_dialog(plan, old)


def _key(name: str) -> str:
    return widget_key(f"scheme-field-{name}", GROUP)


def _number(title: str, value: float | None, name: str, about: str | None = None) -> float | None:
    shown = None if value is None else float(value)
    return st.number_input(title, None, None, shown, 1.0, "%.12g", _key(name), about)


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
        titles = {
            "cost": f"Cost once, {currency}",
            "cost_per_day": f"Cost a day, {currency}",
            "staff": "Its own whole-time staff",
            "likelihood": "Likely to be delivered, %",
        }
        fields: dict[str, Any] = {name: _number(title, getattr(was, name), name) for name, title in titles.items()}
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
        size = _number(kind.size_title, abs(fields.get(kind.unit) or 0) or None, f"size-{what}") or 0
        fields[kind.unit] = kind.sign * (int(size) if size == int(size) and kind.unit == "beds" else size)
    with st.container(horizontal=True):
        fields |= _whom(plan, fields)
    with st.container(horizontal=True):
        start, end = (old.first_day(today), old.last_day(today)) if old else (plan.days[0], plan.days[-1])
        first = st.date_input("From", start.date(), *ANY_DAY, _key("start"), format=DATE_FORMAT)
        last = st.date_input("To", end.date() if end else None, *ANY_DAY, _key("end"), format=DATE_FORMAT)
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
        reach = _number("Percent of them reached", was.get("reach") or 100, "reach", about)
        fields |= {"group": group or None, "reach": None if reach == 100 else reach}
        fields |= {"share": None, "stay_days": None} if group != OTHERS else {}
    lacks_planned = what == "planned" and PLANNED not in site.groups
    if lacks_planned or (fields.get("group") == OTHERS and plan.lacks_the_stay_of_others):
        resources = answer.request.resources
        stay = was.get("stay_days") or (resources.planned_stay_days if lacks_planned else resources.other_stay_days)
        about = "The data do not say, so give your own figure."
        fields["stay_days"] = _number("Their mean stay, in days", stay, f"stay-{what}", about) or 0
    return fields


def _save(plan: WinterPlan, old: Scenario | None, fields: dict[str, Any]) -> None:
    needs = {
        "a name": fields["name"],
        "a likelihood of 0% to 100%": 0 <= fields["likelihood"] <= 100,
        "0 staff or more": fields["staff"] >= 0,
    }
    for change in (each for each in fields["changes"] if isinstance(each, dict)):
        kind, tomorrow = KINDS[change["what"]], (plan.span.today + timedelta(1)).date()
        size, was_begun = kind.sign * change[kind.unit], old in plan.begun
        needs |= {
            "its size": size > 0,
            "a whole number of beds": kind.unit != "beds" or isinstance(size, int),
            "a size of 100% at most": kind.unit != "percent" or size <= 100,
            "a reach of over 0%, up to 100%": change.get("reach") is None or 0 < change["reach"] <= 100,
            "a mean stay of 1 to 120 days": change.get("stay_days") is None or 1 <= change["stay_days"] <= 120,
            f"a first day from {words.full_day(tomorrow)} on": change["start"]
            and (was_begun or change["start"] >= tomorrow),
            "a last day after its first": not (change["start"] and change["end"] and change["end"] < change["start"]),
        }
    if not all(needs.values()):
        raise InputError(f"Give the scheme {words.listed([name for name, is_met in needs.items() if not is_met])}.")
    with validating("The scheme"):
        scheme = Scenario.model_validate(fields)
    if not scheme.is_outrun_by(plan.answer.site):
        plan.require_usable(scheme)
    update(scenarios=with_scenario(scheme, in_place_of=old))
    # A new name takes over the ticks of the old, and none that a removed scheme left behind.
    for field in ("left_out", "running"):
        names = getattr(plan.choices, field)
        others = [name for name in names if name not in (scheme.name, old and old.name)]
        keep(**{field: (*others, *([scheme.name] if old and old.name in names else []))})
