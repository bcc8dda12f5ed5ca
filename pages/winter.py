import streamlit as st

from aced.charts.frame import Size
from aced.charts.winter import past_winters_chart, winters_chart
from aced.report import notices, winter, words
from aced.report.what_if import describe_scenario
from aced.series import group_label
from aced.ui.navigation import link
from aced.ui.page import (
    begin_page,
    choose,
    choose_patients,
    choose_series,
    fold,
    headline,
    note,
    require_answer,
    show_chart,
    show_table,
    show_tiles,
    showing_errors,
    slider,
)
from aced.ui.winter_controls import past_winter_controls, what_if_to_apply
from aced.workflow import MOST_WEEKS_PLANNED

answer = require_answer(begin_page("winter"))
if not answer.has_a_winter:
    headline("A winter plan needs the counts of a virus, such as influenza, and these data have none.")
    link("data", "Go to Data")
    st.stop()

opening = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="center"):
    beds = st.container()
    scenario = what_if_to_apply(answer)
    answer = answer.of(choose_patients())
with beds:
    kinds = answer.kinds
    series = choose_series("winter-series", kinds, kinds[0]) if len(kinds) > 1 else kinds[0]
chart = st.container()

with showing_errors():
    if tried := past_winter_controls(answer.winter().lead):
        answer = answer.asking(winters=(*answer.request.winters, tried))
    with st.container(width=320):
        weeks = slider("winter-weeks", "Weeks ahead", range(8, MOST_WEEKS_PLANNED + 1), MOST_WEEKS_PLANNED)
    plan = answer.under(scenario).winter(weeks)

    with opening:
        with st.spinner("Running the winters through these stays…"):
            sentence = winter.headline(plan, series)
        headline(sentence)
        show_tiles([winter.tile(plan, case, series) for case in (*plan.cases[:3], *plan.cases[3:][-1:])])
        applied = [f"With: {describe_scenario(scenario, answer.site)}"] if scenario.changes else []
        note(" ".join([*applied, winter.caveat(plan), *notices.cautions(answer, series, of_the_data=True)]))
    with chart:
        figure = winters_chart(plan, series, Size(330))
        show_chart(figure, sentence, f"winters-{series}", caption="Each line is the busiest day of each week.")

    if viruses := {each.fit.group: each for each in plan.viruses if each.past_years}:
        st.subheader("This winter over the past ones", anchor=False)
        names = {group: group_label(group) for group in viruses}
        virus = viruses[choose("winter-virus", "Virus", names, plan.lead.fit.group) if len(names) > 1 else min(names)]
        implied = "" if virus.fit.window.measures("admissions") else " These are the admissions that the beds imply."
        show_chart(past_winters_chart(virus), winter.describe_so_far(virus) + implied, "past-winters")
    else:
        note("With earlier winters in the data, you could also plan for a winter like one of them.")

    if box := fold("All the figures, with nurses", "winter-figures"):
        with box:
            show_table(winter.winters_table(plan, series), "The winters side by side")
            note(words.RANGE_NOTE)
