import streamlit as st

from aced.report import stays
from aced.ui.page import answer, begin_page, fold, require_fit
from aced.ui.records import show_records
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

st.subheader("Are stays changing?", anchor=False)
show_changes(fit)

if fit.counts.records:
    st.subheader("In your patient records", anchor=False)
    show_records(fit.counts.records)

st.subheader("Where patients go", anchor=False)
show_flow(fit)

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
