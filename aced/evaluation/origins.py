"""The past dates to forecast from."""

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.implied import has_census
from aced.errors import InputError
from aced.inference.settings import FitSettings
from aced.inference.window import DEFAULT_DAYS

DEFAULT_FORECASTS, FEWEST_FORECASTS, MOST_FORECASTS = 8, 3, 52
DAYS_TO_LEARN = 28  # before the first forecast
DAYS_TO_CHECK = 14  # after the last
DAYS_APART = 7
DAYS_NEEDED = DAYS_TO_LEARN + (FEWEST_FORECASTS - 1) * DAYS_APART + DAYS_TO_CHECK


def choose_origins(counts: Counts, settings: FitSettings, forecasts: int = DEFAULT_FORECASTS) -> list[pd.Timestamp]:
    """At most this many days with a bed count, spread evenly and at least a week apart."""
    if not FEWEST_FORECASTS <= forecasts <= MOST_FORECASTS:
        raise InputError(f"A track record takes {FEWEST_FORECASTS} to {MOST_FORECASTS} forecasts, not {forecasts}.")
    table = counts.until(settings.until).table  # days held out of the fit are held out of its track record too
    counted = has_census(table)
    days = np.flatnonzero(counted)
    span = int(days[-1] - days[0]) + 1 if len(days) else 0
    held_out = len(table) < len(counts.table)
    place = f"{counts.site}: up to the last day to fit," if held_out else f"{counts.site}:"
    if span < DAYS_NEEDED:
        raise InputError(
            f"{place} there are {span} days of bed counts, and a track record needs {DAYS_NEEDED}: {DAYS_TO_LEARN} to "
            f"learn from, then {FEWEST_FORECASTS} forecasts a week apart, and {DAYS_TO_CHECK} to check the last one. "
            f"Add {DAYS_NEEDED - span} more{', or fit up to a later day' if held_out else ''}."
        )

    admitted = (
        table["admissions"].rolling(min(settings.window or DEFAULT_DAYS, DAYS_TO_LEARN), min_periods=1).sum().to_numpy()
    )
    usable = [
        int(day)
        for day in days[(days >= days[0] + DAYS_TO_LEARN - 1) & (days <= days[-1] - DAYS_TO_CHECK)]
        if admitted[day] > 0
        and counted[day - DAYS_TO_LEARN + 1 : day - DAYS_TO_CHECK + 2].any()
        and counted[day + 1 : day + DAYS_TO_CHECK + 1].any()
    ]
    # A forecast from a full window is more like today's, so shorter ones are used only when they must be.
    chosen = _spread([day for day in usable if day >= days[0] + (settings.window or DEFAULT_DAYS) - 1], forecasts)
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
