"""The top of the Data page: the answer, the next step, and the counts as charts."""

from datetime import timedelta

import pandas as pd
import streamlit as st

from aced.charts.data import counts_chart
from aced.counts.counts import Counts
from aced.phrases import listed, plural
from aced.report import words
from aced.series import CENSUS, EVERYONE, EXITS, LABELS, group_label
from aced.ui.data.dates import Windows
from aced.ui.navigation import go_to
from aced.ui.page import show_chart, show_error, showing_errors
from aced.ui.progress import forecast_at_once
from aced.workflow import Project

_MOST_GROUPS_NAMED = 5
_OPEN = {"beds_open": "beds", "icu_beds_open": "ICU beds"}


def opening_sentence(project: Project, windows: Windows, doubts: int) -> str:
    left_out = windows.faults if windows.can_forecast else {}
    groups = [group.counts for group in project.groups if group.counts.group not in left_out]
    how_often = "weekly " if all(counts.is_weekly for counts in groups) else ""
    named = (counts.group or (EVERYONE if counts.role == "total" else counts.disease) for counts in groups)
    names = [words.whose(name) for name in named if name != "other"]
    of = f" of {listed(names) if len(names) <= _MOST_GROUPS_NAMED else f'{len(names)} groups'}" if names else ""
    counted = f"The {how_often}counts{of} up to {words.full_day(windows.last_day)}"
    if not windows.can_forecast:
        return f"{counted} cannot be fitted yet."
    look = {0: "", 1: " One thing is worth a look first."}.get(doubts, f" {doubts} things are worth a look first.")
    return f"{counted} are {'fitted' if _is_fitted(project) else 'ready to fit'}.{look}"


def _is_fitted(project: Project) -> bool:
    return project.site_fit is not None and not project.changed_since_fit()


def show_faults(windows: Windows) -> None:
    for group, fault in windows.faults.items():
        show_error(f"The group “{group_label(group)}” will be left out. {fault}" if windows.can_forecast else fault)


def next_step(project: Project, windows: Windows) -> None:
    if not windows.can_forecast:
        return
    if _is_fitted(project):
        if st.button(
            "See the forecast",
            type="secondary" if project.counts.synthetic else "primary",
            icon=":material/arrow_forward:",
        ):
            go_to("overview")
    elif st.button("Fit and see the forecast", type="primary", icon=":material/play_arrow:"):
        fit_and_show()


def fit_and_show() -> None:
    with showing_errors():
        with st.spinner("Making a first forecast…"):
            forecast_at_once()
        go_to("overview")


def days_to_show(counts: Counts, windows: Windows) -> slice:
    start, end = windows.span(counts)
    if len(counts.table) > (end - start).days + 120 and st.toggle("Zoom in", help="On the days to fit."):
        return slice(pd.Timestamp(start - timedelta(14)), pd.Timestamp(end + timedelta(14)))
    return slice(None)


def charts(counts: Counts, windows: Windows, shown: slice) -> None:
    known = counts.reported.dropna(axis=1, how="all")
    kinds = {
        name: present
        for name, kind in (("beds", CENSUS), ("flows", ("admissions", *EXITS)))
        if (present := [series for series in kind if series in known])
    }
    start, end = map(pd.Timestamp, windows.span(counts))
    fitted = (start, end) if counts.group in windows.found else None
    if known.loc[shown].empty:
        shown = slice(None)
    for (name, series), column in zip(kinds.items(), st.columns(max(len(kinds), 1)), strict=False):
        sentence = _latest_beds(counts, series) if name == "beds" else _latest_flow(counts, series[0])
        sentence += " Shaded: days to fit." if fitted and name == next(iter(kinds)) else ""
        with column:
            figure = counts_chart(counts, series, fitted, shown)
            show_chart(figure, sentence, f"counts-{name}", known[series].dropna(how="all").reset_index())


def _latest_beds(counts: Counts, series: list[str]) -> str:
    rows = counts.reported[series].dropna(how="all")
    latest = ", ".join(f"{LABELS[str(each)]} {words.count(n)}" for each, n in rows.iloc[-1].dropna().items())
    when = "Mean of the week to" if series[0] in counts.periods else "On"
    beds = [
        f"{words.count(counts.open_beds[name].dropna().iloc[-1])} {label}"
        for name, label in _OPEN.items()
        if name in counts.open_beds and counts.open_beds[name].notna().any()
    ]
    return f"{when} {words.day(rows.index[-1])}: {latest}." + (f" Open: {listed(beds)}." if beds else "")


def _latest_flow(counts: Counts, series: str) -> str:
    figures = counts.reported[series].dropna()
    last = figures.index[-1]
    week = figures.loc[last - timedelta(6) :]
    days = int(counts.reports.spans.loc[week.index, series].sum())
    span = "week" if days == 7 else plural(days, "day")
    return f"{words.count(week.sum())} {LABELS[series].lower()} in the {span} to {words.day(last)}."
