import streamlit as st

from aced.charts.forecast import forecast_chart
from aced.charts.frame import Size
from aced.forecast.prediction import forecast
from aced.report import outlook, tiles
from aced.ui.capacity_controls import capacity_button
from aced.ui.outlook_controls import current_outlook
from aced.ui.overview import views
from aced.ui.page import answer, begin_page, choose_patients, fold, note, require_hospital, show_chart, show_tiles

project = begin_page("overview")
hospital = require_hospital(project)
ahead = current_outlook(hospital)
if hospital.synthetic:
    views.welcome()

opening = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="center", key="choices"):
    beds = st.container()
    project = choose_patients(project)
    result = forecast(project.fitted, ahead)
    with beds:
        series = views.choose_beds(project, result)
    if not project.fitted.shown:
        capacity_button(hospital, primary=not project.capacity, series=series)

with opening:
    headline = tiles.plain_answer(result, project.capacity, series)
    answer(headline)
    show_tiles(tiles.overview_tiles(project, result, series))
    if caveats := outlook.beside_the_answer(project, result, series):
        note(" ".join(caveats))

caption = outlook.caption_for(result, series)
show_chart(forecast_chart(result, series, project.capacity, Size(350)), headline, f"forecast-{series}", caption=caption)

if box := fold("What to have ready, week by week", "weeks"):
    with box:
        views.week_by_week(project, result)
if box := fold("How this was worked out, and how far to trust it", "workings"):
    with box:
        views.workings(project, result, series)
