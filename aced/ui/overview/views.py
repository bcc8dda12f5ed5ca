"""The Overview's parts, from the top of the page down."""

import streamlit as st

from aced.decisions.capacity import assess
from aced.forecast.prediction import Prediction
from aced.forecast.verdict import verdict_on
from aced.project.checking import Checked
from aced.project.project import Project
from aced.report import actions, outlook, since, tables, tiles, words
from aced.report.actions import CONFIDENCE
from aced.report.track_record import describe_verdict
from aced.series import LABELS
from aced.ui.navigation import go_to, link, plain
from aced.ui.page import choose, note, say, show_table
from aced.ui.resource_controls import resources_button


def welcome() -> None:
    """For as long as the visitor is looking at an example."""
    with st.container(horizontal=True, vertical_alignment="center", key="welcome"):
        st.markdown(
            "**ACED** turns hospital counts into a forecast of beds, and tests what you could do. This example is "
            "synthetic.",
            width="stretch",
        )
        if st.button("Use your own data", icon=":material/upload:", type="primary"):
            go_to("data")


def choose_beds(project: Project, result: Prediction) -> str:
    """Each button carries its risk, so that the one on show hides no worse one."""
    hospital, capacities = result.hospital, project.capacity
    beds = outlook.measured_beds(hospital)
    kinds = [*beds, *(capacity.series for capacity in capacities)]
    if hospital.measures("admissions"):
        kinds.append("admissions")
    lead = outlook.lead_series(result, capacities)
    options = {series: LABELS[series] for series in (*kinds, lead)}
    for series in options:
        if risk := tiles.risk_for(result, capacities, series):
            status = tiles.HIGH if risk.already_above else tiles.status_of(risk.chance)
            options[series] += f" {status.shape} {'over' if risk.already_above else words.chance(risk.chance)}"
    return choose("overview-series", "Show", options, lead if beds or capacities else "admissions")


def week_by_week(project: Project, result: Prediction) -> None:
    table = actions.weeks_table(result, project.capacity, project.resources, CONFIDENCE)
    show_table(table, "What to have ready each week")
    note(f"{actions.weeks_note(project.resources, CONFIDENCE)} {words.RANGE_NOTE}")
    resources_button()


def workings(project: Project, result: Prediction, series: str) -> None:
    capacities = project.capacity
    say(outlook.describe_series(result, series))
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in outlook.admissions_by_group(result)))
    if growth := outlook.if_growth_continues(result, capacities):
        say(growth)
    if put_off := outlook.describe_put_off(result):
        say(put_off)
    if news := since.story(result, project.earlier, series, tiles.risk_for(result, capacities, series)):
        say(news)
    if capacities:
        risks = [assess(result, capacity) for capacity in capacities]
        show_table(tables.capacity_table(risks), "The risk of passing each capacity")
        note(f"{outlook.capacity_note(result.hospital)} {outlook.DEMAND_NOTE} {outlook.CHANCE_NOTE}")
    if len(result.groups) > 1:
        show_table(tables.groups_table(result, series), "Each group of patients")
    note(words.RANGE_NOTE)
    verdict, record = verdict_on(result.hospital), Checked.on_show(project).record
    past = describe_verdict(record) if record else "Past forecasts have not been checked for this site."
    say(f"{verdict.headline} {past}" if verdict.grade == "good" else past)  # any other verdict stands at the top
    with st.container(horizontal=True):
        link("forecast", "Choose future admissions")
        link("track_record", "How good were past forecasts?")
