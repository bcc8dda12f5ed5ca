"""The parts of the Fit page."""

from dataclasses import replace

import streamlit as st

from aced.charts.fit import fit_chart, trace_chart
from aced.charts.style import CONFIG
from aced.inference.fitting import default_prior
from aced.inference.grades import Check
from aced.inference.methods import METHODS
from aced.inference.posterior import GroupFit
from aced.inference.settings import FitSettings
from aced.project.fitting import ProjectProgress
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import note, show_chart
from aced.ui.state import current_project, update, widget_key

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
    charts = [(fit_chart(fit, name, LIVE_DRAWS), f"{LABELS[name]}: model and counts") for name in fit.window.series]
    if fit.method.is_slow:
        charts = [(trace_chart(fit, what), sentence) for what, sentence in TRACE_SENTENCES.items()] + charts
    columns = st.columns(2)
    for number, (chart, about) in enumerate(charts):
        columns[number % 2].plotly_chart(chart, config=CONFIG, key=f"live-{number}", alt=about)


def show_checks(fit: GroupFit, checks: tuple[Check, ...]) -> None:
    by_series = {check.name.removeprefix("follows_"): check for check in checks}
    listed = [check for check in checks if check.grade != "good" or not check.name.startswith("follows_")]
    st.markdown("  \n".join(f"**{MARKS[each.grade]}** {plain(f'{each.text} {each.advice}')}" for each in listed))
    if not fit.window.series:
        return
    st.subheader("The model beside the counts", anchor=False)
    note("Dots are the counts, with a bar across a week. The bands are the model alone, not yet tied to them.")
    for first in range(0, len(fit.window.series), 2):
        for name, column in zip(fit.window.series[first : first + 2], st.columns(2), strict=False):
            with column:
                show_chart(
                    fit_chart(fit, name), by_series[name].text if name in by_series else LABELS[name], f"fit-{name}"
                )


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
        list(METHODS),
        list(METHODS).index(saved.method),
        lambda name: METHODS[name].title,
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
    groups = tuple(
        replace(group, prior=default_prior(method, group.counts))
        if method != saved.method and group.prior == default_prior(saved.method, group.counts)
        else group
        for group in project.groups
    )
    update(settings=FitSettings.model_validate(dict(saved) | changes), groups=groups)
