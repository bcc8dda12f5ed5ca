import streamlit as st

from aced.charts.forecast import forecast_chart
from aced.charts.frame import Size
from aced.report import outlook, tiles
from aced.ui import overview
from aced.ui.capacity_controls import capacity_button
from aced.ui.page import begin_page, choose_patients, fold, headline, note, require_answer, show_chart, show_tiles
from aced.ui.step_controls import steps_button

answer = require_answer(begin_page("overview"))
if answer.site.synthetic:
    overview.welcome()

opening = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="center", key="choices"):
    beds = st.container()
    answer = answer.of(choose_patients())
    with beds:
        series = overview.choose_beds(answer)
    in_percent = overview.choose_percent(answer, series)
    if answer.group is None:
        capacity_button(series)
        if answer.capacities:
            steps_button()

with opening:
    sentence = tiles.plain_answer(answer, series)
    headline(sentence)
    show_tiles(tiles.overview_tiles(answer, series))
    if caveats := outlook.beside_the_figures(answer, series):
        note(" ".join(caveats))

show_chart(
    forecast_chart(answer, series, Size(350), in_percent),
    sentence,
    f"forecast-{series}",
    caption=outlook.caption_for(answer, series),
)

if box := fold("What to open and have ready, week by week", "weeks"):
    with box:
        overview.week_by_week(answer)
if box := fold("How this was worked out, and how far to trust it", "workings"):
    with box:
        overview.workings(answer, series)
