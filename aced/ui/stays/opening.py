"""What the Stays and outcomes page opens on: assumed against learned, the six stays, and whether they are changing."""

import pandas as pd
import streamlit as st

from aced.charts import learned
from aced.inference.learning import Estimate, estimates, prior_draws
from aced.inference.posterior import GroupFit
from aced.inference.stay_changes import stay_trends
from aced.model.parameters import STATES
from aced.phrases import amount, plural
from aced.report import measured, stays
from aced.ui.page import say, show_chart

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


def show_assumed_and_learned(fit: GroupFit) -> None:
    found, records = estimates(fit), fit.counts.records.figures() if fit.counts.records else {}
    rows = [
        learned.Row(
            title + (f" {stays.DEATHS_MARK}" if stays.caveat(fit, each) else ""),
            _MEASURED if name in records else "in doubt" if stays.caveat(fit, each) else _source(each),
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
    numbers = stays.figures_as_numbers(fit)
    sentence = "Means and 90% ranges. Hollow: not a finding."
    show_chart(
        learned.assumed_and_learned(rows), sentence, "assumed-and-learned", numbers[numbers["figure"].isin(_ROWS)]
    )


def show_six_stays(fit: GroupFit, other: GroupFit | None) -> None:
    records = fit.counts.records.stays if fit.counts.records else {}

    def caption(state: str) -> str:
        each = estimates(fit)[f"{state}_stay_mean"]
        days, source = (
            (records[state].mean[1], _MEASURED) if state in records else (each.interval.median, _source(each))
        )
        return f"{plural(float(amount(max(days, 0.1), 'days')), 'day')}, {source}"

    captions = [caption(state) for state in STATES]
    others = other.posterior.stays if other else None
    chart = learned.six_stays(prior_draws(fit).stays, fit.posterior.stays, captions, records, others)
    days = pd.RangeIndex(1, fit.posterior.longest_stay + 1, name="days")
    table = pd.DataFrame(100 * fit.posterior.stays.mean(axis=0).T, days, list(STATES)).round(2).reset_index()
    sentence = "How long each step lasts, and its mean."
    show_chart(chart, sentence, "six-stays", table)


def show_changes(fit: GroupFit) -> None:
    say(measured.describe_trends(fit))
    trends = stay_trends(fit)
    for (series, trend), column in zip(trends.items(), st.columns(2, gap="medium"), strict=False):
        windows = [(period.first, period.last) for period in trend.periods]
        figures, unit = measured.trend_figures(fit, trend), measured.trend_unit(fit, trend)
        table = pd.DataFrame(windows, columns=["first_day", "last_day"]).join(pd.DataFrame(figures))
        sentence = "Each window, with its 90% range. A rising or falling wave is allowed for."
        with column:
            verdict = "changed" if trend.is_changing else "no change shows"
            st.markdown(f"**{measured.TREND_TITLES[unit]}**: {verdict}")
            chart = learned.over_windows(windows, figures, series, unit)
            show_chart(chart, measured.share_note(fit) if unit == "share" else sentence, f"windows-{series}", table)


def _source(estimate: Estimate) -> str:
    if estimate.label == "assumed":
        return _ASSUMED_BY[estimate.origin]
    return "learned" if estimate.label == "learned" else "partly learned" if estimate.counted else "indirect"
