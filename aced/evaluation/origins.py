"""The past dates to forecast from."""

import numpy as np
import pandas as pd

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.counts.implied import has_census
from aced.counts.reports import WEEK
from aced.errors import InputError
from aced.inference.settings import FitSettings
from aced.inference.window import DEFAULT_DAYS, DEFAULT_DAYS_IF_WEEKLY
from aced.series import CENSUS

DEFAULT_FORECASTS, FEWEST_FORECASTS, MOST_FORECASTS = 8, 3, 52
DAYS_TO_LEARN = 28  # before the first forecast
DAYS_TO_CHECK = 14  # after the last
DAYS_APART = 7
DAYS_NEEDED = DAYS_TO_LEARN + (FEWEST_FORECASTS - 1) * DAYS_APART + DAYS_TO_CHECK


def choose_origins(counts: Counts, settings: FitSettings, forecasts: int = DEFAULT_FORECASTS) -> list[pd.Timestamp]:
    """At most this many days with a bed count, spread evenly and at least a week apart."""
    if not FEWEST_FORECASTS <= forecasts <= MOST_FORECASTS:
        raise InputError(f"A track record takes {FEWEST_FORECASTS} to {MOST_FORECASTS} forecasts, not {forecasts}.")
    known = up_to(counts, settings.until)  # days held out of the fit are held out of its track record too
    table, counted = known.reported, has_census(known.reported)
    if not counted.any():
        raise InputError(f"{counts.site}: beds are not counted, so no forecast of them can be checked. Add a count.")
    if known.is_weekly:  # a week's row comes out whole, whichever of its days the beds were counted on
        week_ends = (len(table) - 1 - np.arange(len(table))) % WEEK == 0
        counted = week_ends & (np.convolve(counted, np.ones(WEEK))[: len(table)] > 0)
    days = np.flatnonzero(counted)
    first = days[0] - (WEEK - 1 if known.is_weekly else 0)
    span = int(days[-1] - first) + 1
    held_out = len(table) < len(counts.reported)
    place = f"{counts.site}: up to the last day to fit," if held_out else f"{counts.site}:"
    if span < DAYS_NEEDED:
        raise InputError(
            f"{place} there are {span} days of bed counts, and a track record needs {DAYS_NEEDED}: {DAYS_TO_LEARN} to "
            f"learn from, then {FEWEST_FORECASTS} forecasts a week apart, and {DAYS_TO_CHECK} to check the last one. "
            f"Add {DAYS_NEEDED - span} more{', or fit up to a later day' if held_out else ''}."
        )

    window = settings.window or (DEFAULT_DAYS_IF_WEEKLY if known.is_weekly else DEFAULT_DAYS)
    patients = table["admissions"] if "admissions" in table else table.filter(CENSUS).max(axis=1)
    admitted = patients.rolling(min(window, DAYS_TO_LEARN), min_periods=1).sum().to_numpy()
    usable = [
        int(day)
        for day in days[(days >= first + DAYS_TO_LEARN - 1) & (days <= days[-1] - DAYS_TO_CHECK)]
        if admitted[day] > 0
        and counted[max(day - DAYS_TO_LEARN + 1, 0) : day - DAYS_TO_CHECK + 2].any()
        and counted[day + 1 : day + DAYS_TO_CHECK + 1].any()
    ]
    # A forecast from a full window is more like today's, so shorter ones are used only when they must be.
    chosen = _spread([day for day in usable if day >= first + window - 1], forecasts)
    if len(chosen) < forecasts:
        chosen = _weekly(usable)[-forecasts:]
    if len(chosen) < FEWEST_FORECASTS:
        raise InputError(
            f"{place} too few days have admissions and bed counts in the four weeks before them, and bed counts in the "
            f"two weeks after. A track record needs about {DAYS_NEEDED} days in a row with both. Add more days."
        )
    return list(table.index[chosen])


def _weekly(days: list[int]) -> list[int]:
    chosen: list[int] = []
    for day in reversed(days):
        if not chosen or chosen[-1] - day >= DAYS_APART:
            chosen.append(day)
    return chosen[::-1]


def _spread(days: list[int], count: int) -> list[int]:
    weekly = _weekly(days)
    return [weekly[round(place)] for place in np.linspace(0, len(weekly) - 1, min(count, len(weekly)))]
