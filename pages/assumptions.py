import numpy as np
import streamlit as st

from aced.charts.stays import flow_chart, flow_table, preview_chart, stay_chart
from aced.charts.style import COLOURS
from aced.model.clinical_prior import routes_of
from aced.model.outcomes import STATE_LABELS
from aced.model.parameters import STAGE_OF_STATE, STATES
from aced.model.prior_density import sample_prior
from aced.report import stays
from aced.series import STAGES
from aced.ui.assumptions import quartile_controls, raw_controls, share_controls, source_controls, stay_controls
from aced.ui.navigation import go_to, plain
from aced.ui.page import begin_page, choose_group, headline, note, show_chart, showing_errors
from aced.ui.progress import start_fit
from aced.ui.records import use_records_button
from aced.ui.state import current_project
from aced.workflow import preview
from aced.workflow.fitting import window_to_learn_on

PREVIEW_DRAWS = 400

if choose_group(begin_page("assumptions")).counts.role == "total":
    headline("All patients together are forecast from their own steady level, so no stays are assumed for them.")
    st.stop()
opening = st.container()

# Every box is read before anything is drawn, so that all of the page shows the same assumptions.
st.subheader("Of 100 patients admitted", anchor=False)
shares, flow = st.columns([2, 3])
with shares:
    share_controls()
st.subheader("Average stay at each step, in days", anchor=False)
note(
    "A patient who is getting worse moves up a step or dies; one who is recovering steps down, and goes home from the "
    "ward. Each chart shows how many of 100 would stay each number of days, and its plausible range."
)
columns = {}
for stage in range(len(STAGES)):
    columns[stage], columns[len(STATES) - 1 - stage] = st.columns(2)
for state, column in columns.items():
    with column:
        stay_controls(STATES[state])

project = current_project()
draws = sample_prior(project.prior, PREVIEW_DRAWS, np.random.default_rng(0))
with opening:
    headline(stays.describe_prior(project.prior))
    with st.container(horizontal=True, vertical_alignment="center"):
        quartile_controls(project.prior)
        source_controls(project.prior)
        if (records := project.counts.records) and records.stays and use_records_button(records):
            st.rerun()
        due = project.fit is None or bool(project.changed_since_fit())
        if due and st.button("Fit with these", type="primary", icon=":material/play_arrow:"):
            with showing_errors():
                start_fit()
                go_to("fit")
    is_usual = project.prior == project.usual_prior(project.counts)
    whose = "ACED's default, " if is_usual else ""
    note(
        f"In use: {whose}“{project.prior.name}”. A fit starts from these ranges and narrows them, so keep each wide "
        "enough to be right 9 times in 10."
    )
with flow:
    typical = routes_of(project.prior)
    sentence = "Where 100 patients admitted to the ward would go."
    show_chart(flow_chart(typical, height=270), sentence, "assumed-flow", flow_table(typical))
for state, column in columns.items():
    with column:
        chart = stay_chart(COLOURS[STAGES[STAGE_OF_STATE[state]]], draws.stays[:, state])
        show_chart(chart, f"{STATE_LABELS[STATES[state]]}: the stays assumed.", f"assumed-{STATES[state]}", said=True)

st.subheader("What these assumptions imply, beside your data", anchor=False)
with showing_errors():
    previews = preview(draws, window_to_learn_on(project), project.prior)
    if warning := stays.preview_warning(previews):
        opening.warning(plain(warning), icon=":material/warning:")
    note("Dots are the counts. The bands (50 and 90%) are what your admissions would lead to, before any fit.")
    for first in range(0, len(previews), 2):
        for each, column in zip(previews[first : first + 2], st.columns(2), strict=False):
            with column:
                show_chart(preview_chart(each), stays.describe_preview(each), f"implied-{each.series}")

details = st.expander("Details", key="prior-details", on_change="rerun")
if details.open:
    with details:
        raw_controls(project.prior)
