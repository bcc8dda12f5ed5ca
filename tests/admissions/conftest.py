import numpy as np
import pandas as pd
import pytest

from aced.admissions.history import History


@pytest.fixture(scope="session")
def history_of_rates():
    """Synthetic daily counts around these rates, that end on `last`."""

    def make(rates, last="2024-11-30", **about):
        counts = np.random.default_rng(1).poisson(rates).astype(float)
        daily = pd.DataFrame({"admissions": counts}, pd.date_range(end=last, periods=len(counts)))
        return History(daily, daily.index[-1], **about)

    return make


@pytest.fixture(scope="session")
def three_winters(history_of_rates):
    """Synthetic influenza to the end of November 2024. The winters before peak at 1,400 and at 700 a week."""
    days = pd.date_range("2022-07-01", "2024-11-30")
    peaks = {"2022-12-10": 200, "2024-01-20": 100, "2025-01-04": 100}
    waves = [height / np.cosh((days - pd.Timestamp(peak)).days.to_numpy() / 16) for peak, height in peaks.items()]
    return history_of_rates(2 + sum(waves), disease="flu")
