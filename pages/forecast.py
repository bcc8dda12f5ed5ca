import streamlit as st

from aced.charts.forecast import chance_chart, forecast_chart, uncertainty_chart
from aced.report import notices, outlook, put_off, tables, words
from aced.series import PARTS
from aced.ui.capacity_controls import capacity_button
from aced.ui.outlook_controls import ceiling_control, model_only_control, outlook_controls, wave_share_control
from aced.ui.page import (
    begin_page,
    choose_patients,
    choose_series,
    fold,
    headline,
    note,
    require_answer,
    say,
    show_chart,
    show_table,
)
from aced.ui.state import current_answer

whole = require_answer(begin_page("forecast"))
opening, controls = st.container(gap="xsmall"), st.container()

with st.container(horizontal=True, vertical_alignment="center", key="choices"):
    beds = st.container()
    model_only = model_only_control() if whole.fits else False
    group = choose_patients()
with controls:
    outlook_controls(whole.of(group))
answer = current_answer().of(group)
with beds:
    series = choose_series(
        "forecast-series", [each for each in PARTS if each in answer.observed.series], answer.lead_series
    )
shown = answer.asking(model_only=True).under(answer.scenario, since=answer.site.first_day) if model_only else answer

with opening:
    sentence = ("Model only, not for planning: " if model_only else "") + outlook.describe_series(shown, series)
    headline(sentence)
    main_reason, *other_reasons = outlook.describe_admissions(answer)
    say(main_reason)
    if cautions := notices.cautions(answer, series):
        note(" ".join(cautions))

caption = put_off.describe_put_off(shown, series) or "The 90% range should hold the real count on 9 days in 10."
show_chart(forecast_chart(shown, series), sentence, f"forecast-{series}", caption=caption)
if len(answer.groups) > 1:
    show_table(tables.groups_table(answer, series), "Each group of patients")

if "admissions" in answer.observed.series:
    st.subheader("Admissions", anchor=False)
    show_chart(
        forecast_chart(answer, "admissions"), outlook.describe_series(answer, "admissions"), "forecast-admissions"
    )
for reason in other_reasons:
    say(reason)

if answer.group is None:
    st.subheader("Capacity", anchor=False)
    if answer.risks:
        show_table(tables.capacity_table(answer), "The risk of passing each capacity")
        aside = " These chances are not model only." if model_only else ""
        note(f"{words.RANGE_NOTE} {outlook.capacity_note(answer)}{aside}")
    else:
        note("Say how many beds there are, to see the chance of passing them by each date.")
    capacity_button(series)
    if answer.risks and (box := fold("The chance of passing it, by each date", "chance")):
        with box:
            show_chart(chance_chart(answer), outlook.headline(answer), "chance-of-passing")

if box := fold("Why the range is wide", "uncertainty"):
    with box:
        shares = answer.uncertainty(series)
        show_chart(uncertainty_chart(shares), outlook.describe_uncertainty(shares), f"uncertainty-{series}")
if box := fold("Every kind of bed, and further assumptions", "details"):
    with box:
        show_table(tables.figures_table(answer), "The main figures for each kind of bed")
        ceiling_control(answer)
        wave_share_control(answer)
