"""The further parts of the Stays and outcomes page."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from aced.charts import stays as charts
from aced.model.outcomes import GROUP_LABELS, QUARTILES, STAY_LABELS
from aced.reading.source import Source
from aced.report import notices, words
from aced.report import stays as told
from aced.report.csv_file import csv_bytes
from aced.ui.navigation import plain
from aced.ui.page import choose, download, note, say, show_chart, show_table, showing_errors, slider
from aced.ui.state import reset_widgets, update, widget_key
from aced.workflow import Estimate, GroupFit, Stays, read_fit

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


def show_key_figures(stays: Stays) -> None:
    found = [stays.estimates[name] for name in told.KEY_FIGURES]
    table = {
        "Figure": [each.figure.title for each in found],
        "Estimate (range)": [told.stated(stays, each) for each in found],
        "Source": [_label(each) for each in found],
    }
    show_table(pd.DataFrame(table), "The main figures, and their sources")
    note(f"{told.RANGE_NOTE} {told.LABELS_NOTE}")
    _deaths_note(stays)
    if advice := told.what_would_help(stays):
        st.info(plain(" ".join(advice)), icon=":material/add_chart:")
    download("Every figure, as CSV", lambda: csv_bytes(told.figures_as_numbers(stays)), "stays-and-outcomes.csv")


def show_flow(stays: Stays) -> None:
    middle, found = stays.routes, stays.estimates
    marks = {
        place: ("*" if not found[name].is_finding else "")
        + (told.DEATHS_MARK if told.caveat(stays, found[name]) else "")
        for place, name in _FIGURE_OF_PLACE.items()
    }
    sentence = "Where 100 admitted patients go. "
    if "*" in "".join(marks.values()):
        sentence += "* Not counted in your data, or mostly assumed. "
    if told.DEATHS_MARK in marks["Die"]:
        sentence += f"{told.DEATHS_MARK} May include deaths outside hospital. "
    sentence += "The counts do not say in which kind of bed patients die, so that split is less sure."
    show_chart(charts.flow_chart(middle, marks), sentence, "where-patients-go", charts.flow_table(middle))


def show_whole_stays(stays: Stays) -> None:
    unit = choose(
        "stay-unit", "Which stay", {"hospital": "In hospital", "icu": "In ICU", "ventilator": "On a ventilator"}
    )
    for (group, title), column in zip(GROUP_LABELS.items(), st.columns(3, border=True), strict=True):
        column.markdown(f"**{STAY_LABELS[unit]}: {title}**")
        for statistic, name in _STATISTICS.items():
            each = stays.estimates[f"{unit}_stay_{group}_{statistic}"]
            column.markdown(f"{name}  \n**{plain(told.stated(stays, each))}**  \n{_label(each)}")
    _deaths_note(stays)
    _still_in_bed(stays, unit)


@st.fragment
def _still_in_bed(stays: Stays, unit: str) -> None:
    after, before = stays.in_units[unit]
    days = slider("still-in-bed-days", "Still in bed after how many days?", range(1, MOST_DAYS + 1), 14, width=420)
    each = stays.still_in_bed_after(unit, days)
    st.markdown(f"{each.figure.title}: **{plain(told.stated(stays, each))}**  \n{_label(each)}")
    who = {"hospital": "admitted", "icu": "who reach ICU", "ventilator": "who are ventilated"}[unit]
    sentence = f"Of 100 patients {who}, how many are still there after each number of days."
    stay = stays.records.stays.get(unit) if stays.records else None
    show_chart(
        charts.still_in_bed_chart(unit, before, after, days, stay.still_in_bed if stay else ()),
        sentence,
        f"still-in-bed-{unit}",
    )


def show_comparison(stays: Stays, other: Stays | None) -> None:
    if other is None:
        say("Set another site, wave or set of assumptions beside this one.")
        _choose_comparison(stays)
        return
    if _is_same(stays.fit, other.fit):
        say(
            "This fit is kept. Change the dates, the data or the assumptions and fit again to see the two side by side."
        )
    else:
        say(told.describe_comparison(stays, other))
        note(f"This fit: {told.name_of(stays)}. Other fit: {told.name_of(other)}.")
        if other.verdict.grade != "good":
            st.warning(plain(f"About the other fit: {notices.headline(other.verdict)}"), icon=":material/warning:")
        _side_by_side({"This fit": stays, "Other fit": other}, told.KEY_FIGURES)
        _deaths_note(stays, other)
    st.button("Remove the other fit", on_click=_compare_with, args=(None,), icon=":material/close:")


def show_details(stays: Stays) -> None:
    show_table(told.parameters_table(stays), "The model's parameters")
    if stays.fit.posterior.values is None:
        note("This posterior was imported as stay distributions, so it has no modes or spreads.")
    draws = stays.parameters()
    correlations = draws.loc[:, draws.nunique() > 1].corr(method="spearman")
    if len(correlations):
        sentence = "Rank correlations in the posterior. A strong one means that the counts fix only a combination."
        show_chart(charts.correlation_chart(correlations), sentence, "correlations", correlations.reset_index())
    download(f"All {words.count(stays.fit.posterior.draws)} draws", lambda: csv_bytes(stays.draws()), "draws.csv")


def _choose_comparison(stays: Stays) -> None:
    keep = "Keep this fit, to compare with the next"
    st.button(keep, on_click=_compare_with, args=(stays.fit,), icon=":material/push_pin:")
    upload = st.file_uploader("Or open a saved project (.aced)", key=widget_key("comparison", "comparison"))
    if upload is not None:
        with showing_errors():
            _compare_with(read_fit(Source(upload.name, upload.getvalue())))
            st.rerun()


def _compare_with(other: GroupFit | None) -> None:
    update(comparison=other)
    reset_widgets("comparison")


def _side_by_side(fits: dict[str, Stays], names: Sequence[str]) -> None:
    table = pd.DataFrame({"Figure": [fits["This fit"].estimates[name].figure.title for name in names]})
    for title, stays in fits.items():
        found = map(stays.estimates.__getitem__, names)
        table[title] = [f"{told.stated(stays, each)}\n{_label(each)}" for each in found]
    show_table(table, "The two fits side by side")

    def numbers() -> bytes:
        return csv_bytes(
            pd.concat(told.figures_as_numbers(stays).assign(fit=told.name_of(stays)) for stays in fits.values())
        )

    download("Every figure of both, as CSV", numbers, "two-fits.csv")


def _is_same(fit: GroupFit, other: GroupFit) -> bool:
    """By content, since a project that is opened again holds two copies."""
    return (fit.prior, fit.settings) == (other.prior, other.settings) and fit.counts.table.equals(other.counts.table)


def _label(estimate: Estimate) -> str:
    return f"{_MARKS[estimate.label]} {estimate.label_text}"


def _deaths_note(*fits: Stays) -> None:
    if caveat := next(filter(None, map(told.deaths_caveat, fits)), None):
        note(f"{told.DEATHS_MARK} {caveat}")
