import streamlit as st

from aced.charts.forecast import forecast_chart, median_line
from aced.decisions.capacity import assess
from aced.forecast.prediction import forecast
from aced.report import outlook, words
from aced.ui.capacity_controls import capacity_button
from aced.ui.navigation import go_to, link, plain
from aced.ui.outlook_controls import current_outlook
from aced.ui.overview.cards import bed_cards, briefing_button
from aced.ui.page import answer, begin_page, choose_series, note, require_hospital, say, show_chart, show_table

project = begin_page("overview")
hospital = require_hospital(project)
result = forecast(hospital, current_outlook(hospital))
capacities = project.capacity

answer(outlook.headline(result, capacities))
if conditions := outlook.chosen_admissions(result) + outlook.cautions(result):
    st.info(plain(" ".join(conditions)), icon=":material/info:")
if growth := outlook.if_growth_continues(result, capacities):
    say(growth)

with st.container(horizontal=True):
    if st.button("Use your own data", icon=":material/upload:", type="primary" if hospital.synthetic else "secondary"):
        go_to("data")
    capacity_button(hospital, primary=not capacities)
    briefing_button()

chart, cards = st.columns([2, 1])
with chart:
    lead = outlook.lead_series(result, capacities)
    series = choose_series(
        "overview-series",
        [*dict.fromkeys([*outlook.measured_beds(hospital), lead]), *({"admissions"} & set(hospital.series))],
        lead,
    )
    beside = []
    if growth:
        continued = forecast(hospital, result.outlook.with_admissions(kind="continues"))
        beside.append(median_line(continued, series, "If growth continues"))
    said = f"{outlook.describe_series(result, series)} {outlook.describe_admissions(result)}"
    show_chart(forecast_chart(result, series, capacities, beside=beside), said, f"forecast-{series}")
with cards:
    bed_cards(result, capacities)

if capacities:
    st.subheader("Capacity", anchor=False)
    show_table(
        outlook.capacity_table([assess(result, capacity) for capacity in capacities]), "The risk of passing each level"
    )
    note(f"{words.RANGE_NOTE} {outlook.CAPACITY_NOTE} {outlook.DEMAND_NOTE} {outlook.CHANCE_NOTE}")

with st.container(horizontal=True):
    link("forecast", "Choose future admissions")
    link("what_if", "Try a what-if")
    link("track_record", "Why believe this?")
