"""The role of a group whose name does not tell it, judged by its counts."""

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.counts.reports import WEEK
from aced.series import Role

FEWEST_COUNTS, FEWEST_PATIENTS = 4, 8
FOUR_WEEKS, EIGHT_WEEKS, HALF_A_YEAR = 27, 54, 180  # from the first count to the last
LEVEL = 0.2  # the most by which the middle 70% of a steady census spreads, as a share of it
LEVEL_IF_FULL = 0.35  # where these patients fill the beds open, which leaves room for a holiday in a short file
HIGHEST_WEEK = 1.5  # times the usual census
FILLED = 0.5  # of the beds open
LARGE = 100  # patients; fewer can seem level for weeks in the middle of a wave


def judged_role(counts: Counts, fewest_days: int = EIGHT_WEEKS) -> Role:
    """A wave, unless the beds hold level. A file's only group is then all patients, but that takes a further sign.

    An epidemic can hold level for a month, weekend dips and all, so by default it takes longer than that.
    """
    census = with_implied_series(counts.original).filter(["hospital", "ward"]).dropna(axis=1, how="all")
    beds = census.iloc[:, 0].dropna() if len(census.columns) else pd.Series()
    if len(beds) < FEWEST_COUNTS or (usual := float(beds.median())) < FEWEST_PATIENTS:
        return "wave"
    days, beds_open = (beds.index[-1] - beds.index[0]).days, counts.open_beds.get("beds_open")
    is_long, is_large = days >= HALF_A_YEAR, days >= fewest_days and usual >= LARGE
    if counts.group:
        return "steady" if (is_long or is_large) and _holds_level(beds, LEVEL) else "wave"
    if beds_open is not None and usual > FILLED * beds_open.median() and _holds_level(beds, LEVEL_IF_FULL):
        return "total"
    has_a_sign = is_long or (is_large and _follows_the_week(counts, beds))
    return "total" if has_a_sign and _holds_level(beds, LEVEL) else "wave"


def _holds_level(beds: pd.Series, spread: float) -> bool:
    """Small numbers scatter by their square root, and a wave may be quiet for most of the year."""
    low, usual, high = beds.quantile([0.15, 0.5, 0.85])
    scatter = 2 * np.sqrt(usual)
    highest_week = beds.rolling(f"{WEEK}D").median().max()
    return bool(high - low <= max(spread * usual, 1.25 * scatter) and highest_week <= HIGHEST_WEEK * usual + scatter)


def _follows_the_week(counts: Counts, beds: pd.Series) -> bool:
    """Whether far fewer come at weekends, or else the day's change in beds is much like that of a week before."""
    if "admissions" in counts.original:
        admitted = counts.original["admissions"]
        is_weekend = pd.DatetimeIndex(admitted.index).day_of_week >= 5
        return bool(admitted[is_weekend].mean() < 0.75 * admitted[~is_weekend].mean())
    steps = beds.asfreq("D").diff()
    both = pd.DataFrame({"now": steps, "then": steps.shift(WEEK)}).dropna()
    is_alike = both["now"] @ both["then"] > 0.4 * (both["now"] @ both["now"]) > 0
    return bool(len(both) >= 20 and beds.median() >= 3 * LARGE and is_alike)
