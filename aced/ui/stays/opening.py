"""What the Stays and outcomes page opens on: assumed against learned, the six stays, and whether they are changing."""

import pandas as pd
import streamlit as st

from aced.charts import learned
from aced.model.parameters import STATES
from aced.phrases import amount, plural
from aced.report import measured
from aced.report import stays as told
from aced.ui.page import say, show_chart
from aced.workflow import Estimate, Stays

_ROWS = {
    "hospital_stay_all_mean": ("Hospital stay", "hospital"),
    "icu_stay_all_mean": ("ICU stay", "icu"),
    "ventilator_stay_all_mean": ("On a ventilator", "ventilator"),
    "icu_share": ("Reach ICU", "icu"),
    "ventilator_share": ("Ventilated", "ventilator"),
    "death_share": ("Die", "deaths"),
}
_MEASURED = "in your records"
_ASSUMED_BY = {
    "default": "ACED's default",
    "study": "the study's",
    "records": "from records",
    "user": "your assumption",
}


def show_assumed_and_learned(stays: Stays) -> None:
    found, records = stays.estimates, stays.measured
    rows = [
        learned.Row(
            title + (f" {told.DEATHS_MARK}" if told.caveat(stays, each) else ""),
            _MEASURED if name in records else "in doubt" if told.caveat(stays, each) else _source(each),
            series,
            each.figure.unit,
            each.assumed,
            each.interval,
            each.is_finding,
            records.get(name),
        )
        for name, (title, series) in _ROWS.items()
        for each in [found[name]]
    ]
    numbers = told.figures_as_numbers(stays)
    sentence = "Means and 90% ranges. Hollow: not a finding."
    show_chart(
        learned.assumed_and_learned(rows), sentence, "assumed-and-learned", numbers[numbers["figure"].isin(_ROWS)]
    )


def show_six_stays(stays: Stays, other: Stays | None) -> None:
    records = stays.records.stays if stays.records else {}

    def caption(state: str) -> str:
        each = stays.estimates[f"{state}_stay_mean"]
        days, source = (
            (records[state].mean[1], _MEASURED) if state in records else (each.interval.median, _source(each))
        )
        return f"{plural(float(amount(max(days, 0.1), 'days')), 'day')}, {source}"

    captions = [caption(state) for state in STATES]
    others = other.fit.posterior.stays if other else None
    chart = learned.six_stays(stays.assumed.stays, stays.fit.posterior.stays, captions, records, others)
    days = pd.RangeIndex(1, stays.fit.posterior.longest_stay + 1, name="days")
    table = pd.DataFrame(100 * stays.fit.posterior.stays.mean(axis=0).T, days, list(STATES)).round(2).reset_index()
    sentence = "How long each step lasts, and its mean."
    show_chart(chart, sentence, "six-stays", table)


def show_changes(stays: Stays) -> None:
    say(measured.describe_trends(stays))
    trends = stays.trends
    for (series, trend), column in zip(trends.items(), st.columns(2, gap="medium"), strict=False):
        windows = [(period.first, period.last) for period in trend.periods]
        unit, figures = stays.trend_of(series)
        table = pd.DataFrame(windows, columns=["first_day", "last_day"]).join(pd.DataFrame(figures))
        sentence = "Each window, with its 90% range. A rising or falling wave is allowed for."
        with column:
            verdict = "changed" if trend.is_changing else "no change shows"
            st.markdown(f"**{measured.TREND_TITLES[unit]}**: {verdict}")
            chart = learned.over_windows(windows, figures, series, unit)
            show_chart(chart, measured.share_note(stays) if unit == "share" else sentence, f"windows-{series}", table)


def _source(estimate: Estimate) -> str:
    if estimate.label == "assumed":
        return _ASSUMED_BY[estimate.origin]
    return "learned" if estimate.label == "learned" else "partly learned" if estimate.counted else "indirect"
