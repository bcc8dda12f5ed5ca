import streamlit as st

from aced.report.track_record import describe_accuracy, describe_verdict
from aced.ui.page import begin_page, headline, say
from aced.ui.progress import current_job, watch
from aced.ui.track_record.others import show_others
from aced.ui.track_record.views import JOB, choose_checked, invite, show_details, show_record, show_standing

project = begin_page("track_record")

if (job := current_job(JOB)) and job.is_active:
    headline("Going back to past dates to see what ACED would have said. You can use the other pages meanwhile.")
    watch(job)
    st.stop()

opening = st.container()
checked = choose_checked(project)
record = checked.record
if record is None:
    with opening:
        invite(checked)
else:
    show_standing(checked, record)
    series = show_record(record)
    with opening:
        headline(describe_verdict(record, series))
        say(describe_accuracy(record, series))
if len(checked.groups) == 1 and checked.groups[0].counts.role != "total":
    show_others(project.changed(focus=checked.groups[0].counts.group))
if record is not None:
    show_details(checked, record, series)
