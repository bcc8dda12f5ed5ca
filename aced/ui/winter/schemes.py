"""The list of a winter plan's schemes, which are the project's saved scenarios."""

from functools import partial

import streamlit as st

from aced.report import words
from aced.report.money import in_full
from aced.report.what_if import describe_saved
from aced.ui.navigation import plain
from aced.ui.page import note, showing_errors
from aced.ui.state import current_project, update, widget_key
from aced.ui.what_if.saved import with_scenario
from aced.ui.winter.controls import keep
from aced.ui.winter.scheme_form import open_scheme_form
from aced.workflow import Scenario, WinterPlan

REMOVED = "scheme-removed"


def schemes_list(plan: WinterPlan, faults: dict[str, str]) -> None:
    """`faults` say, by name, why a scenario cannot be run."""
    site = plan.answer.site
    for scheme in current_project().scenarios:
        with st.container(border=True, gap=None):
            with st.container(horizontal=True, vertical_alignment="center"):
                _tick(f"**{plain(scheme.name)}**", scheme, "left_out", means_listed=False)
                if st.button("Edit", f"scheme-edit-{scheme.name}", type="tertiary"):
                    open_scheme_form(plan, scheme)
                st.button("Remove", f"scheme-remove-{scheme.name}", type="tertiary", on_click=_remove, args=(scheme,))
            note(f"{describe_saved(scheme, site)} {_terms(plan, scheme)}")
            if scheme in plan.begun and not scheme.is_outrun_by(site):
                _tick("It is running, and the counts show its effect already", scheme, "running", means_listed=True)
            if scheme.name in faults:
                st.error(plain(f"It is left out. {faults[scheme.name]}"), icon=":material/error:")
    with st.container(horizontal=True):
        if st.button("Add a scheme", icon=":material/add:", type="secondary" if plan.schemes else "primary"):
            open_scheme_form(plan, None)
        if (removed := st.session_state.get(REMOVED)) and removed[0] == site.name:
            st.button(plain(f"Put {removed[2].name} back"), icon=":material/undo:", on_click=_put_back)


def _tick(label: str, scheme: Scenario, field: str, means_listed: bool) -> None:
    """For a list of names among the plan's choices."""
    names = getattr(current_project().winter_plan, field)
    is_ticked, toggled = (scheme.name in names) == means_listed, tuple(sorted(set(names) ^ {scheme.name}))
    key = widget_key(f"scheme-{field}-{scheme.name}-{is_ticked}")
    st.checkbox(label, is_ticked, key, on_change=keep, kwargs={field: toggled}, width="stretch")


def _terms(plan: WinterPlan, scheme: Scenario) -> str:
    amount = partial(in_full, resources=plan.answer.request.resources)
    own = [f"{amount(each)} {when}" for each, when in ((scheme.cost, "once"), (scheme.cost_per_day, "a day")) if each]
    costs = plan.costs.get(scheme.name, [])
    in_all, posts = sum(round(each.money) for each in costs), max((each.posts for each in costs), default=scheme.staff)
    said = {
        f"Its own cost is {words.listed(own)}.": own,
        f"With any beds that it opens, the months of this plan come to {amount(in_all)}.": in_all,
        f"It needs {posts:,g} whole-time staff.": posts > 0,
        f"It is {scheme.likelihood:g}% likely to be delivered.": scheme.likelihood < 100,
    }
    return " ".join(sentence for sentence, applies in said.items() if applies)


def _remove(scheme: Scenario) -> None:
    project = current_project()
    if scheme in project.scenarios:
        st.session_state[REMOVED] = (project.fitted.name, project.scenarios.index(scheme), scheme)
        update(scenarios=tuple(each for each in project.scenarios if each != scheme))


def _put_back() -> None:
    if removed := st.session_state.get(REMOVED):
        with showing_errors():
            _, place, scheme = removed
            *rest, _ = with_scenario(scheme)
            update(scenarios=(*rest[:place], scheme, *rest[place:]))
            del st.session_state[REMOVED]
