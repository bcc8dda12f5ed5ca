"""The winters in a site's own counts, laid over the coming one."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from aced.admissions.features import to_counts, to_level
from aced.forecast.winter.span import MOST_WEEKS_PLANNED, Span

MOST_YEARS = 12
AHEAD = np.arange(1, MOST_WEEKS_PLANNED + 1)
COLD_DAYS, FEWEST_COLD_WEEKS = (-61, 90), 13  # from midwinter: November to March in the north
WINTER_DAYS = (-92, 120)  # in which a winter's peak is looked for
WEEKS_COMPARED, FEWEST_COMPARED, LARGEST_SHIFT = 8, 4, 6
# A likeness is told once a wave holds so many patients, and so large a share of the winter that it is like.
FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK = 20, 0.4
LARGEST_MISFIT = 0.35  # in logs, beyond Poisson noise
SHIFT_COST, SIZE_COST = 0.015, 0.15  # what a week's shift, and a size that differs by a factor of e, add to the misfit
WEEKS_TO_JOIN = 3  # from today's patients to those of a past winter


class Peak(NamedTuple):
    year: int
    patients: float  # in its highest week
    day: float  # from midwinter


class Likeness(NamedTuple):
    year: int
    shift_weeks: int  # this winter is so much later
    size: float  # and so many times as large


@dataclass(frozen=True, eq=False)
class Past:
    """Patients in bed, as the mean of each seven days. Weeks are counted from today's, which is 0."""

    weekly: np.ndarray  # oldest first, and NaN where there is no count
    span: Span

    @classmethod
    def of(cls, counts: pd.Series, span: Span) -> Self:
        counts = counts.loc[: span.today].dropna()
        ages, weeks = np.asarray((span.today - pd.DatetimeIndex(counts.index)).days) // 7, 53 * (MOST_YEARS + 1)
        totals, days = (np.bincount(ages, each, weeks)[:weeks] for each in (counts.to_numpy(float), None))
        return cls((totals / np.where(days, days, np.nan))[::-1], span)

    def at(self, weeks: np.ndarray) -> np.ndarray:
        place = len(self.weekly) - 1 + weeks
        return np.where((place >= 0) & (weeks <= 0), self.weekly.take(place, mode="clip"), np.nan)

    def in_winter(self, year: int, weeks: np.ndarray) -> np.ndarray:
        """In the same weeks of that winter."""
        return self.at(weeks - self.span.weeks_since(year))

    def weeks_between(self, days: tuple[int, int]) -> np.ndarray:
        """Those of the coming winter whose middles lie between these days from midwinter."""
        weeks = np.arange(-60, 70)
        middles = self.span.days_from_midwinter(weeks)
        return weeks[(middles >= days[0]) & (middles < days[1])]

    @cached_property
    def peaks(self) -> list[Peak]:
        """Of each earlier winter that was counted for most of its cold months, oldest first."""
        cold, weeks, found = self.weeks_between(COLD_DAYS), self.weeks_between(WINTER_DAYS), []
        for year in range(self.span.year - MOST_YEARS, self.span.year):
            patients = self.in_winter(year, weeks)
            if np.isfinite(self.in_winter(year, cold)).sum() >= FEWEST_COLD_WEEKS and np.nanmax(patients) > 0:
                top = int(np.nanargmax(patients))
                found.append(Peak(year, float(patients[top]), float(self.span.days_from_midwinter(weeks)[top])))
        return found

    @property
    def years(self) -> list[int]:
        return [peak.year for peak in self.peaks]

    def by_week(self) -> pd.DataFrame:
        """A column for each past winter and for the coming one, and a row for each week of the year around that."""
        weeks = self.weeks_between((-182, 182))
        table = {year: self.in_winter(year, weeks) for year in (*self.years, self.span.year)}
        return pd.DataFrame(table, self.span.today + pd.to_timedelta(7 * weeks - 3, "D"))

    def replayed(self, like: Likeness, usual: np.ndarray) -> np.ndarray:
        """The weeks ahead. They start from today's patients, and where that winter has no counts they near `usual`."""
        gaps = to_level(like.size * self.in_winter(like.year, AHEAD - like.shift_weeks)) - to_level(usual)
        if not len(known := np.flatnonzero(np.isfinite(gaps))):
            return usual
        distance = np.abs(AHEAD[:, None] - AHEAD[known]).min(axis=1)
        fading = np.exp(-np.maximum(distance - 1, 0) / WEEKS_TO_JOIN)
        levels = to_level(usual) + np.interp(AHEAD, AHEAD[known], gaps[known]) * fading
        return to_counts(levels + (to_level(usual[0]) - levels[0]) * np.maximum(1 - (AHEAD - 1) / WEEKS_TO_JOIN, 0))

    def is_under_way(self) -> bool:
        """Whether there are enough patients to tell what this winter is like."""
        now, peaks = self.at(np.arange(-1, 1)), [peak.patients for peak in self.peaks]
        is_winter = self.span.days_from_midwinter(np.array(0)) >= WINTER_DAYS[0]
        least = max(FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK * np.median(peaks or 0))
        return bool(is_winter and np.fmax.reduce(now) >= least)

    def most_alike(self) -> Likeness | None:
        """The past winter that the last weeks follow most closely, if any is close."""
        weeks, found = np.arange(1 - WEEKS_COMPARED, 1), []
        for year in self.years if self.is_under_way() else ():
            for shift in range(-LARGEST_SHIFT, LARGEST_SHIFT + 1):
                now, then = self.at(weeks), self.in_winter(year, weeks - shift)
                both = np.isfinite(now + then)
                now, then = now[both], then[both]
                if len(now) < FEWEST_COMPARED or not then.any() or not now.any():
                    continue
                size = now.sum() / then.sum()
                misfit = np.mean((to_level(now) - to_level(size * then)) ** 2)
                noise = np.mean(1 / (now + 2) + size / (size * then + 2))
                if misfit - noise <= LARGEST_MISFIT**2 and 1 / 3 <= size <= 3:
                    cost = np.sqrt(misfit) + SHIFT_COST * abs(shift) + SIZE_COST * abs(np.log(size))
                    found.append((cost, Likeness(year, shift, round(float(size), 2))))
        return min(found)[1] if found else None
