"""The Track record page: other people's forecasts, laid over ours."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from aced.charts.track_record import pair_chart
from aced.counts.counts import Counts
from aced.model.prior import Prior
from aced.reading.source import Source
from aced.report.csv_file import csv_bytes
from aced.report.other_forecast import comparison_table, describe_footing, describe_pair
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, choose_series, download, note, say, show_chart, show_error, showing_errors
from aced.ui.progress import current_job, start_job, watch
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.workflow import (
    Answer,
    FitSettings,
    OtherForecast,
    Project,
    ProjectProgress,
    fitting_project,
    groups_to_fit,
    project_of,
    with_fit,
)
from aced.workflow.backtest import ChoiceNeededError, against, project_against, read_other_forecast

JOB = "other_forecast"
UPLOAD = "other-upload"  # the group of widgets that is cleared once a file is added


@dataclass
class _Wanted:
    """The fit that knows only what the other's makers knew. It is quick to make, so no project keeps it."""

    project: Project
    answer: Answer | None = None

    def keep(self, last: ProjectProgress) -> dict[str, Any]:
        self.answer = Answer.to(with_fit(self.project, last.site_fit))
        return {}


def show_others(project: Project) -> None:
    st.subheader("Someone else's forecast", anchor=False)
    others = project.other_forecasts
    if others:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            names = [other.name for other in others]
            name = st.selectbox("Forecast", names, len(names) - 1, label_visibility="collapsed", width=360)
            if st.button("Remove", icon=":material/delete:"):
                update(other_forecasts=tuple(other for other in others if other.name != name))
                st.rerun()
        with showing_errors():
            _compare(project, others[names.index(name)])
    else:
        say("Lay another forecast over ACED's. Where the days have passed, both are scored in the same way.")
    with st.expander("Add a forecast"), showing_errors():
        _add(project)


def _compare(project: Project, other: OtherForecast) -> None:
    if (answer := _answer_to(project_against(other, project))) is None:
        return
    comparison = against(other, answer)
    shared = list(comparison.pairs)
    series = choose_series("other-series", shared, "icu") if len(shared) > 1 else shared[0]
    pair = comparison.pairs[series]
    show_chart(pair_chart(pair, other.name), describe_pair(comparison, pair), f"other-forecast-{series}")
    note(describe_footing(comparison))
    download("Both forecasts' scores", lambda: csv_bytes(comparison_table(comparison)), "other-forecast-scores.csv")


def _answer_to(then: Project) -> Answer | None:
    """None while its fit is being made."""

    def is_made_so(counts: Counts, prior: Prior, settings: FitSettings) -> bool:
        return (counts, prior, settings) == (then.counts, then.prior, then.settings)

    site = current_project().site_fit
    if site and (fit := next((each for each in site.fits if is_made_so(each.counts, each.prior, each.settings)), None)):
        return Answer.to(project_of(fit))
    wanted, job = st.session_state.get(JOB), current_job(JOB)
    is_wanted = wanted and is_made_so(wanted.project.counts, wanted.project.prior, wanted.project.settings)
    if not is_wanted or wanted is None or (job is None and wanted.answer is None):
        groups_to_fit(then)  # refused now, not after the wait
        wanted = st.session_state[JOB] = _Wanted(then)
        start_job(JOB, "Forecasting from the same day", fitting_project(then), wanted.keep)
        job = current_job(JOB)
    if wanted.answer is None and job is not None:
        if job.state not in ("failed", "cancelled"):
            watch(job)
            return None
        if job.error:
            show_error(job.error)
        if st.button("Compare", icon=":material/play_arrow:"):
            del st.session_state[JOB]
            st.rerun()
    return wanted.answer


def _add(project: Project) -> None:
    note(
        "A file from IHME, a forecast hub or ACED. Or a table of date, icu_mean, icu_lower and icu_upper, "
        "and likewise for hospital, ward, ventilator, admissions or deaths."
    )
    upload = st.file_uploader("The forecast's file", key=widget_key("other-file", UPLOAD))
    if upload is None:
        return
    source, choices = Source(upload.name, upload.getvalue()), dict[str, str]()
    while True:
        try:
            found = _read(source.name, source.content, choices, project.counts.site)
            break
        except ChoiceNeededError as asked:
            label = plain(f"Which {asked.header.replace('_', ' ')}?")
            chosen = st.selectbox(label, asked.options, None, key=widget_key(f"other-{asked.header}", UPLOAD))
            if chosen is None or asked.header in choices:
                return
            choices[asked.header] = chosen
    name = st.text_input("Its name", found.name, max_chars=200).strip() or found.name
    why = "ACED is given the same days, so that neither knows more than the other."
    until = st.date_input(
        "The last day of data that its makers had", found.until, help=why, format=DATE_FORMAT, width=360
    )
    if st.button("Add", type="primary"):
        other = read_other_forecast(source, choices, until, project.counts.site).model_copy(update={"name": name})
        project_against(other, project)
        if any(each.name == name for each in project.other_forecasts):
            show_error(f"There is already a forecast named {name}. Give this one another name.")
            return
        update(other_forecasts=(*project.other_forecasts, other))
        reset_widgets(UPLOAD)
        st.rerun()


@st.cache_data(max_entries=2, show_spinner="Reading the forecast")
def _read(name: str, content: bytes, choices: dict[str, str], site: str) -> OtherForecast:
    return read_other_forecast(Source(name, content), choices, site=site)
