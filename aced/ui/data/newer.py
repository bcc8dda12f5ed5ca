"""Next week's file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aced.phrases import listed
from aced.reading.source import Source
from aced.report import words
from aced.series import LABELS, group_label
from aced.ui import state
from aced.ui.addresses import fetch_newer_button
from aced.ui.data.current import WIDGETS, every_group, forget_opened
from aced.ui.data.loading import uploaded
from aced.ui.data.views import fit_and_show
from aced.ui.navigation import plain
from aced.ui.page import note, say, show_table, showing_errors
from aced.workflow.reading import NotTheSameSite, Update, read_newer, with_updates

_MOST_REVISIONS_SHOWN = 12


def newer_file() -> None:
    key = state.widget_key("data-newer", WIDGETS)
    st.file_uploader(
        "It is read as the last one was. Capacity, assumptions and scenarios are kept.",
        accept_multiple_files=True,
        key=key,
    )
    if sources := uploaded(key):
        with showing_errors():
            offer_update(sources)


def newer_from_address(below: DeltaGenerator) -> None:
    """One press, unless there is a doubt or nothing new, which is said `below`."""
    key = state.widget_key("data-fetched", WIDGETS)
    if just_fetched := fetch_newer_button(every_group()[0], below):
        st.session_state[key] = just_fetched
    if key in st.session_state:
        with below, showing_errors():
            offer_update(st.session_state[key], at_once=bool(just_fetched))


def offer_update(sources: Sequence[Source], at_once: bool = False) -> None:
    """Say what these files change, with a button that takes them."""
    try:
        updates = [read_newer(counts, sources) for counts in every_group()]
    except NotTheSameSite as doubt:
        st.warning(plain(str(doubt)), icon=":material/warning:")
        if not st.checkbox("It is the same site", key=state.widget_key(f"data-same-{hash(tuple(sources))}", WIDGETS)):
            return
        updates = [read_newer(counts, sources, same_site=True) for counts in every_group()]
    texts = dict.fromkeys(update.text for update in updates)
    for text in texts:
        names = listed([group_label(update.counts.group) for update in updates if update.text == text])
        say(text if len(texts) == 1 else f"{names}: {text}")
    _revisions(updates)
    is_news = any(update.new_days or update.revisions for update in updates)
    if is_news and (at_once or st.button("Use it and fit again", type="primary", icon=":material/play_arrow:")):
        project = with_updates(state.current_project(), updates)
        state.update(groups=project.groups, settings=project.settings)
        # Files that lack the earlier days could not give these data again.
        state.current_work().save(sources if all(update.is_whole for update in updates) else ())
        forget_opened()
        state.reset_widgets()
        fit_and_show()


def _revisions(updates: list[Update]) -> None:
    revisions = [(each, update.counts.group) for update in updates for each in update.revisions]
    rows = [
        (
            words.full_day(each.day),
            LABELS[each.series] + (f", {group_label(group)}" if len(updates) > 1 else ""),
            *("none" if np.isnan(count) else words.count(count) for count in (each.old, each.new)),
        )
        for each, group in sorted(revisions, key=lambda entry: entry[0].day, reverse=True)[:_MOST_REVISIONS_SHOWN]
    ]
    if rows:
        show_table(pd.DataFrame(rows, columns=["Revised", "Series", "Was", "Now"]), "The latest revised counts")
    if len(revisions) > len(rows):
        note(f"These are the latest {len(rows)} of {len(revisions):,} revised counts.")
