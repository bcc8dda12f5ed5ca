import streamlit as st

from aced.report import notices
from aced.report import stays as told
from aced.ui.page import begin_page, fold, headline, note, require_stays
from aced.ui.records import offer_own_records, show_records
from aced.ui.state import current_answer
from aced.ui.stays.opening import show_assumed_and_learned, show_changes, show_six_stays
from aced.ui.stays.views import show_comparison, show_details, show_flow, show_key_figures, show_whole_stays

project = begin_page("stays")
stays = require_stays(project)
other = current_answer().stays(project.comparison) if project.comparison else None
headline(told.headline(stays))
for sentence in notices.sentences(stays.notices):
    note(sentence)
figures, steps = st.columns(2, gap="medium")
with figures:
    show_assumed_and_learned(stays)
with steps:
    show_six_stays(stays, other)
if caveat := told.deaths_caveat(stays):
    note(f"{told.DEATHS_MARK} {caveat}")
offer_own_records(project)

st.subheader("Are stays changing?", anchor=False)
show_changes(stays)

st.subheader("Where patients go, in the fitted model", anchor=False)
show_flow(stays)

if stays.records and (box := fold("All that your patient records measure", "stay-records")):
    with box:
        show_records(stays.records)
if box := fold("The main figures, and where each comes from", "stay-figures"):
    with box:
        show_key_figures(stays)
if box := fold("Medians and quartiles, and who is still in bed", "whole-stays"):
    with box:
        show_whole_stays(stays)
if box := fold("Two fits side by side", "two-fits"):
    with box:
        show_comparison(stays, other)
if box := fold("The model's parameters", "stay-details"):
    with box:
        show_details(stays)
