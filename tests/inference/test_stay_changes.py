import numpy as np
import pytest

from aced.inference.fitting import fit
from aced.report.measured import TOO_SHORT, describe_trends
from aced.workflow import FitSettings, Stays
from aced.workflow.reading import read_data
from tests.records import TRUTH, day, moves, taken_on

WAVE = 8 + 30 * np.exp(-(((np.arange(150) - 105) / 25) ** 2))


def fitted(seed, days=150, **changes):
    return fit(read_data(taken_on(moves(WAVE, seed, **changes), days)), None, FitSettings(particles=60, populations=2))


def test_a_wave_is_not_taken_for_a_change():
    results = [fitted(seed) for seed in range(3)]
    assert all(describe_trends(Stays(each)).startswith("No change shows") for each in results)
    periods = [period for each in results for period in Stays(each).trends["hospital"].periods]
    held = [period.days.low <= TRUTH["hospital_stay_all_mean"] <= period.days.high for period in periods]
    assert np.mean(held) > 0.65  # 0.9, less three standard errors of twelve


def test_longer_recovery_on_the_ward_is_found_and_icu_is_not_blamed():
    result = fitted(0, longer=lambda day: 1.5 if day >= 85 else 1)
    trends = Stays(result).trends
    assert (trends["hospital"].is_changing, trends["icu"].is_changing) == (True, False)
    first, *_, last = trends["hospital"].periods
    assert last.last == day(149)
    assert last.days.low < TRUTH["hospital_stay_all_mean"] + 0.5 * 6 * 0.94 < last.days.high
    assert first.days.high < last.days.low
    assert "bed-days per admission rose" in describe_trends(Stays(result))


def test_fewer_reaching_icu_is_found():
    result = fitted(0, icu_share=lambda day: 0.15 if day >= 85 else 0.3)
    trend = Stays(result).trends["icu"]
    first, *_, last = Stays(result).trend_of("icu")[1]
    assert trend.is_changing
    assert (first.median, last.median) == pytest.approx((0.3, 0.15), abs=(first.high - first.low) * 0.7)


def test_too_few_weeks_give_no_verdict():
    table = read_data(taken_on(moves(WAVE), 80)).table[-35:]
    assert describe_trends(Stays(fit(read_data(table), None, FitSettings(quick=True)))) == TOO_SHORT
