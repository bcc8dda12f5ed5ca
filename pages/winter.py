import streamlit as st

from aced.charts.frame import Size
from aced.charts.winter import winters_chart
from aced.report import winter
from aced.ui.capacity_controls import capacity_button
from aced.ui.page import (
    begin_page,
    choose_patients,
    choose_series,
    headline,
    note,
    require_answer,
    show_chart,
    show_tiles,
    showing_errors,
)
from aced.ui.winter import views
from aced.ui.winter.controls import assumption_controls, past_winter_controls
from aced.ui.winter.schemes import schemes_list
from aced.workflow import WinterPlan

answer = require_answer(begin_page("winter"))

opening = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    beds = st.container(width="content")
    answer = answer.of(choose_patients())
    controls = st.container(horizontal=True, vertical_alignment="bottom")
chart = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    past_winters, files = st.container(), st.container(horizontal=True, width="content")

with showing_errors():
    with opening, st.spinner("Working out the winters…"):
        kinds = list(WinterPlan(answer).beds)
    with beds:
        series = choose_series("winter-series", kinds, kinds[0]) if len(kinds) > 1 else kinds[0]
    with past_winters:
        if tried := past_winter_controls(WinterPlan(answer)):
            answer = answer.asking(winters=(*answer.request.winters, tried))
    plan, faults = views.usable_plan(answer)

    with opening:
        headline(sentence := winter.headline(plan, series))
        show_tiles(winter.tiles(plan, series))
        if cautions := winter.cautions(plan, series):
            note(" ".join(cautions))
    with controls:
        assumption_controls(plan, series)
        if answer.group is None:
            capacity_button(series)
    with chart:
        show_chart(winters_chart(plan, series, Size(330)), sentence, f"winters-{series}", caption=winter.meaning(plan))
    with files:
        views.take_away(plan, series)

    views.show_gap(plan, series)
    st.subheader("Schemes", anchor=False)
    schemes_list(plan, faults)
    views.show_bridge(plan, series)
    views.show_costs(plan)
    views.show_tracking(plan, series)
    views.show_past_winters(plan)
