"""Choosing a winter like a past one, and a what-if to apply."""

import streamlit as st

from aced.ui.navigation import plain
from aced.ui.state import current_project, remembered, reset_widgets, update, widget_key
from aced.workflow import MOST_WINTERS, NO_CHANGE, Answer, Scenario, Virus, Winter

GROUP = "winter"


def what_if_to_apply(answer: Answer) -> Scenario:
    """Any saved scenario, or the What if page's sliders as they stand."""
    moved = answer.tried("The What if sliders", answer.project.draft)
    sliders = [moved] if moved.changes else []
    known = {"No change": NO_CHANGE} | {each.name: each for each in (*answer.project.scenarios, *sliders)}
    if len(known) == 1:
        return NO_CHANGE
    names = list(known)

    def box(name: str, key: str) -> str:
        return st.selectbox("What if", names, names.index(name), key=key, label_visibility="collapsed", width=260)

    return known[remembered("winter-what-if", names[0], box, names)]


def past_winter_controls(virus: Virus) -> Winter | None:
    """The winter being tried, if there is one; and those saved, to remove."""
    years, saved = virus.past_years[::-1], current_project().winters
    if not years:
        return None
    winter = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        year = st.pills("Add a winter like", years, format_func=virus.name_of, key=widget_key("like", GROUP))
        if year is not None:
            shift = st.slider("Earlier or later", -8, 8, 0, format="%+d weeks", key=widget_key("shift", GROUP))
            percent = st.slider("Smaller or larger", -75, 150, 0, 5, "%+d%%", widget_key("size", GROUP))
            winter = Winter(kind="like", year=year, shift_weeks=shift, size=1 + percent / 100)
            is_full = len(saved) >= MOST_WINTERS
            st.button(
                "Save",
                icon=":material/bookmark_add:",
                disabled=winter in saved or is_full,
                help=f"A project holds {MOST_WINTERS}. Remove one first." if is_full else None,
                on_click=_keep,
                args=((*saved, winter),),
            )
    with st.container(horizontal=True):
        for number, each in enumerate(saved):
            rest = (*saved[:number], *saved[number + 1 :])
            label = plain(f"Remove a{each.title(virus.history)[1:]}")
            st.button(
                label, f"remove-winter-{number}", type="tertiary", icon=":material/close:", on_click=_keep, args=(rest,)
            )
    return winter


def _keep(winters: tuple[Winter, ...]) -> None:
    update(winters=winters)
    reset_widgets(GROUP)
