"""What surrounds every page: whose work it is, the navigation and the sidebar."""

from functools import cache
from importlib.resources import files

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from aced.errors import InputError
from aced.reading.source import Source
from aced.report import words
from aced.ui import state, work
from aced.ui.navigation import IN_SHELL, PAGES, SECTIONS, go_to, page_file, plain
from aced.ui.page import note, show_error, showing_errors
from aced.ui.progress import watch
from aced.ui.work import Work, delete_work
from aced.workflow import Store, is_id, new_id, read_project

COOKIE = "aced_work"
MOST_REMEMBERED = 5

# Drawn here, since Streamlit fetches a named icon for the tab from the internet.
TAB_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0B5C8F"/>'
    '<path d="M3 4v8m0-2h10v2M7 7h6v3" fill="none" stroke="#fff" stroke-width="1.6"/></svg>'
)


def run_shell() -> None:
    pages = {name: st.Page(page_file(name), title=entry.title, url_path=name) for name, entry in PAGES.items()}
    # Streamlit's default page has no path of its own, so the Overview is there twice.
    home = st.Page(page_file("overview"), title=PAGES["overview"].title, url_path="home", default=True)
    page = st.navigation([*pages.values(), home], position="hidden")
    if page is home:
        pages["overview"] = home
    st.set_page_config(page_title=f"{page.title} · ACED", page_icon=TAB_ICON, layout="wide", initial_sidebar_state=224)
    st.html(_styles())
    trouble = _settle_work()
    with st.sidebar:
        st.html('<p class="aced-brand"><b>ACED</b> bed planning</p>')
        _links(pages)
        for name, job in list(state.current_work().jobs.items()):
            if job.is_active and pages.get(name) is not page:
                watch(job, key="sidebar")
        project_menu()
        earlier_work()
        st.html(f"<script>{_asset('ui/pictures.js')}</script>", unsafe_allow_javascript=True)
    notices = st.container() if trouble or state.current_work().save_error else None
    if notices:
        with notices:
            unsaved = state.current_work().save_error
            show_error(trouble or f"{unsaved} Download the project, under Export, so as not to lose it.")
    entered = IN_SHELL.set(True)
    try:
        page.run()
    finally:
        IN_SHELL.reset(entered)


def _links(pages: dict[str, StreamlitPage]) -> None:
    """Our own, since Streamlit's would drop the work's id from the address."""
    work = {"work": st.session_state["work_id"]}
    for section in SECTIONS:
        with st.container(gap=12):
            st.html(f'<p class="aced-section">{section}</p>')
            for name, entry in PAGES.items():
                if entry.section == section:
                    st.page_link(pages[name], icon=f":material/{entry.icon}:", query_params=work, width="stretch")


def _styles() -> str:
    return f"<style>{_asset('report/templates/tiles.css')}{_asset('ui/styles.css')}</style>"


@cache
def _asset(path: str) -> str:
    return files("aced").joinpath(path).read_text(encoding="utf-8")


def _settle_work() -> str:
    """Take the work that the address names, or a private copy of a shared one, or new work. Says what went wrong."""
    shared, named, trouble = st.query_params.get("share"), st.query_params.get("work", ""), ""
    try:
        if shared is not None:
            state.open_copy(Store.of_user().shared(shared))
        elif "work_id" not in st.session_state and work.exists(named):
            state.switch_to(named)
        elif "work_id" not in st.session_state and named:
            trouble = state.LOST
    except InputError as error:
        trouble = str(error)
    if "work_id" not in st.session_state:  # never an id that came from outside, which someone else could know
        state.switch_to(new_id())
    if shared is not None or named != st.session_state["work_id"]:
        st.query_params.from_dict({"work": st.session_state["work_id"]})
    state.current_work()
    return trouble or state.take_notice()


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
