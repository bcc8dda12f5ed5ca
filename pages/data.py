import streamlit as st

from aced.ui.data import views
from aced.ui.data.editing import cell_form, column_form, column_notes, newer_file
from aced.ui.data.loading import loader, opened_files, read_pending, show_trouble
from aced.ui.page import answer, begin_page, say
from aced.ui.state import widget_key

project = begin_page("data")
counts = project.counts

if pending := read_pending():
    show_trouble(pending)
    loader()
    st.stop()

top = st.container()
window, opened = views.fitted_window(project), opened_files()
with top:
    if counts.synthetic:
        answer("You are looking at a synthetic example. Give ACED your own daily counts to plan for your site.")
        loader()
        st.subheader("The example's data", anchor=False)
    (say if counts.synthetic else answer)(views.opening_sentence(project, window))

with st.container(horizontal=True):
    views.next_step(project, window)
    if not counts.synthetic:
        with st.popover("Add a newer file", icon=":material/update:", key=widget_key("data-add")):
            newer_file(counts)
        with st.popover("Use other data", icon=":material/upload:", key=widget_key("data-other")):
            loader()

with st.container(horizontal=True, vertical_alignment="bottom"):
    if opened and len(opened.sites) > 1:
        views.site_control(counts, opened)
    views.date_controls(project, window)
    shown = views.days_to_show(counts, window)
views.charts(counts, window, shown)
views.findings(counts, window)
with st.expander("Correct a count, or leave out a day or a series"):
    cell_form(counts)

column_notes(counts, opened)
with st.expander("Change how the columns are read"):
    column_form(counts, opened)
