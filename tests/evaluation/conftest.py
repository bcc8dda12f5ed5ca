import numpy as np
import pandas as pd
import pytest

from aced.workflow import FitSettings
from aced.workflow.reading import read_data
from tests.asking import record_of


@pytest.fixture(scope="session")
def quick():
    return FitSettings(populations=2, particles=24, window=28)


@pytest.fixture(scope="session")
def ward_table():
    """Synthetic: 70 days of a small hospital, made patient by patient without the model."""
    rng, days = np.random.default_rng(3), 100
    admissions = rng.poisson(8 + 3 * np.sin(np.arange(days) / 15))
    hospital, icu = np.zeros((2, days))
    for day in np.repeat(np.arange(days), admissions):
        stay = 1 + rng.poisson(6)
        hospital[day : day + stay] += 1
        icu[day + 1 : day + stay] += rng.random() < 0.2
    dates = pd.date_range("2023-01-01", periods=days)
    return pd.DataFrame({"date": dates, "admissions": admissions, "hospital": hospital, "icu": icu}).iloc[30:]


@pytest.fixture(scope="session")
def ward_data(ward_table):
    return read_data(ward_table)


@pytest.fixture(scope="session")
def record(ward_data, quick):
    return record_of(ward_data, quick)
