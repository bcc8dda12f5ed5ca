"""The further parts of the Stays and outcomes page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from aced.charts import stays as charts
from aced.inference.learning import (
    Estimate,
    entry_shares,
    estimates,
    stays_in_units,
    still_in_bed_after,
)
from aced.inference.posterior import GroupFit
from aced.inference.verdict import judge
from aced.model.outcomes import GROUP_LABELS, QUARTILES, STAY_LABELS, middle_routes, routes
from aced.project.project_file import read_fitted
from aced.reading.source import Source
from aced.report import stays, words
from aced.report.exports import csv_bytes
from aced.ui.navigation import plain
from aced.ui.page import choose, download, note, say, show_chart, show_table, showing_errors
from aced.ui.state import remembered, reset_widgets, update, widget_key

MOST_DAYS = 60
_MARKS = {"learned": "●", "partly_learned": "◐", "assumed": "○"}
_FIGURE_OF_PLACE = {
    "ICU": "icu_share",
    "Ventilated": "ventilator_share",
    "Die": "death_share",
    "Discharged": "death_share",
}
_STATISTICS = {
    "mean": "Mean",
    **dict(
        zip(QUARTILES, ("A quarter stay up to", "Half stay up to (median)", "Three quarters stay up to"), strict=True)
    ),
}


def show_key_figures(fit: GroupFit) -> None:
    found = [estimates(fit)[name] for name in stays.KEY_FIGURES]
    table = {
        "Figure": [each.figure.title for each in found],
        "Estimate (range)": [stays.stated(fit, each) for each in found],
        "Source": [_label(each) for each in found],
    }
    show_table(pd.DataFrame(table), "The main figures, and their sources")
    note(f"{stays.RANGE_NOTE} {stays.LABELS_NOTE}")
    _deaths_note(fit)
    if advice := stays.what_would_help(fit):
        st.info(plain(" ".join(advice)), icon=":material/add_chart:")
    download("Every figure, as CSV", lambda: csv_bytes(stays.figures_as_numbers(fit)), "stays-and-outcomes.csv")


def show_flow(fit: GroupFit) -> None:
    entry, found = entry_shares(fit.window), estimates(fit)
    middle = middle_routes(routes(fit.posterior.recovery_chance, fit.posterior.death_chance, entry), entry)
    marks = {
        place: ("*" if not found[name].is_finding else "")
        + (stays.DEATHS_MARK if stays.caveat(fit, found[name]) else "")
        for place, name in _FIGURE_OF_PLACE.items()
    }
    sentence = "Where 100 admitted patients go. "
    if "*" in "".join(marks.values()):
        sentence += "* Not counted in your data, or mostly assumed. "
    if stays.DEATHS_MARK in marks["Die"]:
        sentence += f"{stays.DEATHS_MARK} May include deaths outside hospital. "
    sentence += "The counts do not say in which kind of bed patients die, so that split is less sure."
    show_chart(charts.flow_chart(middle, marks), sentence, "where-patients-go", charts.flow_table(middle))


def show_whole_stays(fit: GroupFit) -> None:
    unit = choose(
        "stay-unit", "Which stay", {"hospital": "In hospital", "icu": "In ICU", "ventilator": "On a ventilator"}
    )
    for (group, title), column in zip(GROUP_LABELS.items(), st.columns(3, border=True), strict=True):
        column.markdown(f"**{STAY_LABELS[unit]}: {title}**")
        for statistic, name in _STATISTICS.items():
            each = estimates(fit)[f"{unit}_stay_{group}_{statistic}"]
            column.markdown(f"{name}  \n**{plain(stays.stated(fit, each))}**  \n{_label(each)}")
    _deaths_note(fit)
    _still_in_bed(fit, unit)


@st.fragment
def _still_in_bed(fit: GroupFit, unit: str) -> None:
    after, before = stays_in_units(fit)[unit]
    days = remembered(
        "still-in-bed-days",
        14,
        lambda value, key: st.slider("Still in bed after how many days?", 1, MOST_DAYS, value, key=key, width=420),
        range(1, MOST_DAYS + 1),
    )
    each = still_in_bed_after(fit, unit, days)
    st.markdown(f"{each.figure.title}: **{plain(stays.stated(fit, each))}**  \n{_label(each)}")
    who = {"hospital": "admitted", "icu": "who reach ICU", "ventilator": "who are ventilated"}[unit]
    sentence = f"Of 100 patients {who}, how many are still there after each number of days."
    stay = fit.counts.records.stays.get(unit) if fit.counts.records else None
    show_chart(
        charts.still_in_bed_chart(unit, before, after, days, stay.still_in_bed if stay else ()),
        sentence,
        f"still-in-bed-{unit}",
    )


def show_comparison(fit: GroupFit, other: GroupFit | None) -> None:
    if other is None:
        say("Set another site, wave or set of assumptions beside this one.")
        _choose_comparison(fit)
        return
    if _is_same(fit, other):
        say(
            "This fit is kept. Change the dates, the data or the assumptions and fit again to see the two side by side."
        )
    else:
        say(stays.describe_comparison(fit, other))
        note(f"This fit: {stays.name_of(fit)}. Other fit: {stays.name_of(other)}.")
        if judge(other).grade != "good":
            st.warning(plain(f"About the other fit: {judge(other).headline}"), icon=":material/warning:")
        _side_by_side({"This fit": fit, "Other fit": other}, stays.KEY_FIGURES)
        _deaths_note(fit, other)
    st.button("Remove the other fit", on_click=_compare_with, args=(None,), icon=":material/close:")


def show_details(fit: GroupFit) -> None:
    show_table(stays.parameters_table(fit), "The model's parameters")
    if fit.posterior.values is None:
        note("This posterior was imported as stay distributions, so it has no modes or spreads.")
    draws = stays.parameter_draws(fit.posterior)
    correlations = draws.loc[:, draws.nunique() > 1].corr(method="spearman")
    if len(correlations):
        sentence = "Rank correlations in the posterior. A strong one means that the counts fix only a combination."
        show_chart(charts.correlation_chart(correlations), sentence, "correlations", correlations.reset_index())
    download(f"All {words.count(fit.posterior.draws)} draws", lambda: csv_bytes(stays.draws_table(fit)), "draws.csv")


def _choose_comparison(fit: GroupFit) -> None:
    keep = "Keep this fit, to compare with the next"
    st.button(keep, on_click=_compare_with, args=(fit,), icon=":material/push_pin:")
    upload = st.file_uploader("Or open a saved project (.aced)", key=widget_key("comparison", "comparison"))
    if upload is not None:
        with showing_errors():
            _compare_with(read_fitted(Source(upload.name, upload.getvalue()))[1])
            st.rerun()


def _compare_with(other: GroupFit | None) -> None:
    update(comparison=other)
    reset_widgets("comparison")


def _side_by_side(fits: dict[str, GroupFit], names: Sequence[str]) -> None:
    table = pd.DataFrame({"Figure": [estimates(fits["This fit"])[name].figure.title for name in names]})
    for title, fit in fits.items():
        found = map(estimates(fit).__getitem__, names)
        table[title] = [f"{stays.stated(fit, each)}\n{_label(each)}" for each in found]
    show_table(table, "The two fits side by side")

    def numbers() -> bytes:
        return csv_bytes(
            pd.concat(stays.figures_as_numbers(fit).assign(fit=stays.name_of(fit)) for fit in fits.values())
        )

    download("Every figure of both, as CSV", numbers, "two-fits.csv")


def _is_same(fit: GroupFit, other: GroupFit) -> bool:
    """By content, since a project that is opened again holds two copies."""
    return (fit.prior, fit.settings) == (other.prior, other.settings) and fit.counts.table.equals(other.counts.table)


def _label(estimate: Estimate) -> str:
    return f"{_MARKS[estimate.label]} {estimate.label_text}"


def _deaths_note(*fits: GroupFit) -> None:
    if caveat := next(filter(None, map(stays.deaths_caveat, fits)), None):
        note(f"{stays.DEATHS_MARK} {caveat}")
