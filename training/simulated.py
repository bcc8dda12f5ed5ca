"""Synthetic seasons. Real ones are few, and a network that saw only them would be too sure of what a winter is like."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.admissions.features import CHRISTMAS
from training.altering import THINNING, smooth_noise
from training.seasons import File

SITES, YEARS = 20, 5
DATES = pd.date_range("1980-07-05", periods=52 * YEARS, freq="7D")
WEEKS = np.arange(len(DATES))[:, None]


@dataclass(frozen=True)
class Wave:
    """One that comes every year. Spreads are standard deviations from year to year, of the log for a height."""

    week: float  # of its peak, from early July
    week_spread: float
    height: float
    height_spread: float
    rise: float  # in logs, a week
    fall: float


@dataclass(frozen=True)
class Pattern:
    waves: tuple[Wave, ...]
    floor: float  # between waves, as a share of the main one
    site_lag: float = 1  # weeks by which a site is always early or late
    yearly_change: tuple[float, float] = (0, 0)  # the mean and spread of a drift in logs


PATTERNS = {
    "flu": Pattern((Wave(28, 4, 1, 0.35, 0.38, 0.27), Wave(34, 5, 0.37, 0.8, 0.38, 0.27)), 0.027),
    "covid": Pattern((Wave(26, 2.5, 1, 0.4, 0.2, 0.14), Wave(7, 4, 0.7, 0.45, 0.2, 0.16)), 0.12, 1, (-0.2, 0.2)),
    "rsv": Pattern((Wave(26, 3.5, 1, 0.3, 0.26, 0.2),), 0.015, 2),
}


def simulate(disease: str, country: str, rng: np.random.Generator) -> File:
    """Five years at twenty sites. A disease without a pattern is steady, or wanders, or surges at any time."""
    rates = _seasonal(PATTERNS[disease], rng) if disease in PATTERNS else _unseasonal(rng)
    sizes = rng.lognormal(6, 1, SITES) * rng.choice(THINNING)
    sites = pd.MultiIndex.from_product([[country], range(SITES)])
    return File(disease, "simulated", pd.DataFrame(rng.poisson(rates * sizes), DATES, sites, dtype=float))


def _seasonal(pattern: Pattern, rng: np.random.Generator) -> np.ndarray:
    lags = rng.normal(0, pattern.site_lag, SITES)
    rates = pattern.floor * rng.lognormal(0, 0.6) + sum(
        _wave(wave, 52 * year + lags, rng) for year in range(YEARS + 1) for wave in pattern.waves
    )
    from_christmas = (DATES.day_of_year.to_numpy() - CHRISTMAS + 182) % 365 - 182
    holidays = np.interp(from_christmas, [-14, 0, 7, 21], [0, 0.2, 0.25, 0])[:, None] * rng.uniform(0, 1.5)
    return rates * np.exp(holidays + rng.normal(*pattern.yearly_change) * (WEEKS / 52 - 2) + _noise(rng))


def _unseasonal(rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.5:
        wander = smooth_noise((len(DATES), 1), 8, rng) + smooth_noise((len(DATES), SITES), 8, rng)
        return np.exp(rng.uniform(0, 1) ** 2 * (0.3 * wander + _noise(rng)))
    surges = [Wave(week, 0, 1, 0.8, 0.3, 0.2) for week in rng.uniform(0, len(DATES), 6)]
    return (rng.lognormal(-4.5, 1) + sum(_wave(surge, np.zeros(SITES), rng) for surge in surges)) * np.exp(_noise(rng))


def _wave(wave: Wave, starts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An exponential rise that turns smoothly into an exponential fall, a little different at each site."""
    height = wave.height * rng.lognormal(0, wave.height_spread) * rng.lognormal(0, 0.25, SITES)
    since_peak = WEEKS - starts - rng.normal(wave.week, wave.week_spread) - rng.normal(0, 1.3, SITES)
    rise, fall = (rate * rng.lognormal(0, 0.25) * rng.lognormal(0, 0.15, SITES) for rate in (wave.rise, wave.fall))
    sharpness = rng.uniform(0.9, 1.8)
    return height * np.exp(
        (np.log(2) - np.logaddexp(-sharpness * rise * since_peak, sharpness * fall * since_peak)) / sharpness
    )


def _noise(rng: np.random.Generator) -> np.ndarray:
    shape = (len(DATES), SITES)
    return (
        0.1 * smooth_noise(shape, 1.2, rng)
        + 0.06 * smooth_noise((len(DATES), 1), 1.2, rng)
        + rng.normal(0, 0.06, shape)
    )
