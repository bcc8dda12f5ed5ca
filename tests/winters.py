"""A synthetic hospital whose winters are known."""

import numpy as np
import pandas as pd

import aced

OTHERS, BEDS_OPEN = 400, 470
PEAKS = {"2022-12-20": 120, "2024-01-25": 80, "2025-01-10": 180}  # influenza's patients in bed


def flu_on(days):
    return 2 + sum(height / np.cosh((days - pd.Timestamp(peak)).days.to_numpy() / 17) for peak, height in PEAKS.items())


def counts(groups=("flu", "all"), shift_weeks=0):
    """By week. Half of influenza's patients add to the rest, who are level."""
    weeks, rng = pd.date_range("2022-07-02", "2025-04-05", freq="7D"), np.random.default_rng(3)
    flu = flu_on(weeks - pd.Timedelta(days=3)) + rng.integers(-1, 2, len(weeks))
    everyone = OTHERS + flu / 2 + rng.normal(0, 3, len(weeks))
    tables = {
        "flu": {"admissions": rng.poisson(flu_on(weeks) * 7 / 5), "hospital": flu, "icu": flu / 10},
        "all": {"hospital": everyone, "icu": everyone / 10, "beds_open": BEDS_OPEN, "icu_beds_open": 50},
    }
    dates = weeks + pd.Timedelta(weeks=shift_weeks)
    return pd.concat(pd.DataFrame(tables[name]).round().assign(week_ending=dates, group=name) for name in groups)


def fitted(until, table=None, **about):
    table = counts() if table is None else table
    return aced.fit(table[table["week_ending"] <= until].dropna(axis=1, how="all"), quick=True, **about)


def highest_week(paths):
    return float(paths.rolling(7).mean().max().median())
