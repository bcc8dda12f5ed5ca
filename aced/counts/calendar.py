"""Days on which hospitals empty: weekends, Christmas, and other public holidays."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from aced.errors import InputError

# The share of ordinary patients gained or lost, by days from Christmas Day. From English trusts, 2016 to 2019.
CHRISTMAS = {-7: 0, -4: -0.02, -3: -0.05, -2: -0.08, -1: -0.13, 0: -0.125, 1: -0.09, 2: -0.06, 3: -0.04, 7: -0.03, 9: 0}
JANUARY = {7: 0, 10: 0.025, 45: 0.02, 90: 0}
HOLIDAY_SEASON = {-6: 0, -2: 1, 8: 1, 15: 0}
AROUND_A_HOLIDAY = {-2: 0.15, -1: 0.5, 0: 1, 1: 0.8, 2: 0.45, 3: 0.2}  # as a share of the dip on the day itself


def christmas(dates: pd.DatetimeIndex) -> np.ndarray:
    return _by_days_from_christmas(dates, CHRISTMAS)


def holiday_season(dates: pd.DatetimeIndex) -> np.ndarray:
    """1 from just before Christmas to just after New Year, when a site may go its own way."""
    return _by_days_from_christmas(dates, HOLIDAY_SEASON)


def january(dates: pd.DatetimeIndex) -> np.ndarray:
    """The catching up after the holidays."""
    return _by_days_from_christmas(dates, JANUARY)


def other_holidays(dates: pd.DatetimeIndex, country: str) -> np.ndarray:
    """1 on a public holiday outside Christmas and New Year, and less on the days around it."""
    nearness = np.zeros(len(dates))
    if country:
        years = range(dates[0].year, dates[-1].year + 1)
        days = pd.DatetimeIndex([day for year in years for day in _public_holidays(country, year)])
        days = days[(christmas(days) == 0) & (days.day_of_week < 5)]
        for offset, share in AROUND_A_HOLIDAY.items():
            nearness = np.maximum(nearness, share * dates.isin(days + pd.Timedelta(days=offset)))
    return nearness


def _by_days_from_christmas(dates: pd.DatetimeIndex, profile: Mapping[int, float]) -> np.ndarray:
    before = dates.day_of_year - (359 + dates.is_leap_year)
    after = dates.day_of_year + 6
    return np.interp(np.where(dates.month > 6, before, after), list(profile), list(profile.values()))


@cache
def _public_holidays(country: str, year: int) -> list[pd.Timestamp]:
    import holidays  # late, since it is slow to load

    code, _, part = country.upper().partition("-")
    try:
        found = holidays.country_holidays(code, part or ("ENG" if code in ("GB", "UK") else None), years=year)
    except NotImplementedError:
        raise InputError(
            f'No public holidays are known for "{country}". Give a code such as US, GB or GB-SCT.'
        ) from None
    return list(map(pd.Timestamp, found))
