"""The Track record page: making the record, and showing it."""

from typing import Any

import pandas as pd
import streamlit as st

from aced.charts import track_record as charts
from aced.errors import InputError
from aced.report import track_record as told
from aced.report import words
from aced.report.csv_file import csv_bytes
from aced.series import BEDS, group_label
from aced.ui.navigation import link, plain
from aced.ui.page import (
    choose,
    choose_series,
    download,
    headline,
    note,
    say,
    show_chart,
    show_error,
    show_table,
    showing_errors,
)
from aced.ui.progress import current_job, start_job
from aced.ui.state import current_work, remembered
from aced.workflow import (
    BANDS,
    DEFAULT_FORECASTS,
    FEWEST_FORECASTS,
    METHODS,
    MOST_FORECASTS,
    Checked,
    Project,
    TrackRecord,
    with_record,
)
from aced.workflow.backtest import BacktestProgress, backtesting

JOB = "track_record"  # the page's name, so that the sidebar does not show its progress twice
_WHOLE = "all"
WEEKS = {7: "1 week ahead", 14: "2 weeks", 28: "4 weeks"}


def choose_checked(project: Project) -> Checked:
    names = [group.counts.group for group in project.groups if group.counts.role != "total"]
    if len(project.groups) == 1:
        return Checked(project)
    options = {_WHOLE: "Whole hospital"} | {name: plain(group_label(name)) for name in names}
    chosen = choose("track-group", "Whose forecasts", options)
    return Checked(project, None if chosen == _WHOLE else chosen)


def invite(checked: Checked) -> None:
    """Where there is no record yet."""
    try:
        origins = checked.origins()
    except InputError as error:
        headline("These data are too few to check ACED's forecasts against.")
        say(str(error))
        link("data", "Go to Data")
        return
    headline("Why believe the forecast? See what ACED would have said here on past dates, beside what happened.")
    say(
        f"ACED goes back to {len(origins)} dates between {words.full_day(origins[0])} and "
        f"{words.full_day(origins[-1])}, and forecasts from each as if the data ended there. Simple methods do the "
        f"same. It takes about as long as {len(origins)} fits."
    )
    _show_last_attempt(checked)
    _start_button(checked, "Check past forecasts", primary=True)


def show_standing(checked: Checked, record: TrackRecord) -> None:
    """Any reason to trust the record, or the forecasts, less."""
    _show_last_attempt(checked)
    if changed := checked.outdated_by():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"The {words.listed(changed)} have changed since this was made.", icon=":material/warning:")
            _start_button(checked, "Check again", max(len(record.origins), DEFAULT_FORECASTS), primary=True)
    if warnings := told.warnings(record):
        st.info(plain(" ".join(warnings)), icon=":material/info:")


def show_record(record: TrackRecord) -> str:
    """Returns the series on show."""
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        series = choose_series("track-series", record.series, record.headline_series())
        days = choose("track-days", "How much of each forecast to draw", WEEKS, 14)
    fans = st.container()
    why = (
        "Nobody knows these in advance. Switch this on to check only what ACED does with them: the stays and outcomes."
    )
    label = "Tell ACED the admissions that followed"
    can_be_told = series != "admissions" and "given" in record.modes
    is_told = can_be_told and remembered("track-told", False, lambda on, key: st.toggle(label, on, key, why))
    mode = "given" if is_told else "unknown"
    prefix = "With the admissions known in advance. " if is_told else ""
    with fans:
        sentence = prefix + told.describe_fans(record, series, mode, days)
        show_chart(charts.fans_chart(record, series, mode, days), sentence, f"past-forecasts-{series}")

    if series in BEDS and (advice := told.describe_advice(record, series)):
        st.subheader("Did the advice hold?", anchor=False)
        say(advice)
        show_table(told.advice_table(record, series), "What was advised, and what followed")

    errors, bands = st.columns(2, gap="large")
    with errors:
        st.subheader("Where the misses came from", anchor=False)
        show_chart(charts.errors_chart(record, series), told.describe_errors(record, series), f"misses-{series}")
    with bands:
        st.subheader("Did the ranges hold?", anchor=False)
        sentence = prefix + told.describe_bands(record, series, mode)
        show_chart(charts.bands_chart(record, series, mode), sentence, f"bands-held-{series}")

    st.subheader("Would something simpler have done?", anchor=False)
    sentences = [told.describe_methods(record, series, mode), told.describe_what_the_fit_adds(record, series, mode)]
    sentences += ["A bar counts both the miss and how well the range fitted; “no change” is 1."]
    place = st.container()
    every = remembered("track-every", False, lambda on, key: st.toggle("Show the weaker methods too", on, key))
    with place:
        chart = charts.methods_chart(record, series, mode, every)
        show_chart(chart, prefix + " ".join(filter(None, sentences)), f"methods-{series}", _rows(record, series, mode))

    st.subheader("Every series at a glance", anchor=False)
    show_table(told.overview_table(record), "How far off the forecasts were, for each series")
    explained = "The miss is the typical one: about half were larger. The last two columns are over all days ahead."
    note(" ".join([explained, told.describe_making(record), *told.describe_skipped(record)]))
    return series


def show_details(checked: Checked, record: TrackRecord, series: str) -> None:
    with st.expander("Details"):
        for mode in record.modes[: 1 if series == "admissions" else 2]:
            st.markdown(f"**{words.capitalised(told.NAMES[series])}, admissions {mode}**")
            show_table(_scores(_rows(record, series, mode, "week_ahead"), _rows(record, series, mode)), "The scores")
        note(
            "Error is the mean absolute error of the median. WIS is the weighted interval score over 23 quantiles, in "
            "patients. Relative WIS is each forecast's over that of no change, as a geometric mean. Forecasts overlap "
            "and share their waves, so small differences between methods can be luck."
        )
        st.markdown("\n".join(f"- **{METHODS[name]}.** {plain(text)}" for name, text in told.METHOD_NOTES.items()))
        with st.container(horizontal=True):
            download("Scores by day ahead", lambda: csv_bytes(record.summary("days_ahead").round(3)), "scores.csv")
            download("Every past forecast", lambda: csv_bytes(record.forecasts), "past-forecasts.csv")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            wanted = max(len(record.origins), DEFAULT_FORECASTS)
            most = st.number_input("Past forecasts, at most", FEWEST_FORECASTS, MOST_FORECASTS, wanted, width=200)
            _start_button(checked, "Make the record again", most)


def _start_button(checked: Checked, label: str, forecasts: int = DEFAULT_FORECASTS, *, primary: bool = False) -> None:
    if st.button(label, type="primary" if primary else "secondary", icon=":material/play_arrow:"):
        with showing_errors():
            checked.origins(forecasts)  # refused now, not after the wait
            work = current_work()

            def kept(last: BacktestProgress) -> dict[str, Any]:
                assert last.record is not None
                project = with_record(work.project, last.record)
                return {"groups": project.groups, "whole_record": project.whole_record}

            start_job(JOB, "Checking past forecasts", backtesting(checked, forecasts=forecasts), kept)
            st.rerun()


def _show_last_attempt(checked: Checked) -> None:
    job = current_job(JOB)
    if job and job.state == "failed":
        show_error(job.error)
    elif job and job.state == "cancelled":
        st.info("The check was cancelled." + (" The earlier record is kept." if checked.record else ""))


def _rows(record: TrackRecord, series: str, mode: str, by: str | None = None) -> pd.DataFrame:
    rows = record.summary(by)
    return rows[(rows["series"] == series) & (rows["admissions"] == mode)].round(3)


def _scores(weekly: pd.DataFrame, overall: pd.DataFrame) -> pd.DataFrame:
    """A row a method."""
    rows = []
    for method in overall.to_dict("records"):
        weeks = weekly[weekly["method"] == method["method"]]
        held = ["–" if pd.isna(share := method[f"in_{band}"]) else told.percent(share) for band in BANDS]
        rows.append(
            {
                "Method": METHODS[method["method"]],
                "Error, by week ahead": " / ".join(map(told.amount, weeks["mean_error"])),
                "WIS, by week ahead": " / ".join(map(told.amount, weeks["interval_score"])),
                "Relative WIS": f"{method['relative_score']:.2f}",
                "Coverage, 50 / 80 / 95%": " / ".join(held),
            }
        )
    return pd.DataFrame(rows)
