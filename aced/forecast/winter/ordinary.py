"""The winter of all patients who have no virus: their own calendar, and a level that wanders."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from aced.admissions.steady import Steady
from aced.counts import calendar
from aced.forecast.winter.past import AHEAD, Likeness, Past
from aced.forecast.winter.span import Span

DRAWS = 400
SLOW_DAYS = 29  # what lasts as long is a winter's own level, and the rest is scatter
TIMING_SPREAD = 21  # days, of their rise and fall through the year. Holidays stay where they are
WEEKS_FOR_THE_LEVEL = 8
MODEL = Steady(spread_of_growth_ahead=0.02, season=0.02, season_days=45)  # over months, a site's own seasons tell more


class Ordinary:
    """Of one kind of bed, with no growth. Arrays are (day,) or (day, draw), for every day that can be planned for."""

    def __init__(
        self, series: str, counts: pd.Series, period: int, span: Span, country: str, rng: np.random.Generator
    ) -> None:
        self.past, self._dates = Past.of(counts, span), span.dates
        self._habits = calendar.habits_of(country, series in ("icu", "ventilator"), span.season != "south")
        self.draws = MODEL.draw(counts, period, span.dates, country, self._habits, DRAWS, rng)
        self._mean = self.draws.mean(axis=1)
        self._from_today = np.minimum(np.arange(1, len(self._dates) + 1) / (SLOW_DAYS / 2), 1)
        departures = self.draws - self._mean[:, None]
        slow = pd.DataFrame(departures).rolling(SLOW_DAYS, center=True, min_periods=1).mean().to_numpy()
        slow = slow * self._from_today[:, None]
        self._spread, self.scatter = slow.std(axis=1), departures - slow

    def course(self, height: float, lateness: float = 0) -> np.ndarray:
        """Both arguments are standard normal deviates."""
        patients = np.maximum(self._mean + height * self._spread, 0)
        if not lateness:
            return patients
        shifts = (pd.Timedelta(days=days) for days in (round(lateness * TIMING_SPREAD), 0))
        moved, usual = (calendar.season(self._dates - shift, self._habits.season) for shift in shifts)
        return patients * (1 + self._from_today * (moved - usual))

    def replayed(self, like: Likeness) -> np.ndarray:
        """That winter's rise and fall, from today's level where the same weeks were counted then."""
        lately, usual = np.arange(1 - WEEKS_FOR_THE_LEVEL, 1), self._mean.reshape(len(AHEAD), 7).mean(axis=1)
        now, then = self.past.at(lately), self.past.in_winter(like.year, lately)
        both = np.isfinite(now + then)
        size = now[both].sum() / then[both].sum() if then[both].any() else 1
        weeks = self.past.replayed(like._replace(size=size), usual)
        weeks = np.maximum(usual[0] + like.size * (weeks - usual[0]), 0)
        return self._mean * np.repeat(weeks / usual.clip(1e-9), 7)


def by_stage(patients: Mapping[str, np.ndarray]) -> np.ndarray:
    """From the kinds of bed that are counted. It only adds and subtracts, so it serves for scatter too."""
    none = np.zeros_like(next(iter(patients.values())))
    ventilator = patients.get("ventilator", none)
    icu = patients.get("icu", ventilator)
    ward = patients["hospital"] - icu if "hospital" in patients else patients.get("ward", none)
    return np.array([ward, icu - ventilator, ventilator])
