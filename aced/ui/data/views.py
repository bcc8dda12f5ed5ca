"""The top of the Data page: the answer, the site and dates to fit, the chart and the findings."""

from datetime import date, timedelta
from typing import Any, get_args

import pandas as pd
import streamlit as st

from aced.charts.data import counts_chart
from aced.counts.choices import OptionalMend
from aced.counts.counts import Counts
from aced.counts.findings import Finding
from aced.errors import InputError
from aced.inference.fitting import window_of
from aced.inference.window import DEFAULT_DAYS, FEWEST_DAYS, MOST_DAYS, Window
from aced.project.project import Project
from aced.reading.meaning.sites import ALL
from aced.reading.read import OpenData
from aced.report import words
from aced.series import CENSUS, EXITS, LABELS
from aced.ui import state
from aced.ui.data.editing import change_reading
from aced.ui.data.loading import offer
from aced.ui.navigation import go_to, plain
from aced.ui.page import DATE_FORMAT, note, show_chart, show_error, showing_errors
from aced.ui.progress import start_fit

_FINDINGS_IN_SIGHT = 5


def fitted_window(project: Project) -> Window | None:
    try:
        return window_of(project.counts, project.settings)
    except InputError as error:
        show_error(str(error))
        return None


def opening_sentence(project: Project, window: Window | None) -> str:
    table = project.counts.table
    if window is None:
        return f"The {len(table):,} days of counts up to {words.full_day(table.index[-1])} cannot be fitted yet."
    days = f"The {len(window.table)} days from {words.full_day(window.start)} to {words.full_day(window.end)}"
    of_all = f", out of {len(table):,} with counts" if len(window.table) < len(table) else ""
    doubts = sum(finding.needs_a_look(window.span if window else None) for finding in project.counts.findings)
    look = (
        f" {'One finding below is' if doubts == 1 else f'{doubts} findings below are'} worth a look." if doubts else ""
    )
    return f"{days} are {'fitted' if _is_fitted(project) else 'ready to fit'}{of_all}.{look}"


def _is_fitted(project: Project) -> bool:
    return project.fit is not None and not project.changed_since_fit()


def next_step(project: Project, window: Window | None) -> None:
    if _is_fitted(project):
        if st.button(
            "See the answer",
            type="secondary" if project.counts.synthetic else "primary",
            icon=":material/arrow_forward:",
        ):
            go_to("overview")
    elif window and st.button("Fit these data", type="primary", icon=":material/play_arrow:"):
        with showing_errors():
            start_fit()
            go_to("fit")


def site_control(counts: Counts, opened: OpenData) -> None:
    labels = {ALL: "All sites, added up"} | {site.key: site.label for site in opened.sites}
    labels |= {name: name for name in counts.reading.sites if name not in labels}
    key = state.widget_key("data-sites", "data-files")

    def choose() -> None:
        now, before = st.session_state[key], counts.reading.sites
        sites = [ALL] if ALL in now and ALL not in before else [site for site in now if site != ALL]
        if sites:
            reading = counts.reading.changed(sites=sites, corrections=(), left_out_days=(), left_out_series=())
            offer(state.uploads(), reading, opened)

    st.multiselect(
        "Site (several are added up)",
        list(labels),
        list(counts.reading.sites),
        labels.__getitem__,
        key,
        on_change=choose,
        placeholder="Choose, or type to search",
    )


def date_controls(project: Project, window: Window | None) -> None:
    first, last = (day.date() for day in project.counts.table.index[[0, -1]])
    start, end = (window.start.date(), window.end.date()) if window else (first, last)
    keys = {name: state.widget_key(f"data-{name}-{start}-{end}", "data-dates") for name in ("from", "to")}

    def can_be_fitted(since: date, until: date) -> bool:
        return FEWEST_DAYS <= (until - since).days + 1 <= MOST_DAYS

    # Either date may be typed first. The other follows it only if it must, or if the user never chose it.
    def move_start() -> None:
        new = st.session_state["data-chosen-start"] = st.session_state[keys["from"]] or start
        fit_days(new, end if can_be_fitted(new, end) else min(new + timedelta(DEFAULT_DAYS - 1), last))

    def move_end() -> None:
        new = st.session_state[keys["to"]] or end
        keep = st.session_state.get("data-chosen-start") == start and can_be_fitted(start, new)
        fit_days(start if keep else new - timedelta((project.settings.window or DEFAULT_DAYS) - 1), new)

    latest_start, earliest_end = last - timedelta(FEWEST_DAYS - 1), first + timedelta(FEWEST_DAYS - 1)
    usual = (
        f"About two months ({DEFAULT_DAYS} days) suits best, since stays change over time. At most {MOST_DAYS} days."
    )
    shown: dict[str, Any] = {"format": DATE_FORMAT, "width": 150}
    st.date_input(
        "Fit from", start, min(start, first), max(start, latest_start), keys["from"], usual, move_start, **shown
    )
    held_out = "The forecast starts the day after. Choose an earlier day to see what ACED would have said then."
    st.date_input("Fit to", end, min(end, earliest_end), last, keys["to"], held_out, move_end, **shown)


def fit_days(start: date, end: date) -> None:
    project = state.current_project()
    table = project.counts.table
    last_census = table[table.columns.intersection(list(CENSUS))].last_valid_index()
    until = None if last_census is None or pd.Timestamp(end) >= last_census else end  # type: ignore[operator]
    days = min(max((end - start).days + 1, FEWEST_DAYS), MOST_DAYS)
    state.update(settings=project.settings.model_copy(update={"until": until, "window": days}))
    state.reset_widgets("data-dates")


def days_to_show(counts: Counts, window: Window | None) -> slice:
    if window and len(counts.table) > len(window.table) + 120 and st.toggle("Zoom in", help="On the days to fit."):
        return slice(window.start - timedelta(14), window.end + timedelta(14))
    return slice(None)


def charts(counts: Counts, window: Window | None, shown: slice) -> None:
    groups = {
        name: present
        for name, group in (("beds", CENSUS), ("flows", ("admissions", *EXITS)))
        if (present := [series for series in group if series in counts.table])
    }
    for (name, series), column in zip(groups.items(), st.columns(len(groups)), strict=True):
        total = words.count(counts.table[series[0]].iloc[-7:].sum())
        day = counts.table[series].dropna(how="all").index[-1]
        latest = ", ".join(
            f"{LABELS[each]} {words.count(n)}" for each, n in counts.table[series].loc[day].dropna().items()
        )
        sentence = f"On {words.day(day)}: {latest}." if name == "beds" else f"{total} admissions in the last 7 days."
        with column:
            figure = counts_chart(counts, series, (window.start, window.end) if window else None, shown)
            show_chart(
                figure,
                sentence + (" The days to fit are shaded." if window and name == "flows" else ""),
                f"counts-{name}",
                counts.table[series].reset_index(),
            )


def findings(counts: Counts, window: Window | None) -> None:
    def is_fitted(finding: Finding) -> bool:
        return (
            not window
            or not finding.days
            or any(window.start.date() <= day <= window.end.date() for day in finding.days)
        )

    st.subheader("What was found", anchor=False)
    order = sorted(
        counts.findings,
        key=lambda finding: (not finding.needs_a_look(window.span if window else None), not is_fitted(finding)),
    )
    ranked = list(enumerate(order))
    in_sight = max(
        min(_FINDINGS_IN_SIGHT, sum(map(is_fitted, order))),
        sum(each.needs_a_look(window.span if window else None) for each in order),
    )
    if order and not in_sight:
        note("Nothing unusual on the days to fit.")
    for number, finding in ranked[:in_sight]:
        _finding(counts, finding, window, number)
    if rest := ranked[in_sight:]:
        with st.expander(f"{len(rest)} more" if in_sight else f"{len(rest)} on other days"):
            for number, finding in rest:
                _finding(counts, finding, window, number)
    if not ranked:
        note("Nothing unusual: no gaps, lumps, steps or counts that contradict each other.")


def _finding(counts: Counts, finding: Finding, window: Window | None, number: int) -> None:
    """One finding, with a button for its usual cure."""
    mark = (
        ":material/warning: **Worth a look.**"
        if finding.needs_a_look(window.span if window else None)
        else ":material/build: Mended."
        if finding.changed
        else ":material/info: Noted."
    )
    reading, key = counts.reading, f"data-cure-{number}"
    text, button = st.columns([5, 1], vertical_alignment="center")
    text.markdown(f"{mark} {plain(finding.text)}")
    with button:
        cure: tuple[str, dict[str, object]] | None = None
        if finding.kind in reading.as_given:
            cure = "Mend them", {"as_given": [kind for kind in reading.as_given if kind != finding.kind]}
        elif finding.kind in get_args(OptionalMend):
            cure = "Keep as given", {"as_given": [*reading.as_given, finding.kind]}
        elif finding.kind in ("spike", "last_day_low"):
            blanks = [{"day": day, "series": finding.series} for day in finding.days]
            cure = "Leave out", {"corrections": [*reading.corrections, *blanks]}
        elif finding.kind == "all_zero":
            cure = "Leave out", {"left_out_series": [*reading.left_out_series, finding.series]}
        elif finding.kind == "deaths_outside" and not reading.deaths_outside_hospital:
            cure = "Mark them so", {"deaths_outside_hospital": True}
        elif (
            finding.kind == "step"
            and window
            and window.start.date() < finding.days[-1] <= window.end.date() - timedelta(FEWEST_DAYS - 1)
        ):
            st.button("Fit since then", key, on_click=fit_days, args=(finding.days[-1], window.end.date()))
        pressed = cure is not None and st.button(cure[0], key)
    if cure and pressed:
        with showing_errors():
            change_reading(reading.changed(**cure[1]))
