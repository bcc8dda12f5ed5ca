"""What the Stays and outcomes page opens on: assumed against learned, the six stays, and whether they are changing."""

import pandas as pd
import streamlit as st

from aced.charts import learned
from aced.inference.learning import Estimate, estimates, prior_draws
from aced.inference.posterior import GroupFit
from aced.inference.stay_changes import stay_trends
from aced.model.parameters import STATES
from aced.phrases import amount
from aced.report import measured, stays
from aced.ui.page import note, say, show_chart

_ROWS = {
    "hospital_stay_all_mean": ("Hospital stay", "hospital"),
    "icu_stay_all_mean": ("ICU stay", "icu"),
    "ventilator_stay_all_mean": ("On a ventilator", "ventilator"),
    "icu_share": ("Reach ICU", "icu"),
    "ventilator_share": ("Ventilated", "ventilator"),
    "death_share": ("Die", "deaths"),
}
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
            "in doubt" if stays.caveat(fit, each) else _source(each),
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
    sentence = "Mean stays, and outcomes of those admitted, with 90% ranges. A hollow dot is no finding."
    show_chart(
        learned.assumed_and_learned(rows), sentence, "assumed-and-learned", numbers[numbers["figure"].isin(_ROWS)]
    )
    if caveat := stays.deaths_caveat(fit):
        note(f"{stays.DEATHS_MARK} {caveat}")


def show_six_stays(fit: GroupFit, other: GroupFit | None) -> None:
    means = [estimates(fit)[f"{state}_stay_mean"] for state in STATES]
    captions = [f"{amount(each.interval.median, 'days')} days, {_source(each)}" for each in means]
    records = fit.counts.records.stays if fit.counts.records else {}
    others = other.posterior.stays if other else None
    chart = learned.six_stays(prior_draws(fit).stays, fit.posterior.stays, captions, records, others)
    days = pd.RangeIndex(1, fit.posterior.longest_stay + 1, name="days")
    table = pd.DataFrame(100 * fit.posterior.stays.mean(axis=0).T, days, list(STATES)).round(2).reset_index()
    sentence = "How long each step lasts, and its mean. Those who get worse move up a step, or die."
    show_chart(chart, sentence, "six-stays", table)


def show_changes(fit: GroupFit) -> None:
    say(measured.describe_trends(fit))
    trends = stay_trends(fit)
    for (series, trend), column in zip(trends.items(), st.columns(2, gap="medium"), strict=False):
        windows = [(period.first, period.last) for period in trend.periods]
        figures, unit = measured.trend_figures(fit, trend), "share" if series == "icu" else "days"
        table = pd.DataFrame(windows, columns=["first_day", "last_day"]).join(pd.DataFrame(figures))
        sentence = "Each window, with its 90% range. A rising or falling wave is allowed for."
        with column:
            verdict = "changed" if trend.is_changing else "no change shows"
            st.markdown(f"**{measured.TREND_TITLES[series]}**: {verdict}")
            chart = learned.over_windows(windows, figures, series, unit)
            show_chart(chart, measured.share_note(fit) if series == "icu" else sentence, f"windows-{series}", table)


def _source(estimate: Estimate) -> str:
    if estimate.label == "assumed":
        return _ASSUMED_BY[estimate.origin]
    return "learned" if estimate.label == "learned" else "partly learned" if estimate.counted else "indirect"
