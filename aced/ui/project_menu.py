"""Open and delete a project, and find the way back to earlier ones."""

import streamlit as st

from aced.reading.source import Source
from aced.report import words
from aced.ui import state
from aced.ui.navigation import go_to, plain
from aced.ui.page import note, showing_errors
from aced.ui.work import Work, delete_work
from aced.workflow import Store, is_id, new_id, read_project

COOKIE = "aced_work"
MOST_REMEMBERED = 5


def project_menu() -> None:
    if st.button("Project", icon=":material/folder_open:", width="stretch", help="Open another, or delete this one"):
        _project_dialog()


@st.dialog("Project", width="medium")
def _project_dialog() -> None:
    work = state.current_work()
    note("Your work is saved on this machine as you go. This page's address leads back to it, so keep that private.")
    file = st.file_uploader("Open a project (.aced)", key=state.widget_key("project-file"))
    if file is not None:
        with showing_errors():
            state.open_copy(read_project(Source(file.name, file.getvalue())))
            go_to("overview")
    with st.expander("Delete this work"):
        note("This removes the project, its uploaded files and its share links from this machine, for good.")
        if st.button("Delete for good", icon=":material/delete:"):
            delete_work(work)
            state.switch_to(new_id())
            go_to("overview")


def earlier_work() -> None:
    """The browser remembers its last few ids, so yesterday's project is one press away without its address."""
    work, store = state.current_work(), Store.of_user()
    from_cookie = [each for each in str(st.context.cookies.get(COOKIE, "")).split(".") if is_id(each)]
    known = list(dict.fromkeys([work.id, *st.session_state.get("remembered_work", from_cookie)]))
    st.session_state["remembered_work"] = known = known[: MOST_REMEMBERED + 1]
    others = {each: about for each in known[1:] if (about := store.about(each))}
    if others:
        note("Earlier in this browser")
    for work_id, (site, saved) in others.items():
        label = plain(f"{site[:40]}, {words.short_day(saved)} {saved:%H.%M}")
        if st.button(label, key=f"earlier-{work_id}", type="tertiary", icon=":material/history:"):
            with showing_errors():
                state.switch_to(work_id)
                go_to("overview")
    _remember(work, list(others))


def _remember(work: Work, others: list[str]) -> None:
    cookie = f"{COOKIE}={'.'.join([work.id, *others])}; max-age=31536000; path=/; samesite=strict"
    st.html(f"<script>document.cookie = {cookie!r}</script>", unsafe_allow_javascript=True)
