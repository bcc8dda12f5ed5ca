"""From reports to what the model is given: admissions on every day, and every other figure as it was reported."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.counts.daily import carried_on, daily_counts
from aced.counts.draft import USUAL_WINDOW_DAYS, whole
from aced.counts.implied import with_implied_series
from aced.counts.reports import WEEK, Reports, comes_weekly, covered
from aced.inference.implied_inflow import entry_of, implied_inflow
from aced.model.prior import Prior
from aced.series import CENSUS, DIRECT_ADMISSIONS

LONGEST_WAIT = 14  # days by which admissions may trail the beds, and still be used
FEWEST_BEDS_FOR_AN_INFLOW = 3


@dataclass(frozen=True, eq=False)
class ModelInput:
    # Figures as means of the days that they cover, on the last of those. Admissions are daily, and NaN in long gaps.
    table: pd.DataFrame
    spans: pd.DataFrame  # as in `Reports`
    implied_from: str = ""  # the census from which admissions were worked out, if none were counted


def input_from(reports: Reports, prior: Prior) -> ModelInput:
    best = reports.with_estimates()
    census = with_implied_series(best.centred).filter(CENSUS)
    table, spans = best.per_day.copy(), best.spans.copy()
    implied_from = "" if _has_admissions(best, census) else _fullest(census)
    if implied_from:
        is_weekly = comes_weekly(census[implied_from].notna().to_numpy(int))
        admitted = implied_inflow(census[implied_from], prior, is_weekly)
        reported = ~np.isnan(admitted)
        age = np.flatnonzero(reported)[-1] - np.arange(len(table))
        spans["admissions"] = reported * ((age % WEEK == 0) * WEEK if is_weekly else 1)
        table, spans = (each.drop(columns=list(DIRECT_ADMISSIONS), errors="ignore") for each in (table, spans))
    else:
        admitted = daily_counts(best.values["admissions"].to_numpy(float), spans["admissions"].to_numpy())
        for series in table.columns.intersection(list(DIRECT_ADMISSIONS)):
            table[series] = daily_counts(best.values[series].to_numpy(float), spans[series].to_numpy())
    table["admissions"] = _to_both_ends(admitted)
    if implied_from and not (entry := entry_of(implied_from))[0]:
        table[DIRECT_ADMISSIONS[int(entry[2])]] = table["admissions"]
    return ModelInput(table, spans, implied_from)


def _has_admissions(reports: Reports, census: pd.DataFrame) -> bool:
    """Whether they were reported for the last weeks with beds, and are not all zero beside beds that stay full."""
    if "admissions" not in reports.values:
        return False
    counted = np.flatnonzero(census.notna().any(axis=1))
    if not len(counted):
        return True
    stop, reported = counted[-1] + 1, covered(reports.spans["admissions"].to_numpy())
    if not reported[max(stop - 1 - LONGEST_WAIT, 0) :].any():
        return False
    admitted = reports.values["admissions"].iloc[max(stop - USUAL_WINDOW_DAYS, 0) :].sum()
    return bool(admitted > 0 or census.iloc[stop - 1].max() < FEWEST_BEDS_FOR_AN_INFLOW)


def _fullest(census: pd.DataFrame) -> str:
    counted = census.dropna(how="all").iloc[-USUAL_WINDOW_DAYS:].count()
    lately = census.dropna(how="all").iloc[-WEEK:].count()
    usable = [series for series in CENSUS if lately.get(series, 0)]
    return next(series for series in usable if counted[series] >= counted[usable].max() / 2)


def _to_both_ends(admitted: np.ndarray) -> np.ndarray:
    """The simulator must reach the first and the last census. No model of admissions is shown these days."""
    known, admitted = np.flatnonzero(~np.isnan(admitted)), admitted.copy()
    first, stop = known[0], known[-1] + 1
    if first <= LONGEST_WAIT:
        admitted[:first] = whole(np.full(first, np.nanmean(admitted[first : first + WEEK])))
    admitted[stop:] = whole(carried_on(admitted[:stop], len(admitted) - stop))
    return admitted
