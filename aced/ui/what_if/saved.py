"""Saving, listing, uploading and downloading scenarios."""

from functools import partial

import streamlit as st

from aced.errors import InputError, validating
from aced.forecast.hospital import Hospital
from aced.forecast.scenario import Scenario, check_names
from aced.project.scenario_file import read_scenario, ready_scenarios, scenario_toml
from aced.reading.source import Source
from aced.report.what_if import describe_scenario
from aced.ui.navigation import plain
from aced.ui.page import download, note, show_error, showing_errors
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.ui.what_if.controls import set_draft

MOST_SAVED = 30


def save_form(scenario: Scenario) -> None:
    with (
        st.popover("Save", icon=":material/bookmark_add:", disabled=not scenario.changes),
        st.form("save", border=False),
    ):
        name = st.text_input("Name of the scenario", max_chars=120).strip()
        if st.form_submit_button("Save scenario", type="primary"):
            with showing_errors():
                if not name:
                    raise InputError("Give the scenario a name.")
                with validating("The scenario"):
                    _add(Scenario(name=name, changes=scenario.changes))
                st.success(plain(f"Saved “{name}”. It is under “Compare scenarios”, and in the briefing."))


def ready_menu() -> None:
    """Set the sliders from a saved or a ready scenario."""
    known = {each.name: each for each in (*ready_scenarios().values(), *current_project().scenarios)}
    if name := st.menu_button("Load", list(known), format_func=plain, icon=":material/bookmarks:"):
        set_draft(known[name].changes)
        st.rerun()


def saved_list(hospital: Hospital, most_compared: int) -> list[Scenario]:
    """The saved scenarios, with ways to add and remove them. Returns the ticked ones that this fit can run."""
    st.subheader("Saved scenarios", anchor=False)
    listed = st.container()
    _adding()
    project, chosen = current_project(), []
    unticked = [name for name in project.view.get("not-compared") or () if isinstance(name, str)]
    with listed:
        for number, scenario in enumerate(project.scenarios):
            with st.container(horizontal=True, vertical_alignment="center", border=True):
                with st.container(gap=None):
                    key = widget_key(f"compare-{scenario.name}")
                    ticked = st.checkbox(f"**{plain(scenario.name)}**", scenario.name not in unticked, key)
                    note(f"{describe_scenario(scenario, hospital.last_day)} {scenario.source}")
                download(
                    "TOML", partial(scenario_toml, scenario), f"scenario {number + 1} {scenario.name}.toml", "tertiary"
                )
                st.button(
                    "Remove", key=f"remove-scenario-{number}", type="tertiary", on_click=_remove, args=(scenario,)
                )
            if ticked == (scenario.name in unticked):
                unticked = sorted(set(unticked) ^ {scenario.name})
                update(view=current_project().view | {"not-compared": unticked})
            if ticked:
                with showing_errors():
                    scenario.first_day(hospital)
                    chosen.append(scenario)
        if len(chosen) > most_compared:
            show_error(f"Only the first {most_compared} ticked scenarios are compared. Untick some to see the others.")
    return chosen[:most_compared]


def _adding() -> None:
    saved = {each.name for each in current_project().scenarios}
    ready = {each.name: each for each in ready_scenarios().values() if each.name not in saved}
    with st.container(horizontal=True):
        name = st.menu_button("Add a ready scenario", list(ready), icon=":material/add:") if ready else None
        with st.popover("Upload a scenario", icon=":material/upload:"):
            file = st.file_uploader("Scenario file (.toml)", key=widget_key("scenario-file", "scenario-file"))
    if name or file:
        with showing_errors():
            _add(read_scenario(Source(file.name, file.getvalue())) if file and not name else ready[str(name)])
            reset_widgets("scenario-file")
            st.rerun()


def _add(scenario: Scenario) -> None:
    scenarios = (*current_project().scenarios, scenario)
    check_names(scenarios)
    if len(scenarios) > MOST_SAVED:
        raise InputError(f"A project holds {MOST_SAVED} scenarios at most. Remove one first.")
    update(scenarios=scenarios)


def _remove(scenario: Scenario) -> None:
    update(scenarios=tuple(each for each in current_project().scenarios if each != scenario))
