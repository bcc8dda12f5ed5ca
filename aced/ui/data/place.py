"""Where the site is: asked once if the data do not tell."""

import streamlit as st

from aced.counts.places import countries, name_of
from aced.phrases import listed
from aced.ui import state
from aced.ui.data.current import WIDGETS, adopt, every_group
from aced.ui.page import showing_errors
from aced.workflow import in_country, lacks_a_country

_DECLINED = "country-declined"  # kept with the view, since no result changes


def country_question() -> None:
    """Nothing waits for the answer."""
    project, groups = state.current_project(), every_group()
    if not lacks_a_country(groups[0]) or project.view.get(_DECLINED):
        return
    sets = ["its winter", "its public holidays", *(["the currency"] if project.currency_follows_country else [])]
    assumed = "" if groups[0].reading.season else " Until you say, ACED assumes a northern winter."
    with st.container(border=True):
        st.markdown(f":material/help: **Which country is this site in?** That sets {listed(sets)}.{assumed}")
        with st.container(horizontal=True, vertical_alignment="center"):
            chosen = st.selectbox(
                "Country of this site",
                countries(),
                None,
                name_of,
                state.widget_key("data-ask-country", WIDGETS),
                placeholder="Choose, or type to search",
                label_visibility="collapsed",
                width=340,
            )
            declined = st.button("I would rather not say", type="tertiary")
    if declined:
        state.update(view=project.view | {_DECLINED: True})
        st.rerun()
    if chosen:
        with showing_errors():
            adopt([in_country(counts, chosen, counts.reading.season) for counts in groups])


def country_choices(now: str) -> dict[str, str]:
    """With a region that a command gave."""
    return {"": "Not given"} | {code: name_of(code) for code in (*countries(), now) if code}
