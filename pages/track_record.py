import streamlit as st

from aced.report.track_record import describe_accuracy
from aced.ui.page import answer, begin_page
from aced.ui.progress import current_job, watch
from aced.ui.track_record.others import show_others
from aced.ui.track_record.views import JOB, invite, show_details, show_record, show_standing

project = begin_page("track_record")
record, job = project.track_record, current_job(JOB)

if job and job.is_active:
    answer("Going back to past dates to see what ACED would have said. You can use the other pages meanwhile.")
    watch(job)
    st.stop()

if record is None:
    invite(project)
    show_others(project)
else:
    opening = st.container()
    show_standing(project, record)
    series = show_record(record)
    with opening:
        answer(describe_accuracy(record, series))
    show_others(project)
    show_details(project, record, series)
