"""When in the year a disease's waves come, and how surely.

A year's timing is the first circular moments of its counts (Mardia and Jupp 2000, Directional Statistics). Their angle
is the time of the peak, and their size says how sharp it was. So a mean of years that peaked apart is a wide calendar,
and nothing has to be called a peak.
"""

from collections.abc import Mapping

import numpy as np

from aced.counts.places import country_code

HARMONICS = np.array([1, 2])
YEAR, HALF_YEAR = 365.25, 182
FEWEST_WEEKS = 26  # of a year that shows its timing
WHOLE_YEAR = 44  # weeks; with fewer, a year counts half
FEW_PATIENTS = 5  # a year whose highest weeks have so many counts half
COUNTRY_YEARS = 1.5  # the country's calendar counts as so many of the site's own years

Calendars = Mapping[str, np.ndarray]  # moments from the northern 1 January, by "US flu", and by "flu" for elsewhere


def northern_day(day_of_year: np.ndarray, is_southern: np.ndarray | bool) -> np.ndarray:
    return day_of_year + HALF_YEAR * is_southern


def turned(days: np.ndarray) -> np.ndarray:
    """(..., harmonic): the moments of a peak so many days on. Multiplying by them makes any timing that much later."""
    return np.exp(2j * np.pi * np.multiply.outer(days, HARMONICS) / YEAR).astype(np.complex64)


def timing(counts: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(..., harmonic) of a year's counts (..., week) on these days. Squares keep the weeks between waves out of it."""
    squares = np.nan_to_num(counts) ** 2
    return (squares[..., None] * turned(days)).sum(axis=-2) / (squares.sum(axis=-1, keepdims=True) + 1e-9)


def own_timing(years: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The summed timings of counts (..., year, week), and their worth in years. A quiet year is worth little."""
    weeks, top = (~np.isnan(years)).sum(axis=-1), np.sort(np.nan_to_num(years), axis=-1)[..., -3:].mean(axis=-1)
    worth = np.sqrt(top / (top.max(axis=-1, keepdims=True) + 1e-9)) * top / (top + FEW_PATIENTS)
    worth *= 0.5 * (weeks >= FEWEST_WEEKS) + 0.5 * (weeks >= WHOLE_YEAR)
    return (timing(years, days) * worth[..., None]).sum(axis=-2), worth.sum(axis=-1)


def country_timing(calendars: Calendars, country: str, disease: str) -> np.ndarray:
    """A country that training did not meet takes the mean of those that it did, which is wider than most."""
    elsewhere = calendars.get(disease, np.zeros(len(HARMONICS)))
    return calendars.get(f"{country_code(country)} {disease}", elsewhere)
