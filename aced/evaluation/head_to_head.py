"""ACED beside someone else's forecast: from the same data, on the same days and at the same levels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.errors import InputError
from aced.evaluation.other import OtherForecast, OtherSeries
from aced.evaluation.outcomes import periods_of, what_happened
from aced.evaluation.scores import BANDS, score_days
from aced.inference.group_fit import GroupFit
from aced.inference.settings import FitSettings
from aced.intervals import quantiles_of
from aced.paths import Paths


@dataclass(frozen=True, eq=False)
class Pair:
    """Two forecasts of one series: a row a date and a column a level."""

    series: str
    days: int  # 7 for weekly totals
    ours: pd.DataFrame
    theirs: pd.DataFrame
    observed: pd.Series  # on earlier days too

    def scores(self) -> pd.DataFrame:
        """A row for "aced" and one for "other". `days` is 0 while there is nothing to check them against."""
        observed = self.observed.reindex(self.ours.index).to_numpy(float)
        rows = {}
        for who, table in (("aced", self.ours), ("other", self.theirs)):
            days = score_days(table.to_numpy(float), list(map(float, table.columns)), observed).dropna(
                subset="observed"
            )
            rows[who] = {
                "days": len(days),
                "typical_error": days["error"].median(),
                "interval_score": days["interval_score"].mean(),
                **{f"in_{band}": days[f"in_{band}"].mean() for band in BANDS},
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


@dataclass(frozen=True, eq=False)
class HeadToHead:
    other: OtherForecast
    until: pd.Timestamp  # the last day that ACED knew
    pairs: dict[str, Pair]  # by series


def settings_against(other: OtherForecast, counts: Counts, settings: FitSettings) -> FitSettings:
    """For a fit that knows no more than the other forecast's makers did."""
    first, last = counts.reported.index[0].date(), counts.last_day.date()
    if other.until < first:
        raise InputError(
            f"{other.name} was made with data up to {other.until}, and the data of {counts.site} begin on {first}. "
            "Use a later forecast, or add earlier data."
        )
    return settings.model_copy(update={"until": other.until if other.until < last else None})


def head_to_head(other: OtherForecast, fit: GroupFit, ours: Paths) -> HeadToHead:
    """`ours` come from `fit`, made with `settings_against`. Like the other, ACED does not know the admissions ahead."""
    counts, periods = what_happened([fit.counts]), periods_of(fit.counts.reports)
    pairs = [
        _pair(ours, theirs, counts, periods.get(theirs.series, 1))
        for theirs in other.series
        if fit.window.measures(theirs.series)
    ]
    shared = {pair.series: pair for pair in pairs if len(pair.ours)}
    if not shared:
        raise InputError(
            f"{other.name} has nothing in common with ACED's forecast. It is of "
            f"{', '.join(each.series for each in other.series)} after {other.until}, and ACED's is of what "
            f"{fit.counts.site} counts, for {len(ours.dates)} days after {fit.last_day:%Y-%m-%d}. "
            "Check that it is for the same place and time."
        )
    return HeadToHead(other, fit.last_day, shared)


def _pair(ours: Paths, theirs: OtherSeries, counts: pd.DataFrame, period: int) -> Pair:
    totals = np.lib.stride_tricks.sliding_window_view(ours.of(theirs.series), theirs.days, axis=0).sum(axis=-1)
    table = theirs.table()
    our_table = pd.DataFrame(quantiles_of(totals, theirs.levels), ours.dates[theirs.days - 1 :], table.columns)
    dates = table.index[table.index.isin(our_table.index)]
    observed = counts.reindex(columns=[theirs.series])[theirs.series]
    # A week's figure can check a forecast of that week, and none of a single day.
    observed = (
        observed.rolling(theirs.days).sum() if period == 1 else observed * (period if theirs.days > 1 else np.nan)
    )
    observed = observed[(observed.index - table.index[0]).days % theirs.days == 0]
    return Pair(theirs.series, theirs.days, our_table.loc[dates], table.loc[dates], observed)
