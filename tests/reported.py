"""Synthetic counts, reported in the ways that real ones are."""

import numpy as np
import pandas as pd

from aced.counts.checking import checked
from aced.counts.counts import Counts
from aced.inference.fitting import fit
from aced.series import CENSUS
from aced.workflow import ONE_CORE, FitSettings

STAY = 6  # days, in the mean
QUICK = FitSettings(quick=True, particles=75)
SMALL = FitSettings(populations=2, particles=60)


def ward(rates, seed=0, end="2025-03-08"):
    """Patient by patient and without the model. It ends on a Saturday, and has run for 40 days before it begins."""
    rng, rates = np.random.default_rng(seed), np.r_[np.full(40, rates[0]), rates]
    admissions = rng.poisson(rates)
    came = np.repeat(np.arange(len(rates)), admissions)
    left = came + 1 + rng.negative_binomial(2, 2 / (1 + STAY), len(came))
    in_icu, dies = rng.random((2, len(came))) < [[0.15], [0.05]]

    def on_each_day(days):
        return np.bincount(days, minlength=len(rates) + 200)[: len(rates)]

    table = {
        "admissions": admissions,
        "hospital": (admissions - on_each_day(left)).cumsum(),
        "icu": (on_each_day(came[in_icu]) - on_each_day(left[in_icu])).cumsum(),
        "deaths": on_each_day(left[dies]),
        "discharges": on_each_day(left[~dies]),
    }
    return pd.DataFrame(table, pd.date_range(end=end, periods=len(rates), name="date", unit="us"), dtype=float)[40:]


def rising(days=112, last=60, weekly=0.12):
    return last * (1 + weekly) ** ((np.arange(days) + 1 - days) / 7)


def counted(table, **fields):
    return checked(Counts("Synthetic", table, table, **fields))


def by_week(table, weekly=None, census_on=None, **fields):
    """With these series, or all, as weekly figures. Censuses are the week's mean, or the count of one weekday."""
    table, periods = table.copy(), {}
    for series in weekly or list(table):
        if series in CENSUS and census_on is not None:
            table[series] = table[series].where(table.index.day_of_week == census_on)
        else:
            week = table[series].rolling(7)
            table[series] = (week.mean() if series in CENSUS else week.sum()).where(table.index.day_of_week == 5)
            periods[series] = 7
    return counted(table, periods=periods, week_ends_on=5, **fields)


def fitted(counts, settings=QUICK, prior=None):
    return fit(counts, prior, settings, ONE_CORE)
