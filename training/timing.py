"""Each country's calendar of each disease, from the years that training may see."""

import numpy as np
import pandas as pd

from aced.admissions.calendar import FEW_PATIENTS, FEWEST_WEEKS, HARMONICS, Calendars, northern_day, timing
from aced.counts.places import season_of
from aced.forecast.winter.habits import PANDEMIC_WINTERS
from training.seasons import File

YEAR_BEGINS = 213  # 1 August, in the north
OTHER_COUNTRIES_YEARS = 2  # the mean of all countries counts as so many of a country's own years
MEMORY = 5  # years, over which a year's weight falls by a factor of e


def year_of(dates: pd.DatetimeIndex, is_southern: np.ndarray | bool) -> np.ndarray:
    """The year in which each date's season began."""
    return (dates - pd.to_timedelta(YEAR_BEGINS - northern_day(np.zeros(len(dates)), is_southern), "D")).year.to_numpy()


class Timings:
    def __init__(self, files: list[File]) -> None:
        found = pd.DataFrame([row for file in files for row in _years_of(file)], columns=[*_KEYS, *HARMONICS])
        # Sources overlap, so a country's year counts once, however many series tell of it.
        years = found.groupby(_KEYS).mean()
        self._years = {key: own.droplevel([0, 1, 2]) for key, own in years.groupby(["disease", "country"])}
        real = years.query("is_real").groupby(["disease", "country"]).mean()
        self._real = list(real.index)
        self._elsewhere = {str(name): own.to_numpy().mean(axis=0) for name, own in real.groupby("disease")}

    def elsewhere(self, disease: str) -> np.ndarray:
        return self._elsewhere.get(disease, np.zeros(len(HARMONICS)))

    def of_country(self, country: str, disease: str, year: int) -> np.ndarray:
        """For this year, from the others: a row must not be told when its own wave came."""
        if (years := self._years.get((disease, country))) is None or (years := years[years.index != year]).empty:
            return self.elsewhere(disease)
        apart = np.abs(years.index.to_numpy() - year)
        weights = np.exp((apart.min() - apart) / MEMORY)
        total = weights @ years.to_numpy() + OTHER_COUNTRIES_YEARS * self.elsewhere(disease)
        return total / (weights.sum() + OTHER_COUNTRIES_YEARS)

    def for_years_ahead(self) -> Calendars:
        return self._elsewhere | {
            f"{country} {disease}": self.of_country(country, disease, pd.Timestamp.max.year)
            for disease, country in self._real
        }


_KEYS = ["is_real", "disease", "country", "year"]


def _years_of(file: File) -> list[tuple]:
    dates, found = pd.DatetimeIndex(file.table.index), []
    for country, counts in zip(file.countries, file.table.to_numpy().T, strict=True):
        season = season_of(country)
        years, days = year_of(dates, season == "south"), northern_day(dates.day_of_year.to_numpy(), season == "south")
        for year in sorted(set(years) - set(PANDEMIC_WINTERS)) if season != "none" and file.disease != "other" else ():
            known = (years == year) & ~np.isnan(counts)
            if known.sum() >= FEWEST_WEEKS and (file.source == "illness" or counts[known].max() > FEW_PATIENTS):
                key = (file.source != "simulated", file.disease, country, year)
                found.append((*key, *timing(counts[known], days[known])))
    return found
