import streamlit as st

from aced.charts.forecast import chance_chart, forecast_chart, uncertainty_chart
from aced.decisions.capacity import assess
from aced.forecast.prediction import forecast
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.report import outlook, tables, words
from aced.series import PARTS
from aced.ui.capacity_controls import capacity_button
from aced.ui.outlook_controls import ceiling_control, current_outlook, model_only_control, outlook_controls
from aced.ui.page import (
    answer,
    begin_page,
    choose_patients,
    choose_series,
    fold,
    note,
    require_hospital,
    say,
    show_chart,
    show_table,
)
from aced.ui.state import current_project

whole = require_hospital(begin_page("forecast"))
opening = st.container(gap="xsmall")
outlook_controls(whole)
ahead = current_outlook(whole)

with st.container(horizontal=True, vertical_alignment="center", key="choices"):
    beds = st.container()
    model_only = model_only_control() if whole.fits else False
    project = choose_patients(current_project())
    hospital, capacities = project.fitted, project.capacity
    anchored = forecast(hospital, ahead)
    with beds:
        kinds = [series for series in PARTS if series in hospital.series]
        series = choose_series("forecast-series", kinds, outlook.lead_series(anchored, capacities))
shown = forecast(hospital, ahead, model_only=True, since=hospital.first_day) if model_only else anchored

with opening:
    headline = ("Model only, not for planning: " if model_only else "") + outlook.describe_series(shown, series)
    answer(headline)
    main_reason, *other_reasons = outlook.admissions_by_group(anchored)
    say(main_reason)
    if cautions := outlook.cautions(anchored):
        note(" ".join(cautions))

caption = outlook.describe_put_off(anchored) or "The 90% range should hold the real count on 9 days in 10."
show_chart(forecast_chart(shown, series, capacities), headline, f"forecast-{series}", caption=caption)
if len(anchored.groups) > 1:
    show_table(tables.groups_table(anchored, series), "Each group of patients")

if "admissions" in hospital.series:
    st.subheader("Admissions", anchor=False)
    sentence = outlook.describe_series(anchored, "admissions")
    show_chart(forecast_chart(anchored, "admissions"), sentence, "forecast-admissions")
for reason in other_reasons:
    say(reason)

if not hospital.shown:
    st.subheader("Capacity", anchor=False)
    if risks := [assess(anchored, capacity) for capacity in capacities]:
        show_table(tables.capacity_table(risks), "The risk of passing each capacity")
        aside = " These chances are not model only." if model_only else ""
        note(f"{words.RANGE_NOTE} {outlook.capacity_note(hospital)}{aside}")
    else:
        note("Say how many beds there are, to see the chance of passing them by each date.")
    capacity_button(hospital, primary=not capacities, series=series)
    if risks and (box := fold("The chance of passing it, by each date", "chance")):
        with box:
            show_chart(chance_chart(risks), outlook.headline(anchored, capacities), "chance-of-passing")

if box := fold("Why the range is wide", "uncertainty"):
    with box:
        shares = sources_of_uncertainty(hospital, ahead, series)
        show_chart(uncertainty_chart(shares), outlook.describe_uncertainty(shares), f"uncertainty-{series}")

if box := fold("Every kind of bed, and the ceiling on admissions", "details"):
    with box:
        show_table(tables.beds_table(anchored), "The forecast for each kind of bed")
        ceiling_control(whole)
