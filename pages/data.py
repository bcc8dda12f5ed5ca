import streamlit as st

from aced.ui.data import choosing, corrections, findings, place, views
from aced.ui.data.columns import column_form, column_notes
from aced.ui.data.current import opened_files
from aced.ui.data.dates import date_controls, windows_of
from aced.ui.data.loading import loader, read_pending, show_trouble
from aced.ui.data.newer import newer_file, newer_from_address
from aced.ui.page import begin_page, choose_group, headline, say
from aced.ui.records import show_records
from aced.ui.state import widget_key

project = begin_page("data")
counts = project.counts

if pending := read_pending():
    show_trouble(pending)
    loader()
    st.stop()

windows, opened = windows_of(project), opened_files()
remarks = findings.remarks(windows, opened)
if counts.synthetic:
    headline("You are looking at a synthetic example. Give ACED your own counts to plan for your site.")
    loader()
    st.subheader("The example's data", anchor=False)
(say if counts.synthetic else headline)(
    views.opening_sentence(project, windows, sum(each.is_doubt for each in remarks))
)
views.show_faults(windows)
findings.show_doubts(remarks)
place.country_question()

buttons, below = st.container(horizontal=True), st.container()
with buttons:
    views.next_step(project, windows)
    newer_from_address(below)
    if not counts.synthetic:
        with st.popover("Add a newer file", icon=":material/update:", key=widget_key("data-add")):
            newer_file()
        with st.popover("Use other data", icon=":material/upload:", key=widget_key("data-other")):
            loader()

with st.container(horizontal=True, vertical_alignment="bottom"):
    if opened and len(opened.sites) > 1:
        choosing.site_control(opened)
    choose_group(project, with_everyone=True)
    choosing.role_controls(counts)
    date_controls(project, windows)
    shown = views.days_to_show(counts, windows)
views.charts(counts, windows, shown)
findings.show_the_rest(remarks)

if counts.records:
    with st.expander("What the patient records measure"):
        show_records(counts.records)

st.subheader("Change something", anchor=False)
if opened and len(opened.offered) > 1:
    with st.expander(choosing.groups_summary(opened)):
        choosing.groups_control(opened)
with st.expander(choosing.calendar_summary(counts)):
    choosing.calendar_form(opened)
with st.expander("Mark the last days as incomplete, or leave out a stretch"):
    corrections.incomplete_form(counts)
    corrections.range_form(counts)
with st.expander("Correct a count, or leave out a day or a series"):
    corrections.cell_form(counts)
with st.expander("Change how the columns are read"):
    column_form(counts, opened)

column_notes(counts, opened)
