"""A track record's scores, summed up."""

import functools
from dataclasses import dataclass

import pandas as pd

from aced.evaluation.methods import METHODS, MODES
from aced.evaluation.record import TrackRecord
from aced.evaluation.scores import BANDS, LEAST_SCORE, geometric_mean
from aced.series import BEDS

HEADLINE_DAY = 14
HEADLINE_ORDER = ("icu", "hospital", "ward", "ventilator")
LEAST_LEAD = 0.01  # a smaller one would be told as 0%
_SHARES = [*(f"in_{band}" for band in BANDS), "above_median", "above_95"]


@dataclass(frozen=True)
class Headline:
    """ACED's record for one series."""

    series: str
    forecasts: int
    days_ahead: int
    typical_error: float  # the median over forecasts, that many days ahead; of two in the middle, the larger
    typical_count: float
    in_90: float  # over all days ahead
    usual_error: float  # that three forecasts in four kept within, that many days ahead
    usual_share: float  # the same, as a share of the count


@functools.lru_cache(maxsize=8)
def summarise(record: TrackRecord, by: str | None = None) -> pd.DataFrame:
    """A row for each series, mode and method, and for each "days_ahead", "week_ahead" or "origin" if asked.

    `relative_score` is each forecast's interval score over that of no change, as a geometric mean.
    The table is shared between callers, so copy it before changing it.
    """
    scores = record.scores.assign(week_ahead=(record.scores["days_ahead"] + 6) // 7)
    for name, order in (("series", record.series), ("admissions", MODES), ("method", METHODS)):
        scores[name] = pd.Categorical(scores[name], list(order))
    keys = ["series", "admissions", "method", *([by] if by else [])]
    summary = scores.groupby(keys, observed=True).agg(
        forecasts=("origin", "nunique"),
        days=("error", "size"),
        typical_error=("error", "median"),
        mean_error=("error", "mean"),
        interval_score=("interval_score", "mean"),
        **{name: (name, "mean") for name in _SHARES},
    )
    each = scores.groupby(list(dict.fromkeys([*keys, "origin"])), observed=True)["interval_score"].mean() + LEAST_SCORE
    yardstick = each.xs("no_change", level="method").reindex(each.droplevel("method").index).to_numpy()
    relative = (each / yardstick).groupby(keys, observed=True).agg(geometric_mean)
    summary.insert(5, "relative_score", relative)
    return summary.reset_index().astype(dict.fromkeys(keys[:3], str))


def headline_series(record: TrackRecord) -> str:
    """ICU if it can be, but not a series that was mostly empty or seldom forecast: its record would flatter."""
    headlines = [headline(record, series) for series in HEADLINE_ORDER if series in record.series]
    if len(record.about.groups) > 1 and "hospital" in record.series:
        return "hospital"
    ever_used = record.counts.max() > 0
    return max(headlines, key=lambda each: (each.typical_count > 0, ever_used[each.series], each.forecasts)).series


def headline(record: TrackRecord, series: str, admissions: str = "unknown") -> Headline:
    ours = record.scores_of(series, admissions)
    day = min(set(ours["days_ahead"]), key=lambda day: (abs(day - HEADLINE_DAY), -day))
    then = ours[ours["days_ahead"] == day]
    return Headline(
        series,
        ours["origin"].nunique(),
        int(day),
        float(then["error"].quantile(0.5, "higher")),
        float(then["observed"].median()),
        float(ours["in_90"].mean()),
        float(then["error"].quantile(0.75, "higher")),
        float((then["error"] / then["observed"].clip(lower=1)).quantile(0.75, "higher")),
    )


def better_methods(record: TrackRecord, admissions: str = "unknown") -> dict[str, dict[str, float]]:
    """For each series, the simple methods that beat ACED, best first, with their score over ACED's."""
    summary = summarise(record)
    better = {}
    for series, rows in summary[summary["admissions"] == admissions].groupby("series", sort=False):
        scores = rows.set_index("method")["relative_score"]
        ratios = (scores.drop("quick", errors="ignore") / scores["aced"]).sort_values()
        better[str(series)] = ratios[ratios <= 1 - LEAST_LEAD].to_dict()
    return better


def beaten_on_beds(record: TrackRecord) -> dict[str, str]:
    """The best simple method, for each kind of bed where one beat ACED with admissions unknown."""
    return {series: next(iter(found)) for series, found in better_methods(record).items() if found and series in BEDS}
