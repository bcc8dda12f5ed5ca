"""Sites that strain the method, from table to forecast. Each synthetic site runs on past its last fitted day."""

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.admissions.trend import default_ceiling
from aced.inference.fitting import FitSettings, fit
from aced.report.notices import headline
from aced.series import SERIES
from aced.workflow import ONE_CORE, Outlook
from aced.workflow.reading import read_data
from tests.asking import answer_to, forecast

STAY = 8


def hospital(rates, *, icu_share=0.2, in_bed=None):
    """Patients leave with a fixed daily chance, which is not ACED's model. Beds settle at STAY × the rate."""
    rng = np.random.default_rng(1)
    shares = np.array([1 - icu_share, icu_share])
    beds = rng.poisson(shares * (STAY * rates[0] if in_bed is None else in_bed))
    rows = []
    for rate in rates:
        admitted = rng.poisson(shares * rate)
        beds = rng.binomial(beds, 1 - 1 / STAY) + admitted
        rows.append((admitted.sum(), beds.sum(), beds[1]))
    dates = pd.date_range(end="2024-03-29", periods=len(rows), name="date")  # a Friday
    return pd.DataFrame(rows, dates, ["admissions", "hospital", "icu"], dtype=float)


def fitted(table, window=None):
    settings = FitSettings(populations=2, particles=100, window=window)
    return fit(read_data(table.reset_index()), settings=settings, workers=ONE_CORE)


def band(result, series, day):
    """The 95% band and its median, `day` days ahead."""
    return np.quantile(result.of(series)[day - 1], [0.025, 0.5, 0.975])


def sensible_forecast(table, days=28):
    """The default forecast, once it has passed what holds for every site."""
    result = forecast(fitted(table), Outlook(days=days))
    for series in SERIES:
        assert np.isfinite(result.of(series)).all()
        assert result.of(series).min() >= 0
    latest = table["hospital"].dropna().iloc[-1]
    low, _, high = band(result, "hospital", 1)
    assert low - 0.2 * latest <= latest <= high + 0.2 * latest
    assert high - low <= 0.5 * latest + 6 * np.sqrt(latest + 1)
    return result


def assert_steady(result, beds, day=28, widest=5):
    low, median, high = band(result, "hospital", day)
    assert low < beds < high < widest * beds
    assert beds / 1.6 < median < beds * 1.6


def test_a_hospital_with_up_to_three_patients_stays_small():
    table = hospital(np.full(70, 0.15))
    assert table["hospital"].max() <= 4
    low, median, high = band(sensible_forecast(table), "hospital", 28)
    assert low == 0
    assert median <= 3
    assert 3 <= high <= 20


def test_an_icu_that_has_been_empty_for_weeks_is_likely_but_not_sure_to_stay_so():
    result = sensible_forecast(hospital(np.full(70, 2.0), icu_share=0))
    assert band(result, "icu", 14)[1] == 0
    assert band(result, "icu", 28)[2] <= 5
    assert result.of("icu").any(axis=0).mean() > 0.05


def test_fourteen_days_are_enough_and_thirteen_are_refused():
    table = hospital(np.full(14, 20.0))
    assert_steady(sensible_forecast(table), 20 * STAY, widest=8)
    with pytest.raises(InputError, match="14"):
        fitted(table.iloc[1:])


def test_a_first_wave_from_zero_goes_on_rising_without_exploding():
    table = hospital(np.r_[np.zeros(35), 0.5 * 2 ** (np.arange(28) / 5)])
    result, latest = sensible_forecast(table), table["hospital"].iloc[-1]
    unchecked = latest * 2 ** (14 / 5)
    low, median, high = np.quantile(result.of("hospital")[13], [0.05, 0.5, 0.99])
    assert latest < low < 2 * latest < median < unchecked < high < 4 * unchecked
    assert band(result, "hospital", 28)[2] < 4 * latest * 2 ** (28 / 5)


@pytest.mark.parametrize("quiet_days", [7, 25])
def test_the_hospital_empties_after_admissions_stop(quiet_days):
    table = hospital(np.r_[np.full(60, 30.0), np.zeros(quiet_days)])
    _, median, high = band(sensible_forecast(table), "hospital", 28)
    assert median < 0.05 * 30 * STAY
    assert high < 0.5 * 30 * STAY


def test_a_window_without_admissions_forecasts_an_empty_ward_from_the_assumptions():
    fit = fitted(hospital(np.r_[np.full(20, 5.0), np.zeros(70)]), window=62)  # or the wave would be fitted
    assert np.median(forecast(fit).of("hospital")[-1]) <= 1
    assert "Nobody was admitted" in headline(answer_to(fit).verdict)


def test_a_whole_country_is_not_forecast_with_false_precision():
    result = sensible_forecast(hospital(np.full(70, 20_000.0)))
    assert_steady(result, 20_000 * STAY, widest=3)
    low, _, high = band(result, "hospital", 28)
    assert high > 1.3 * low


def test_admissions_after_the_last_census_are_kept():
    table = hospital(np.full(70, 20.0))
    table.iloc[-2:, 1:] = np.nan
    result = sensible_forecast(table)
    assert result.dates[0] == table.index[-1] + pd.Timedelta(days=1)
    assert (
        forecast(fitted(table), since=table.index[-2]).of("admissions")[:2] == table["admissions"].to_numpy()[-2:, None]
    ).all()
    assert_steady(result, 20 * STAY)


def test_a_missing_last_icu_count_is_bridged():
    table = hospital(np.full(70, 20.0))
    truth = table["icu"].iloc[-1]
    table.iloc[-4:, 2] = np.nan
    low, _, high = band(sensible_forecast(table), "icu", 1)
    assert truth / 2 < low < truth < high < 2 * truth


def test_a_census_on_weekdays_only_leaves_no_dip_at_weekends():
    table = hospital(np.full(70, 50.0))
    table.loc[table.index.day_of_week >= 5, ["hospital", "icu"]] = np.nan
    result = sensible_forecast(table)
    assert_steady(result, 50 * STAY)
    assert np.abs(np.diff(np.log(np.median(result.of("hospital"), axis=1)))).max() < 0.05


@pytest.mark.parametrize("weekly_growth", [-0.3, 0, 0.5])
def test_ninety_days_ahead_the_band_is_wide_but_under_the_ceiling(weekly_growth):
    table = hospital(30 * (1 + weekly_growth) ** (np.arange(-69, 1) / 7))
    result = sensible_forecast(table, days=90)
    low, median, high = band(result, "hospital", 90)
    assert low < median < high < 1.5 * STAY * default_ceiling(fitted(table).history)
    if weekly_growth == 0:
        assert low < 30 * STAY / 2
        assert 30 * STAY / 3 < median < 30 * STAY * 2 < high
        assert np.quantile(result.of("hospital")[-1], 0.75) < 30 * STAY * 4
