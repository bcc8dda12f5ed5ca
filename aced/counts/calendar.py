"""How ordinary patients follow the calendar: the seasons, Christmas, other public holidays and weekdays."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.counts.places import country_code, name_of
from aced.errors import InputError

# The share of ordinary patients gained or lost, by days from Christmas Day. From English trusts, 2016 to 2019.
CHRISTMAS = {-7: 0, -4: -0.02, -3: -0.05, -2: -0.08, -1: -0.13, 0: -0.125, 1: -0.09, 2: -0.06, 3: -0.04, 7: -0.03, 9: 0}
HOLIDAY_SEASON = {-6: 0, -2: 1, 8: 1, 15: 0}
AROUND_A_HOLIDAY = {-2: 0.15, -1: 0.5, 0: 1, 1: 0.8, 2: 0.45, 3: 0.2}  # as a share of the dip on the day itself
SEASON_DAYS = (-182, -120, -60, -20, -7, 7, 12, 45, 90, 135, 183)  # from Christmas Day; the first and last are at 0
SHIPPED = Path(__file__).with_name("calendars.json")  # made by `python -m training.calendars`


class Habits(NamedTuple):
    """What a country's calendar usually does to one kind of bed, as shares of its ordinary patients."""

    season: list[float]  # on the inner SEASON_DAYS
    christmas: float  # a factor of CHRISTMAS
    thanksgiving: float
    holiday: float
    weekdays: list[float]  # from Monday


@cache
def habits_of(country: str, in_icu: bool = False, is_northern: bool = True) -> Habits:
    """A country whose hospitals ACED has not met takes the mean of those that it has."""
    known = json.loads(SHIPPED.read_text(encoding="utf-8"))["icu" if in_icu else "hospital"]
    code = country_code(country)
    alike = [known[code]] if code in known else list(known.values())
    habits = Habits(*(np.mean([each[name] for each in alike], axis=0).tolist() for name in Habits._fields))
    return habits if is_northern else habits._replace(season=[0] * len(habits.season))


def season(dates: pd.DatetimeIndex, heights: list[float]) -> np.ndarray:
    return _by_days_from_christmas(dates, dict(zip(SEASON_DAYS, (0, *heights, 0), strict=True)))


def christmas(dates: pd.DatetimeIndex) -> np.ndarray:
    return _by_days_from_christmas(dates, CHRISTMAS)


def holiday_season(dates: pd.DatetimeIndex) -> np.ndarray:
    """1 from just before Christmas to just after New Year, when a site may go its own way."""
    return _by_days_from_christmas(dates, HOLIDAY_SEASON)


def thanksgiving(dates: pd.DatetimeIndex, country: str) -> np.ndarray:
    """As `other_holidays`. It empties American hospitals several times as much as any of those."""
    return _nearness(dates, country, of_thanksgiving=True)


def other_holidays(dates: pd.DatetimeIndex, country: str) -> np.ndarray:
    """1 on a public holiday other than Christmas, New Year and Thanksgiving, and less on the days around it."""
    return _nearness(dates, country, of_thanksgiving=False)


def _nearness(dates: pd.DatetimeIndex, country: str, of_thanksgiving: bool) -> np.ndarray:
    nearness = np.zeros(len(dates))
    if country:
        years = range(dates[0].year, dates[-1].year + 1)
        days = pd.DatetimeIndex([day for year in years for day in _public_holidays(country, year)])
        is_thanksgiving = (country_code(country) == "US") & (days.month == 11) & (days.day > 21)
        days = days[(christmas(days) == 0) & (days.day_of_week < 5) & (is_thanksgiving == of_thanksgiving)]
        for offset, share in AROUND_A_HOLIDAY.items():
            nearness = np.maximum(nearness, share * dates.isin(days + pd.Timedelta(days=offset)))
    return nearness


def _by_days_from_christmas(dates: pd.DatetimeIndex, profile: Mapping[int, float]) -> np.ndarray:
    before = dates.day_of_year - (359 + dates.is_leap_year)
    after = dates.day_of_year + 6
    return np.interp(np.where(dates.month > 6, before, after), list(profile), list(profile.values()))


def require_known_region(country: str) -> None:
    if "-" in country:
        _public_holidays(country, 2024)


@cache
def _public_holidays(country: str, year: int) -> list[pd.Timestamp]:
    """None, for a country that the library does not know."""
    import holidays  # late, since it is slow to load

    code, region = country_code(country), country.upper().partition("-")[2]
    try:
        found = holidays.country_holidays(code, region or ("ENG" if code == "GB" else None), years=year)
    except NotImplementedError:
        if region:
            raise InputError(f'No public holidays are known for "{country}". Give {name_of(code)} alone.') from None
        return []
    return list(map(pd.Timestamp, found))
