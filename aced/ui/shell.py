"""What surrounds every page: whose work it is, the navigation and the sidebar."""

import streamlit as st

from aced.errors import InputError
from aced.project.store import Store, new_id
from aced.ui import state, work
from aced.ui.navigation import IN_SHELL, PAGES, page_file
from aced.ui.page import show_error
from aced.ui.progress import watch
from aced.ui.project_menu import earlier_work, project_menu

# Drawn here, since Streamlit fetches a named icon for the tab from the internet.
TAB_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0B5C8F"/>'
    '<path d="M3 4v8m0-2h10v2M7 7h6v3" fill="none" stroke="#fff" stroke-width="1.6"/></svg>'
)
# No one accent colour is dark enough under white text and light enough as text in the dark, so text has its own.
STYLE = """<style>
[data-testid="stSliderThumbValue"] p, button[data-variant][data-selected] p {
    color: light-dark(#0B5C8F, #9CD0F5); font-weight: 600;
}
.aced-table { overflow-x: auto; }
.aced-table table { width: 100%; border-collapse: collapse; font-size: 0.93rem; line-height: 1.35; }
.aced-table :is(th, td) { padding: 0.4rem 0.9rem 0.4rem 0; text-align: left; border-bottom: 1px solid #8884; }
.aced-table th { vertical-align: bottom; font-weight: 600; }
.aced-table td { vertical-align: top; white-space: pre-line; }
.aced-table td:first-child { min-width: 7rem; overflow-wrap: anywhere; }
</style>"""


def run_shell() -> None:
    pages = {name: st.Page(page_file(name), title=entry.title, url_path=name) for name, entry in PAGES.items()}
    # Streamlit's default page has no path of its own, so the Overview is there twice.
    home = st.Page(page_file("overview"), title=PAGES["overview"].title, url_path="home", default=True)
    page = st.navigation([*pages.values(), home], position="hidden")
    if page is home:
        pages["overview"] = home
    st.set_page_config(page_title=f"{page.title} · ACED", page_icon=TAB_ICON, layout="wide", initial_sidebar_state=236)
    st.html(STYLE)
    trouble = _settle_work()
    with st.sidebar:
        st.markdown("**ACED** · bed planning")
        # Links of our own, since Streamlit's would drop the work's id from the address.
        with st.container(gap=14):
            for name, each in pages.items():
                st.page_link(
                    each,
                    icon=f":material/{PAGES[name].icon}:",
                    query_params={"work": st.session_state["work_id"]},
                    width="stretch",
                )
        for name, job in list(state.current_work().jobs.items()):
            if job.is_active and pages.get(name) is not page:
                watch(job, key="sidebar")
        project_menu()
        earlier_work()
    notices = st.container() if trouble or state.current_work().save_error else None
    if notices:
        with notices:
            unsaved = state.current_work().save_error
            show_error(trouble or f"{unsaved} Download the project, under Project, so as not to lose it.")
    entered = IN_SHELL.set(True)
    try:
        page.run()
    finally:
        IN_SHELL.reset(entered)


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
