"""The parts of the Fit page."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from aced.charts.fit import fit_chart, trace_chart
from aced.charts.style import CONFIG
from aced.report import notices
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import note, show_chart
from aced.ui.state import current_project, update, widget_key
from aced.workflow import FITTING_METHODS, FitSettings, GroupFit, Notice, ProjectProgress, Stays

LIVE_DRAWS = 40
MARKS = {"good": ":material/check_circle: Good.", "fair": ":material/info: Fair.", "poor": ":material/error: Poor."}
TRACE_SENTENCES = {
    "tolerance": "How far from the data a simulation may lie and still be kept, for each independent run.",
    "distance": "How far from the data the kept simulations lie. The runs should end close together.",
}


def show_live(progress: ProjectProgress) -> None:
    if (fit := progress.fit) is None:
        return
    note("Dots are the counts. The band is what the model gives, and closes in on them as it learns.")
    stays = Stays(fit)
    charts = [
        (fit_chart(stays, name, LIVE_DRAWS), f"{LABELS[name]}: model and counts") for name in fit.learning_window.series
    ]
    if fit.method.is_slow:
        charts = [(trace_chart(fit, what), sentence) for what, sentence in TRACE_SENTENCES.items()] + charts
    columns = st.columns(2)
    for number, (chart, about) in enumerate(charts):
        columns[number % 2].plotly_chart(chart, config=CONFIG, key=f"live-{number}", alt=about)


def show_checks(checks: Iterable[Notice]) -> None:
    """That the model follows a series is said under its chart."""
    listed = [check for check in checks if check.severity != "good" or not check.series]
    marks = [MARKS["poor" if notices.is_poor(check) else check.severity] for check in listed]
    sentences = [notices.sentences([check], with_advice=True)[0] for check in listed]
    st.markdown("  \n".join(f"**{mark}** {plain(sentence)}" for mark, sentence in zip(marks, sentences, strict=True)))


def show_against_the_counts(stays: Stays) -> None:
    fit, by_series = stays.fit, {check.series: notices.worded(check).text for check in stays.verdict.checks}
    if not fit.learning_window.series:
        return
    st.subheader("The model beside the counts", anchor=False)
    note("Dots are the counts, with a bar across a week. The bands are the model alone, not yet tied to them.")
    for first in range(0, len(fit.learning_window.series), 2):
        for name, column in zip(fit.learning_window.series[first : first + 2], st.columns(2), strict=False):
            with column:
                show_chart(fit_chart(stays, name), by_series.get(name, LABELS[name]), f"fit-{name}")


def show_traces(fit: GroupFit) -> None:
    if len(fit.trace) and fit.method.agreement:
        for (what, sentence), column in zip(TRACE_SENTENCES.items(), st.columns(2), strict=True):
            with column:
                show_chart(trace_chart(fit, what), sentence, f"trace-{what}")


def settings_controls() -> None:
    project = current_project()
    saved = project.settings
    method = st.radio(
        "Method",
        list(FITTING_METHODS),
        list(FITTING_METHODS).index(saved.method),
        lambda name: FITTING_METHODS[name].title,
        widget_key("method"),
    )
    changes: dict[str, object] = {"method": method}
    changes["quick"] = st.toggle(
        "Quick: do not fit",
        saved.quick,
        widget_key("quick"),
        help="The assumptions, tied to the latest counts. Beds are forecast nearly as well, but no stay is learned.",
    )
    with st.container(horizontal=True):
        changes["seed"] = st.number_input(
            "Seed", 0, None, saved.seed, key=widget_key("seed"), help="One seed, one result."
        )
        if method == "smc":
            label = f"Draws in each of {saved.populations} populations"
            changes["particles"] = st.number_input(label, 20, 2000, saved.particles, 50, key=widget_key("particles"))
        else:
            changes["mcmc"] = dict(saved.mcmc) | {
                name: st.number_input(label, low, high, getattr(saved.mcmc, name), step, key=widget_key(name))
                for name, label, low, high, step in (
                    ("chains", "Chains", 2, 32, 1),
                    ("burn_in_sweeps", "Burn-in sweeps", 20, 10_000_000, 1000),
                    ("sampling_sweeps", "Sampling sweeps", 20, 10_000_000, 1000),
                )
            }
    # Each method brings its own prior, unless the user has made one.
    settings = FitSettings.model_validate(dict(saved) | changes)
    after = replace(project, settings=settings)
    if method != saved.method:
        after = after.with_priors(
            lambda each: (
                after.usual_prior(each.counts) if each.prior == project.usual_prior(each.counts) else each.prior
            )
        )
    update(settings=settings, groups=after.groups)
