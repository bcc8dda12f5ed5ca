import streamlit as st

from aced.admissions.choice import MOST_WEEKS_PLANNED
from aced.admissions.past_winters import past_years
from aced.charts.frame import Size
from aced.charts.winter import past_winters_chart, winters_chart
from aced.forecast.winter import lead_virus, plan_winters, viruses_of
from aced.report import outlook, winter, words
from aced.report.basis import caveats
from aced.report.what_if import describe_scenario
from aced.series import group_label
from aced.ui.navigation import link
from aced.ui.page import (
    answer,
    begin_page,
    choose,
    choose_patients,
    choose_series,
    fold,
    note,
    require_hospital,
    show_chart,
    show_table,
    show_tiles,
    showing_errors,
)
from aced.ui.state import remembered
from aced.ui.winter.controls import past_winter_controls, what_if_to_apply

project = begin_page("winter")
if not viruses_of(require_hospital(project)):
    answer("A winter plan needs the counts of a virus, such as influenza, and these data have none.")
    link("data", "Go to Data")
    st.stop()

opening = st.container(gap="xsmall")
with st.container(horizontal=True, vertical_alignment="center"):
    beds = st.container()
    scenario = what_if_to_apply(project)
    project = choose_patients(project)
hospital = project.fitted
with beds:
    kinds = outlook.measured_beds(hospital) or ["hospital"]
    series = choose_series("winter-series", kinds, kinds[0]) if len(kinds) > 1 else kinds[0]
chart = st.container()

with showing_errors():
    lead = lead_virus(hospital)
    tried = past_winter_controls(lead.history)
    winters = list(dict.fromkeys([*winter.winters_of(project), *filter(None, [tried])]))
    with st.container(width=320):
        weeks = remembered(
            "winter-weeks",
            MOST_WEEKS_PLANNED,
            lambda value, key: st.slider("Weeks ahead", 8, MOST_WEEKS_PLANNED, value, key=key),
            range(8, MOST_WEEKS_PLANNED + 1),
        )
    with opening, st.spinner("Running the winters through these stays…"):
        plans = plan_winters(hospital, winters, weeks, scenario)
    capacity = winter.main_capacity(project.capacity, series)
    headline = winter.headline(plans, series, capacity)
    with opening:
        answer(headline)
        show_tiles([winter.tile(plan, series, capacity) for plan in (*plans[:3], *plans[3:][-1:])])
        applied = [f"With: {describe_scenario(scenario, hospital.last_day)}"] if scenario.changes else []
        note(" ".join([*applied, winter.caveat(plans), *caveats(hospital)]))
    with chart:
        figure = winters_chart(plans, series, project.capacity, Size(330))
        show_chart(figure, headline, f"winters-{series}", caption="Each line is the busiest day of each week.")

    viruses = {fit.counts.group: fit for fit in viruses_of(plans[0].result.hospital) if past_years(fit.history)}
    if viruses:
        st.subheader("This winter over the past ones", anchor=False)
        names = {group: group_label(group) for group in viruses}
        shown = viruses[
            choose("winter-virus", "Virus", names, lead.counts.group) if len(names) > 1 else next(iter(names))
        ]
        sentence = f"{winter.describe_following(shown)} {winter.describe_highest_week(shown)}"
        if not shown.window.measures("admissions"):
            sentence += " These are the admissions that the beds imply."
        show_chart(past_winters_chart(shown.history), sentence, "past-winters")
    else:
        note("With earlier winters in the data, you could also plan for a winter like one of them.")

    if box := fold("All the figures, with nurses", "winter-figures"):
        with box:
            show_table(winter.winters_table(plans, series, project), "The winters side by side")
            note(words.RANGE_NOTE)
