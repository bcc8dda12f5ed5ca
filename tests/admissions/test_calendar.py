from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced.admissions import calendar, features
from aced.admissions.network import load_weights
from aced.admissions.weekly import expected_weeks

DAYS = np.arange(-180, 184, 7)


def wave(peak, height=100):
    return height / np.cosh((DAYS - peak) / 14)


def peak_day(moments):
    return np.angle(moments[0]) * calendar.YEAR / (2 * np.pi)


def test_a_years_timing_points_at_its_peak():
    assert peak_day(calendar.timing(wave(40), DAYS)) == pytest.approx(40, abs=0.5)


def test_years_that_peak_apart_make_a_wider_calendar():
    alike, apart = (calendar.own_timing(np.array([wave(-gap), wave(gap)]), DAYS)[0] for gap in (0, 45))
    assert abs(apart[0] / alike[0]) == pytest.approx(np.cos(2 * np.pi * 45 / calendar.YEAR), abs=0.01)


def test_a_year_without_a_wave_or_without_counts_says_little():
    summed, years = calendar.own_timing(np.array([wave(0, 1000), wave(100, 1), np.full(len(DAYS), np.nan)]), DAYS)
    assert (peak_day(summed), years) == pytest.approx((0, 1), abs=0.5)


def test_two_of_the_sites_own_years_outweigh_the_countrys_calendar():
    own, years = calendar.own_timing(np.array([wave(-20), wave(-20)]), DAYS)
    block = features.timing_block(calendar.timing(wave(20), DAYS), own, years)
    assert -20 < peak_day([block[1] + 1j * block[3]]) < 0


def test_the_shipped_calendars_know_that_rsv_comes_earlier_in_france_than_in_finland():
    calendars = load_weights().calendars
    france, elsewhere, finland = (calendar.country_timing(calendars, code, "rsv") for code in ("FR", "JP", "FI"))
    assert peak_day(france) < peak_day(elsewhere) < peak_day(finland)
    assert abs(elsewhere[0]) < abs(france[0])
    assert "HK rsv" not in calendars


def test_a_country_whose_peak_comes_later_is_expected_to_rise_for_longer(history_of_rates):
    rising = history_of_rates(3 * 1.2 ** (np.arange(84) / 7), "2024-12-14", disease="rsv", is_weekly=True)
    france, finland = (expected_weeks(replace(rising, country=code)).medians[5] for code in ("FR", "FI"))
    assert finland > france


def test_a_site_whose_own_peaks_come_later_is_expected_to_rise_for_longer(history_of_rates):
    def sixth_week(day):
        days = pd.date_range("2021-07-01", "2024-12-14")
        peaks = [pd.Timestamp(year, 1, 1) + pd.Timedelta(days=day) for year in (2022, 2023, 2024)]
        rates = 0.5 + sum(40 / np.cosh((days - peak).days.to_numpy() / 20) for peak in peaks)
        rates[-140:] = 0.5 * 1.2 ** (np.arange(140) / 7)
        return expected_weeks(history_of_rates(rates, "2024-12-14", disease="rsv", is_weekly=True)).medians[5]

    assert sixth_week(50) > sixth_week(-15)
