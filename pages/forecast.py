import streamlit as st

from aced.charts.forecast import chance_chart, forecast_chart, uncertainty_chart
from aced.decisions.capacity import assess
from aced.forecast.prediction import forecast
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.report import outlook, words
from aced.report.exports import csv_bytes, forecast_table, workbook
from aced.report.hub import hub_table
from aced.series import PARTS
from aced.ui.capacity_controls import capacity_button
from aced.ui.outlook_controls import ceiling_control, current_outlook, outlook_controls
from aced.ui.page import (
    answer,
    begin_page,
    choose_series,
    download,
    note,
    require_hospital,
    say,
    show_chart,
    show_table,
)
from aced.ui.state import current_project, remembered

hospital = require_hospital(begin_page("forecast"))
opening = st.container()
outlook_controls(hospital)
ahead, project = current_outlook(hospital), current_project()
anchored, capacities = forecast(hospital, ahead), project.capacity

with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
    series = choose_series("forecast-series", list(PARTS), outlook.lead_series(anchored, capacities))
    help_text = (
        "The simulation alone, as in the paper: it is not tied to the latest counts, and its bands are too narrow."
    )
    model_only = remembered("model-only", False, lambda on, key: st.toggle("Model only", on, key, help_text))
shown = forecast(hospital, ahead, model_only=True, since=hospital.first_day) if model_only else anchored

with opening:
    answer(("Model only, not for planning: " if model_only else "") + outlook.describe_series(shown, series))
    if own := [capacity for capacity in capacities if capacity.series == series and not model_only]:
        say(outlook.headline(anchored, own))

beds, admissions = st.columns([3, 2])
with beds:
    chart = forecast_chart(shown, series, capacities, height=380)
    sentence = "A 95% band should hold the real count on 95 days in 100. " + " ".join(outlook.cautions(anchored))
    show_chart(chart, sentence, f"forecast-{series}")
with admissions:
    chart = forecast_chart(anchored, "admissions", height=380, legend=False)
    show_chart(chart, outlook.describe_admissions(anchored), "forecast-admissions")

st.subheader("Capacity", anchor=False)
if capacities:
    risks = [assess(anchored, capacity) for capacity in capacities]
    show_table(outlook.capacity_table(risks), "The risk of passing each level")
    note(f"{words.RANGE_NOTE} {outlook.CAPACITY_NOTE}" + (" These chances are not model only." if model_only else ""))
    show_chart(chance_chart(risks), outlook.headline(anchored, capacities), "chance-of-passing")
else:
    note("Say how many beds there are, to see the chance of passing them by each date.")
capacity_button(hospital, primary=not capacities, series=series)

st.subheader("Why the band is wide", anchor=False)
shares = sources_of_uncertainty(hospital, ahead, series)
show_chart(uncertainty_chart(shares), outlook.describe_uncertainty(shares), f"uncertainty-{series}")

with st.expander("Details"):
    show_table(outlook.beds_table(anchored), "The forecast for each kind of bed")
    ceiling_control(hospital)
    with st.container(horizontal=True):
        download("Every series, as CSV", lambda: csv_bytes(forecast_table([shown])), "forecast.csv")
        download("Excel workbook", lambda: workbook(project.usable(), model_only=model_only), "forecast.xlsx")
        download("Forecast hubs' format", lambda: csv_bytes(hub_table(anchored)), "hub.csv")
