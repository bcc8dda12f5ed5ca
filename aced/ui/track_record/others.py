"""The Track record page: other people's forecasts, laid over ours."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from aced.charts.track_record import pair_chart
from aced.counts.counts import Counts
from aced.evaluation.head_to_head import head_to_head, settings_against
from aced.evaluation.other import OtherForecast
from aced.evaluation.other_file import ChoiceNeededError, read_other_forecast
from aced.inference.fitting import fitting, window_of
from aced.inference.posterior import GroupFit
from aced.inference.settings import FitSettings
from aced.model.prior import Prior
from aced.project.project import Project
from aced.reading.source import Source
from aced.report.exports import csv_bytes
from aced.report.other_forecast import comparison_table, describe_footing, describe_pair
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, choose_series, download, note, say, show_chart, show_error, showing_errors
from aced.ui.progress import current_job, start_job, watch
from aced.ui.state import reset_widgets, update, widget_key

JOB = "other_forecast"
UPLOAD = "other-upload"  # the group of widgets that is cleared once a file is added


@dataclass
class _Wanted:
    """The fit that knows only what the other's makers knew. It is quick to make, so no project keeps it."""

    made_from: tuple[Counts, Prior, FitSettings]
    fit: GroupFit | None = None

    def keep(self, last: Any) -> dict[str, Any]:
        self.fit = last.fit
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
    fit = _fit_for(project, settings_against(other, project.counts, project.settings))
    if fit is None:
        return
    comparison = head_to_head(other, fit)
    shared = list(comparison.pairs)
    series = choose_series("other-series", shared, "icu") if len(shared) > 1 else shared[0]
    pair = comparison.pairs[series]
    show_chart(pair_chart(pair, other.name), describe_pair(comparison, pair), f"other-forecast-{series}")
    note(describe_footing(comparison))
    download("Both forecasts' scores", lambda: csv_bytes(comparison_table(comparison)), "other-forecast-scores.csv")


def _fit_for(project: Project, settings: FitSettings) -> GroupFit | None:
    """None while it is being made."""
    made_from = (project.counts, project.prior, settings)
    if project.fit and (project.fit.counts, project.fit.prior, project.fit.settings) == made_from:
        return project.fit
    wanted, job = st.session_state.get(JOB), current_job(JOB)
    if wanted is None or wanted.made_from != made_from or (job is None and wanted.fit is None):
        window_of(project.counts, settings)
        wanted = st.session_state[JOB] = _Wanted(made_from)
        start_job(JOB, "Forecasting from the same day", fitting(*made_from), wanted.keep)
        job = current_job(JOB)
    if wanted.fit is None and job is not None:
        if job.state not in ("failed", "cancelled"):
            watch(job)
            return None
        if job.error:
            show_error(job.error)
        if st.button("Compare", icon=":material/play_arrow:"):
            del st.session_state[JOB]
            st.rerun()
    return wanted.fit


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
        settings_against(other, project.counts, project.settings)
        if any(each.name == name for each in project.other_forecasts):
            show_error(f"There is already a forecast named {name}. Give this one another name.")
            return
        update(other_forecasts=(*project.other_forecasts, other))
        reset_widgets(UPLOAD)
        st.rerun()


@st.cache_data(max_entries=2, show_spinner="Reading the forecast")
def _read(name: str, content: bytes, choices: dict[str, str], site: str) -> OtherForecast:
    return read_other_forecast(Source(name, content), choices, site=site)
