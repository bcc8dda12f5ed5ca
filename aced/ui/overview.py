"""The Overview's parts, from the top of the page down."""

import streamlit as st

from aced.report import actions, notices, outlook, put_off, since, tables, tiles, words
from aced.report.track_record import describe_verdict
from aced.series import LABELS
from aced.ui.navigation import go_to, link, plain
from aced.ui.page import choose, note, say, show_table
from aced.ui.resource_controls import resources_button
from aced.ui.step_controls import show_steps
from aced.workflow import Answer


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


def choose_beds(answer: Answer) -> str:
    """Each button carries its risk, so that the one on show hides no worse one."""
    has_beds = answer.counted_beds or answer.capacities
    options = {series: LABELS[series] for series in (*answer.kinds, *({"admissions"} & set(answer.observed.measured)))}
    for series in options:
        if risk := answer.risk(series):
            options[series] += (
                f" {tiles.status_of(risk.alarm).shape} {'over' if risk.already_above else words.chance(risk.chance)}"
            )
    return choose("overview-series", "Show", options, answer.lead_series if has_beds else "admissions")


def choose_percent(answer: Answer, series: str) -> bool:
    return (
        bool(answer.risk(series))
        and choose("overview-unit", "In", {"beds": "Beds", "percent": "% full"}, "beds") == "percent"
    )


def week_by_week(answer: Answer) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in actions.what_to_do(answer)))
    if answer.advice:
        show_steps(answer)
    show_table(actions.weeks_table(answer), "What to have ready each week")
    note(f"{actions.weeks_note(answer)} {words.RANGE_NOTE}")
    resources_button()


def workings(answer: Answer, series: str) -> None:
    say(outlook.describe_series(answer, series))
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in outlook.describe_admissions(answer)))
    for sentence in filter(
        None,
        [outlook.if_growth_continues(answer), put_off.describe_put_off(answer, series), since.story(answer, series)],
    ):
        say(sentence)
    show_table(tables.figures_table(answer), "The main figures for each kind of bed")
    if answer.risks:
        show_table(tables.capacity_table(answer), "The risk of passing each capacity")
        note(f"{outlook.capacity_note(answer)} {put_off.walls_note(answer)} {outlook.CHANCE_NOTE}")
    if len(answer.groups) > 1:
        show_table(tables.groups_table(answer, series), "Each group of patients")
    note(words.RANGE_NOTE)
    verdict, record = answer.verdict, answer.checked.record
    past = describe_verdict(record) if record else "Past forecasts have not been checked for this site."
    say(f"{notices.headline(verdict)} {past}" if verdict.grade == "good" else past)  # any other stands at the top
    with st.container(horizontal=True):
        link("forecast", "Choose future admissions")
        link("track_record", "How good were past forecasts?")
