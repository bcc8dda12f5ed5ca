"""The winters in a site's own data, laid over this one. A winter is named by the year in which its season begins."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.admissions.features import to_level
from aced.admissions.history import History
from aced.admissions.weekly import own_weeks

MOST_YEARS = 12
COLD_WEEKS = slice(18, 40)  # of a season: November to March in the north
FEWEST_COLD_WEEKS = 14
WEEKS_COMPARED, FEWEST_COMPARED = 8, 4
FEWEST_PATIENTS = 20  # in the weeks compared
LARGEST_SHIFT = 6
LARGEST_MISFIT = 0.35  # in logs, beyond Poisson noise
# What a week's shift, and a size that differs by a factor of e, must each take off the misfit.
SHIFT_COST, SIZE_COST = 0.015, 0.15


class Likeness(NamedTuple):
    year: int
    shift_weeks: int  # this winter is so much later
    size: float  # and so many times as large


def this_year(history: History) -> int:
    last = history.daily.index[-1]
    return last.year - (last.month < _first_month(history))


def winter_name(year: int, history: History) -> str:
    return str(year) if history.season == "south" else f"{year}/{(year + 1) % 100:02}"


def winters_by_week(history: History) -> pd.DataFrame:
    """Weekly admissions: a column for each past winter's year and for this one, a row for each of this one's weeks."""
    last, year = history.daily.index[-1], this_year(history)
    first = -((last - pd.Timestamp(year, _first_month(history), 1)).days // 7)
    ahead = np.arange(first, first + 52)
    table = pd.DataFrame(
        {past: totals_of(history, past, ahead) for past in range(year - MOST_YEARS, year + 1)},
        pd.DatetimeIndex(last + pd.to_timedelta(7 * ahead, "D"), name="week_ending"),
    )
    is_whole = (table.iloc[COLD_WEEKS].count() >= FEWEST_COLD_WEEKS) & (table.sum() > 0)
    return table.loc[:, is_whole | (table.columns == year)]


def past_years(history: History) -> list[int]:
    return [int(year) for year in winters_by_week(history).columns[:-1]]


def totals_of(history: History, year: int, ahead: np.ndarray) -> np.ndarray:
    """That winter's totals so many weeks after the history's last (0 is that week itself), and NaN where unknown."""
    totals = own_weeks(history, 53 * (MOST_YEARS + 2))
    position = len(totals) - 1 - round((this_year(history) - year) * 365.25 / 7) + ahead
    return np.where((position >= 0) & (position < len(totals)), totals.take(position, mode="clip"), np.nan)


def most_alike(history: History) -> Likeness | None:
    """The past winter that the last weeks follow most closely, or None where none is close or patients are too few."""
    recent = own_weeks(history, WEEKS_COMPARED)
    if np.nansum(recent) < FEWEST_PATIENTS:
        return None
    found = []
    for year in past_years(history):
        past = totals_of(history, year, np.arange(1 - WEEKS_COMPARED - LARGEST_SHIFT, LARGEST_SHIFT + 1))
        for shift in range(-LARGEST_SHIFT, LARGEST_SHIFT + 1):
            then = past[LARGEST_SHIFT - shift :][:WEEKS_COMPARED]
            both = ~np.isnan(recent + then)
            if both.sum() < FEWEST_COMPARED or not then[both].any() or not recent[both].any():
                continue
            now, then = recent[both], then[both]
            size = now.sum() / then.sum()
            misfit = np.mean((to_level(now) - to_level(size * then)) ** 2)
            noise = np.mean(1 / (now + 2) + size / (size * then + 2))
            if misfit - noise <= LARGEST_MISFIT**2 and 1 / 5 <= size <= 5:
                cost = np.sqrt(misfit) + SHIFT_COST * abs(shift) + SIZE_COST * abs(np.log(size))
                found.append((cost, Likeness(year, shift, round(float(size), 2))))
    return min(found)[1] if found else None


def _first_month(history: History) -> int:
    return 1 if history.season == "south" else 7
