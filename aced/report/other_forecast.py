"""ACED against someone else's forecast, in words and tables. All of it is plain text."""

import math

import pandas as pd

from aced.phrases import amount
from aced.report import words
from aced.report.track_record import NAMES, percent
from aced.series import CENSUS
from aced.workflow import HeadToHead, Pair


def describe_footing(comparison: HeadToHead) -> str:
    other = comparison.other
    same = comparison.until.date() == other.until
    said = f"{other.name} is taken to have had data up to {words.full_day(other.until)}, and ACED was given "
    said += "the same days." if same else f"data up to {words.full_day(comparison.until)}."
    if other.middle_is_mean:
        said += " Its mean stands for its middle estimate, and its lower and upper for a 95% band."
    return f"{said} One forecast is too few to tell which is better in general."


def describe_pair(comparison: HeadToHead, pair: Pair) -> str:
    other, scores = comparison.other, pair.scores()
    ours, theirs = (scores.T[who] for who in ("aced", "other"))
    what = NAMES[pair.series] if pair.days == 1 else f"{pair.series} a week"
    if not ours["days"]:
        last = pair.ours.index[-1]
        ours_said, theirs_said = (_said(table.loc[last]) for table in (pair.ours, pair.theirs))
        unit = words.COUNTED[pair.series] if pair.series in CENSUS else what
        return (
            f"For {words.full_day(last)}, ACED says {ours_said} {unit} and {other.name} says {theirs_said}. "
            "The data do not cover these days yet, so neither can be scored."
        )
    period = words.plural(ours["days"], "day" if pair.days == 1 else "week")
    low, high = sorted(scores["interval_score"])
    winner = "ACED" if ours["interval_score"] == low else other.name
    verdict = f"{winner} did {percent(1 - low / high)} better" if low < 0.99 * high else "the two did equally well"
    said = f"Over the same {period} of {what}, {verdict}, counting both the miss and the band."
    if not math.isnan(ours["typical_error"]):
        said += f" ACED was typically off by {amount(ours['typical_error'])}"
        said += f", and {other.name} by {amount(theirs['typical_error'])}."
    if not math.isnan(ours["in_95"]):
        said += f" ACED's 95% band held {percent(ours['in_95'])} of the time, and theirs {percent(theirs['in_95'])}."
    return said


def comparison_table(comparison: HeadToHead) -> pd.DataFrame:
    """A row for each series and each of the two forecasts."""
    tables = {
        (series, pair.days, len(pair.ours.columns)): pair.scores().rename(index={"other": comparison.other.name})
        for series, pair in comparison.pairs.items()
    }
    return (
        pd.concat(tables, names=["series", "days_in_total", "levels"])
        .rename(columns={"days": "scored"})
        .reset_index()
        .round(3)
    )


def _said(quantiles: pd.Series) -> str:
    ends = f"{words.about(quantiles.iloc[0])} to {words.about(quantiles.iloc[-1])}"
    return words.about(quantiles[0.5]) if 0.5 in quantiles.index else ends
