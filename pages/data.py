import streamlit as st

from aced.ui import data_views as views
from aced.ui.data_editing import cell_form, column_form, column_notes, newer_file
from aced.ui.data_loading import loader, opened_files, read_pending, show_trouble
from aced.ui.page import answer, begin_page, say
from aced.ui.state import widget_key

project = begin_page("data")
dataset = project.dataset

if pending := read_pending():
    show_trouble(pending)
    loader()
    st.stop()

top = st.container()
window, opened = views.fitted_window(project), opened_files()
with top:
    if dataset.synthetic:
        answer("You are looking at a synthetic example. Give ACED your own daily counts to plan for your site.")
        loader()
        st.subheader("The example's data", anchor=False)
    (say if dataset.synthetic else answer)(views.opening_sentence(project, window))

with st.container(horizontal=True):
    views.next_step(project, window)
    if not dataset.synthetic:
        with st.popover("Add a newer file", icon=":material/update:", key=widget_key("data-add")):
            newer_file(dataset)
        with st.popover("Use other data", icon=":material/upload:", key=widget_key("data-other")):
            loader()

with st.container(horizontal=True, vertical_alignment="bottom"):
    if opened and len(opened.sites) > 1:
        views.site_control(dataset, opened)
    views.date_controls(project, window)
    shown = views.days_to_show(dataset, window)
views.charts(dataset, window, shown)
views.findings(dataset, window)
with st.expander("Correct a count, or leave out a day or a series"):
    cell_form(dataset)

column_notes(dataset, opened)
with st.expander("Change how the columns are read"):
    column_form(dataset, opened)
