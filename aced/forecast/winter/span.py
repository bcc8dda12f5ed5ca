"""Which days a winter is. It is named by the year in which it begins."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from aced.series import Season

MOST_WEEKS_PLANNED = 52
FEWEST_DAYS_LEFT = 28  # of a winter; the forecast covers fewer, and the plan moves on to the next winter
WEEKS_WITHOUT_A_SEASON = 26
ONE_DAY = pd.Timedelta(days=1)


def midwinter(year: int, season: Season) -> pd.Timestamp:
    """Three of a winter's six months lie before it: they are October to March, or April to September."""
    return pd.Timestamp(year, 7, 1) if season == "south" else pd.Timestamp(year + 1, 1, 1)


@dataclass(frozen=True)
class Span:
    """The days of the coming winter that are still ahead, within a year of the data."""

    today: pd.Timestamp  # the last day of the data
    season: Season
    year: int
    first: pd.Timestamp
    last: pd.Timestamp

    @classmethod
    def after(cls, today: pd.Timestamp, season: Season) -> Self:
        year, months = today.year - (season != "south" and today.month < 7), pd.DateOffset(months=3)
        if season == "none":
            return cls(today, season, year, today + ONE_DAY, today + 7 * WEEKS_WITHOUT_A_SEASON * ONE_DAY)
        year += (midwinter(year, season) + months - today).days <= FEWEST_DAYS_LEFT
        first, last = midwinter(year, season) - months, midwinter(year, season) + months - ONE_DAY
        return cls(
            today, season, year, max(first, today + ONE_DAY), min(last, today + 7 * MOST_WEEKS_PLANNED * ONE_DAY)
        )

    @property
    def dates(self) -> pd.DatetimeIndex:
        """All that can be planned for."""
        return pd.date_range(self.today + ONE_DAY, periods=7 * MOST_WEEKS_PLANNED, name="date")

    @property
    def weeks(self) -> slice:
        """Of the weeks ahead, those that hold any of its days."""
        return slice(((self.first - self.today).days - 1) // 7, -(-(self.last - self.today).days // 7))

    def days_from_midwinter(self, weeks_ahead: np.ndarray) -> np.ndarray:
        """Of the middles of these weeks. Week 0 ends today."""
        middle = (
            self.first + (self.last - self.first) / 2 if self.season == "none" else midwinter(self.year, self.season)
        )
        return (self.today - middle).days + 7 * weeks_ahead - 3

    def weeks_since(self, year: int) -> int:
        return round((self.year - year) * 365.25 / 7)

    def name_of(self, year: int) -> str:
        return str(year) if self.season == "south" else f"{year}/{(year + 1) % 100:02}"
