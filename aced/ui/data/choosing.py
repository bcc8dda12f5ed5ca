"""What the counts are of: the site, the groups, the disease, the calendar, and what a weekly row means."""

import calendar
from dataclasses import replace
from typing import Any, get_args

import streamlit as st

from aced.counts.checking import read_as
from aced.counts.choices import CensusDay
from aced.counts.counts import Counts
from aced.reading.meaning.patients import patients_named
from aced.reading.meaning.sites import ALL
from aced.reading.rows.weeks import NUMBERED_WEEKS
from aced.report.calendars import calendar_name
from aced.series import CENSUS, DISEASE_LABELS, EVERYONE, ROLE_LABELS, Disease, Role
from aced.ui import state
from aced.ui.data.current import WIDGETS, adopt, adopt_one, every_group, read_again, shared_reading
from aced.ui.data.loading import offer
from aced.ui.data.place import country_choices
from aced.ui.page import note, showing_errors
from aced.workflow import calendar_of, in_country
from aced.workflow.reading import OpenData

_SEASONS = {
    None: "As in the country",
    "north": "December to February",
    "south": "June to August",
    "none": "No winter season",
}
_DATES = {
    None: "As the file says, or else its last day",
    "week_ending": "Its last day",
    "week_beginning": "Its first day",
}
_WEEK_NUMBERS = {
    None: "As the file says, or else ISO",
    "iso": "ISO: Monday to Sunday",
    "cdc": "CDC: Sunday to Saturday",
}


def site_control(opened: OpenData) -> None:
    chosen = every_group()[0].reading.sites
    labels = {ALL: "All sites, added up"} | {site.key: site.label for site in opened.sites}
    labels |= {name: name for name in chosen if name not in labels}
    key = state.widget_key("data-sites", "data-files")

    def choose() -> None:
        now = st.session_state[key]
        if sites := [ALL] if ALL in now and ALL not in chosen else [site for site in now if site != ALL]:
            offer(state.uploads(), shared_reading(opened).changed(sites=sites), opened)

    st.multiselect(
        "Site (several are added up)",
        list(labels),
        list(chosen),
        labels.__getitem__,
        key,
        on_change=choose,
        placeholder="Choose, or type to search",
        width=290,
        select_all=False,
    )


def groups_summary(opened: OpenData) -> str:
    more = len(opened.offered.keys() - {counts.group or counts.disease for counts in every_group()})
    return "Groups of patients" + (f": these files have {more} more" if more else "")


def groups_control(opened: OpenData) -> None:
    had = {counts.group or counts.disease: counts for counts in every_group()}
    now = [name for name in had if name in opened.offered]
    chosen = st.multiselect(
        "Groups to forecast",
        list(opened.offered),
        now,
        opened.offered.__getitem__,
        state.widget_key("data-groups", WIDGETS),
        help="Each is forecast on its own, and then they are added up. “All patients” gives the whole hospital's beds. "
        "For children's beds, add “Children” and the viruses in children, and then remove the rest.",
        placeholder="The usual ones",
        select_all=False,
    )
    if chosen != now:
        with showing_errors():
            groups = opened.reread(shared_reading(opened).changed(groups=chosen)).groups()
            kept, site = {counts.group: counts for counts in had.values()}, every_group()[0].site
            adopt([kept.get(each.group) or replace(each, site=site) for each in groups])


def role_controls(counts: Counts) -> None:
    """How the group's patients come, and for a wave its disease, unless its name settles that."""
    may_be_total = all(each is counts or each.role != "total" for each in every_group())
    roles = {role: label for role, label in ROLE_LABELS.items() if role != "total" or may_be_total}
    role, disease = counts.role, counts.disease
    if counts.group != EVERYONE or len(every_group()) == 1:
        label = "These patients are" + (" (judged by their counts)" if counts.role_is_judged else "")
        role = _box(label, roles, role, counts.group, 290)
    if counts.role == "wave" and counts.group != counts.disease:
        disease = _box("Their disease", DISEASE_LABELS, disease, counts.group, 260)
    if (role, disease) != (counts.role, counts.disease):
        with showing_errors():
            set_role(counts, role, disease)


def set_role(counts: Counts, role: Role, disease: Disease = "other") -> None:
    """A group that is named for a virus has that disease for as long as it is a wave."""
    disease = (patients_named(counts.group).virus if role != counts.role else None) or disease
    disease = disease if role == "wave" else "other"
    reading = counts.reading.changed(roles={counts.group: role}, disease=disease if role == "wave" else None)
    adopt_one(counts, read_as(replace(counts, role=role, role_is_judged=False, disease=disease), reading))


def calendar_summary(counts: Counts) -> str:
    weeks = [] if counts.week_ends_on is None else [f"weeks end on {calendar.day_name[counts.week_ends_on]}"]
    return "Calendar: " + "; ".join([calendar_name(calendar_of(counts)), *weeks])


def calendar_form(opened: OpenData | None) -> None:
    groups = every_group()
    first, weekly = groups[0], next((counts for counts in groups if counts.week_ends_on is not None), None)
    with st.form(state.widget_key("data-calendar", WIDGETS), border=False):
        with st.container(horizontal=True):
            country = _box("Country", country_choices(first.country), first.country)
            season = _box("Winter is in", _SEASONS, first.reading.season)
        changes = _week_controls(weekly) if weekly and opened else {}
        if weekly and not opened:
            note("The files that these data came from are not here. Upload them to read their weeks another way.")
        if not st.form_submit_button("Use this calendar", type="primary"):
            return
    with showing_errors():
        if (country, season) != (first.country, first.reading.season):
            groups = [in_country(counts, country, season) for counts in groups]
        if changes:
            read_again([counts.reading.changed(**changes) for counts in groups])
        adopt(groups)


def _week_controls(counts: Counts) -> dict[str, Any]:
    """Those of the reading's choices about weeks that were changed."""
    reading, about_dates = counts.reading, counts.notes[0].why
    days: dict[str | None, str] = {None: "As the file says, or else the week's mean", "mean": "The week's mean"}
    days |= {day: f"The count on {day.title()}" for day in get_args(CensusDay) if day != "mean"}
    chosen = {}
    with st.container(horizontal=True):
        if any(numbered in about_dates for numbered in NUMBERED_WEEKS.values()):
            chosen["week_numbers"] = _box("Weeks are numbered by", _WEEK_NUMBERS, reading.week_numbers)
        else:
            chosen["dates"] = _box("A week's date is", _DATES, reading.dates if reading.dates in _DATES else None)
        if any(series in counts.original for series in CENSUS):
            chosen["census_day"] = _box("A week's patients in bed are", days, reading.census_day)
    return {name: value for name, value in chosen.items() if value != getattr(reading, name)}


def _box(label: str, choices: dict[Any, str], now: str | None, group: str = "", width: int = 340) -> Any:
    key = state.widget_key(f"data-{label}-{group}", WIDGETS)
    return st.selectbox(label, list(choices), list(choices).index(now), choices.__getitem__, key, width=width)
