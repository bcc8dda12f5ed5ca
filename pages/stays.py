import streamlit as st

from aced.report import stays
from aced.ui.page import answer, begin_page, fold, note, require_fit
from aced.ui.records import offer_own_records, show_records
from aced.ui.stays.opening import show_assumed_and_learned, show_changes, show_six_stays
from aced.ui.stays.views import show_comparison, show_details, show_flow, show_key_figures, show_whole_stays

project = begin_page("stays")
fit = require_fit(project)
answer(stays.headline(fit))
figures, steps = st.columns(2, gap="medium")
with figures:
    show_assumed_and_learned(fit)
with steps:
    show_six_stays(fit, project.comparison)
if caveat := stays.deaths_caveat(fit):
    note(f"{stays.DEATHS_MARK} {caveat}")
offer_own_records(project)

st.subheader("Are stays changing?", anchor=False)
show_changes(fit)

st.subheader("Where patients go, in the fitted model", anchor=False)
show_flow(fit)

if fit.counts.records and (box := fold("All that your patient records measure", "stay-records")):
    with box:
        show_records(fit.counts.records)
if box := fold("The main figures, and where each comes from", "stay-figures"):
    with box:
        show_key_figures(fit)
if box := fold("Medians and quartiles, and who is still in bed", "whole-stays"):
    with box:
        show_whole_stays(fit)
if box := fold("Two fits side by side", "two-fits"):
    with box:
        show_comparison(fit, project.comparison)
if box := fold("The model's parameters", "stay-details"):
    with box:
        show_details(fit)
