"""Saving, listing, uploading and downloading scenarios."""

from contextlib import suppress
from functools import partial

import streamlit as st

from aced.errors import InputError, validating
from aced.reading.source import Source
from aced.report import words
from aced.report.money import money
from aced.report.what_if import describe_saved
from aced.ui.navigation import plain
from aced.ui.page import download, note, show_error, showing_errors
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.ui.what_if.controls import set_draft
from aced.workflow import (
    Answer,
    Resources,
    Scenario,
    SiteFit,
    check_names,
    read_scenario,
    ready_scenarios,
    scenario_toml,
)

MOST_SAVED = 30


def save_form(scenario: Scenario, site: SiteFit) -> None:
    """Its key changes at each save, which shuts it and clears the name."""
    if saved := st.session_state.pop("just-saved", ""):
        st.toast(plain(f"Saved “{saved}”. It is under “Compare scenarios”, and in the briefing."))
    key = widget_key("save", "save")
    with (
        st.popover("Save", icon=":material/bookmark_add:", disabled=not scenario.changes, key=key),
        st.form(f"{key}-form", border=False),
    ):
        name = st.text_input("Name of the scenario", max_chars=120).strip()
        costs = _cost_controls(scenario)
        floating = [change for change in scenario.changes if change.start is None and change.what != "growth"]
        keeps_dates = bool(floating) and st.checkbox(
            f"Keep the start on {words.day(floating[0].first_day(site.last_day))}. Otherwise it follows the data, "
            "and moves on at each update."
        )
        if st.form_submit_button("Save scenario", type="primary"):
            with showing_errors():
                if not name:
                    raise InputError("Give the scenario a name.")
                changes = [
                    each.dated(site.last_day) if keeps_dates and each in floating else each for each in scenario.changes
                ]
                with validating("The scenario"):
                    _add(Scenario.model_validate({"name": name, "changes": changes} | costs))
                st.session_state["just-saved"] = name
                reset_widgets("save")
                st.rerun()


def _cost_controls(scenario: Scenario) -> dict[str, float]:
    currency = plain(current_project().resources.currency)
    titles = {"cost": f"Its own cost, once ({currency})", "cost_per_day": f"And each day ({currency})"}
    with st.container(horizontal=True):
        return {
            name: st.number_input(title, -1e12, 1e12, float(getattr(scenario, name)), 1000.0, "%.0f", width=180)
            for name, title in titles.items()
        }


def ready_menu(site: SiteFit) -> None:
    """Set the sliders from a saved or a ready scenario."""
    known = {each.name: each for each in (*_ready(site), *current_project().scenarios)}
    if known and (name := st.menu_button("Load", list(known), format_func=plain, icon=":material/bookmarks:")):
        set_draft(known[name].changes)
        st.rerun()


def _ready(site: SiteFit) -> list[Scenario]:
    """Those about patients whom these data have."""
    usable = []
    for scenario in ready_scenarios().values():
        with suppress(InputError):
            for change in scenario.changes:
                change.moves(site)
            usable.append(scenario)
    return usable


def saved_list(answer: Answer, most_compared: int) -> list[Scenario]:
    """The saved scenarios, with ways to add and remove them. Returns the ticked ones that this fit can run."""
    st.subheader("Saved scenarios", anchor=False)
    listed = st.container()
    _adding(answer.site)
    project, chosen = current_project(), []
    unticked = [name for name in project.view.get("not-compared") or () if isinstance(name, str)]
    with listed:
        for number, scenario in enumerate(project.scenarios):
            with st.container(border=True, gap=None):
                with st.container(horizontal=True, vertical_alignment="center"):
                    key = widget_key(f"compare-{scenario.name}")
                    ticked = st.checkbox(
                        f"**{plain(scenario.name)}**", scenario.name not in unticked, key, width="stretch"
                    )
                    _cost_menu(scenario, project.resources)
                    file_name = f"scenario {number + 1} {scenario.name}.toml"
                    download("TOML", partial(scenario_toml, scenario), file_name, "tertiary")
                    st.button(
                        "Remove", f"remove-scenario-{number}", type="tertiary", on_click=_remove, args=(scenario,)
                    )
                note(describe_saved(scenario, answer.site))
            if ticked == (scenario.name in unticked):
                unticked = sorted(set(unticked) ^ {scenario.name})
                update(view=current_project().view | {"not-compared": unticked})
            if ticked:
                with showing_errors():
                    answer.asking(scenarios=[scenario]).side_by_side()  # refused here, beside its name
                    chosen.append(scenario)
        if len(chosen) > most_compared:
            show_error(f"Only the first {most_compared} ticked scenarios are compared. Untick some to see the others.")
    return chosen[:most_compared]


def _cost_menu(scenario: Scenario, resources: Resources) -> None:
    given = [
        f"{money(amount, resources)}{when}"
        for amount, when in ((scenario.cost, ""), (scenario.cost_per_day, " a day"))
        if amount
    ]
    label = f"Costs {words.listed(given)}" if given else "Add its cost"
    with st.popover(plain(label), type="tertiary"), st.form(f"cost-{scenario.name}-{label}", border=False):
        costs = _cost_controls(scenario)
        if st.form_submit_button("Save cost", type="primary"):
            costed = scenario.model_copy(update=costs)
            update(scenarios=tuple(costed if each == scenario else each for each in current_project().scenarios))
            st.rerun()


def _adding(site: SiteFit) -> None:
    saved = {each.name for each in current_project().scenarios}
    ready = {each.name: each for each in _ready(site) if each.name not in saved}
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
    update(scenarios=with_scenario(scenario))


def with_scenario(scenario: Scenario, in_place_of: Scenario | None = None) -> tuple[Scenario, ...]:
    """The project's scenarios with this one."""
    saved = current_project().scenarios
    scenarios = tuple(scenario if each == in_place_of else each for each in saved)
    scenarios += () if in_place_of in saved else (scenario,)
    check_names(scenarios)
    if len(scenarios) > MOST_SAVED:
        raise InputError(f"A project holds {MOST_SAVED} scenarios at most. Remove one first.")
    return scenarios


def _remove(scenario: Scenario) -> None:
    update(scenarios=tuple(each for each in current_project().scenarios if each != scenario))
