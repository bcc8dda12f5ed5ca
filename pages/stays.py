import streamlit as st

from aced.report import stays
from aced.report.exports import csv_bytes
from aced.ui.page import answer, begin_page, download, require_fit
from aced.ui.stays.views import (
    show_comparison,
    show_details,
    show_flow,
    show_key_figures,
    show_states,
    show_whole_stays,
)

project = begin_page("stays")
fit = require_fit(project)
answer(stays.headline(fit))
show_flow(fit)

st.subheader("What the counts show, and what is assumed", anchor=False)
show_key_figures(fit)

st.subheader("How long patients stay", anchor=False)
show_whole_stays(fit)
download("Every figure, as CSV", lambda: csv_bytes(stays.figures_as_numbers(fit)), "stays-and-outcomes.csv")

st.subheader("Each step of a stay", anchor=False)
show_states(fit, project.comparison)

st.subheader("Two fits side by side", anchor=False)
show_comparison(fit, project.comparison)

details = st.expander("Details", key="stay-details", on_change="rerun")
if details.open:
    with details:
        show_details(fit)
