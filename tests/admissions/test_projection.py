from datetime import date

import numpy as np
import pandas as pd
import pytest

from aced.admissions.fading import Fading
from aced.admissions.growth import Continuing, Growing
from aced.admissions.history import History
from aced.admissions.trend import RISING, default_ceiling, weekly_growth


def history(last=200.0, growth=0.0, days=70, weekdays=(1,) * 7):
    """Poisson admissions whose rate grows steadily by `growth` a week, up to `last` on a Sunday."""
    dates = pd.date_range(end="2024-03-31", periods=days)
    rate = last * (1 + growth) ** (np.arange(1 - days, 1) / 7) * np.array(weekdays)[dates.day_of_week]
    return pd.DataFrame({"admissions": np.random.default_rng(1).poisson(rate)}, dates)


def known(table):
    return History(table, table.index[-1])


def project(table, days=28, growth="fades", ceiling=None):
    model = {"fades": Fading, "continues": Continuing, "flat": Growing}[growth](ceiling)
    return model.paths(known(table), days, 2000, np.random.default_rng(2))


@pytest.mark.parametrize("growth", [-0.2, 0, 0.3])
def test_a_steady_growth_is_recovered(growth):
    table = history(2000, growth)
    assert weekly_growth(known(table)) == pytest.approx(growth, abs=0.05)
    assert (weekly_growth(known(table)) > RISING) == (growth > 0)


def test_fading_growth_lies_between_flat_and_continued_growth():
    table = history(2000, 0.3)
    flat, fades, continues = (np.median(project(table, growth=kind)[-1]) for kind in ("flat", "fades", "continues"))
    assert flat == pytest.approx(2000, rel=0.05)
    assert 1.1 * flat < fades < continues
    assert continues == pytest.approx(2000 * 1.3**4, rel=0.15)


def test_a_new_rise_is_carried_further_than_one_that_has_come_far():
    long = history(2000, 0.3)
    new = long.copy()
    new.iloc[:-10] = history(2000 / 1.3 ** (10 / 7)).iloc[:-10]
    assert weekly_growth(known(new)) == pytest.approx(weekly_growth(known(long)), abs=0.03)
    assert np.median(project(new)[-1]) > max(np.median(project(long)[-1]), 1.3 * 2000)


def test_a_rising_projection_invents_no_peak():
    weekly = np.median(project(history(2000, 0.3), days=42).reshape(6, 7, -1).sum(axis=1), axis=1)
    assert (np.diff(weekly) > 0).all()


def test_the_weekday_pattern_continues():
    weekdays = np.array([1.2, 1.2, 1.1, 1.1, 1.1, 0.7, 0.6])
    week = project(history(500, weekdays=weekdays), days=7, growth="flat").mean(axis=1)
    assert week / week.mean() == pytest.approx(weekdays, abs=0.05)


def test_a_set_growth_is_followed_through_its_turn():
    model = Growing(weekly_percent=50, turn=date(2024, 4, 14), weekly_percent_after_turn=-50)
    paths = model.paths(known(history(1000)), 28, 2000, np.random.default_rng(2))
    assert paths[[13, 27]].mean(axis=1) == pytest.approx([1000 * 1.5**2, 1000 * 0.75**2], rel=0.06)


def test_paths_stay_under_the_ceiling_but_for_daily_noise():
    table = history(500, 1.0)
    assert project(table, 90, growth="continues", ceiling=900)[-7:].mean() == pytest.approx(900, rel=0.02)
    assert project(table, 90, growth="continues")[-7:].mean() == pytest.approx(default_ceiling(known(table)), rel=0.02)


@pytest.mark.parametrize("last", [0, 0.2, 5, 20_000])
@pytest.mark.parametrize("days", [14, 200])
def test_sites_of_any_size_get_counts_around_their_own_level(last, days):
    table = history(last, days=days)
    paths = project(table, 90)
    assert paths.shape == (90, 2000)
    assert paths.min() >= 0
    assert np.median(paths[:14].mean(axis=0)) == pytest.approx(table.admissions.iloc[-7:].mean(), rel=0.35, abs=0.25)


def test_one_wild_day_does_not_make_a_wave():
    table = history(100)
    table.iloc[-1] = 1000
    assert np.median(project(table)[-1]) < 200


def test_a_surge_that_goes_on_stays_inside_the_band():
    assert np.quantile(project(history(500, 1.0, days=42))[-1], 0.975) > 500 * 2**4 / 2


@pytest.mark.parametrize(("days", "level"), [(2, 100), (10, 0)])
def test_a_drop_to_zero_is_believed_only_when_it_lasts(days, level):
    table = history(100)
    table.iloc[-days:] = 0
    assert np.median(project(table, growth="flat")) == pytest.approx(level, rel=0.5, abs=1)


def test_beds_that_outrun_admissions_raise_the_projection():
    table = history(200).assign(hospital=1600.0)
    filling = table.copy()
    filling.iloc[-5:, 1] *= np.linspace(1.03, 1.15, 5)
    assert np.median(project(filling)[6]) > 1.05 * np.median(project(table)[6])


def test_the_band_holds_real_admissions_two_weeks_on(real_data):
    held = []
    for site in ("us_mi", "us_or", "slovenia", "nhs_rrk", "nhs_rtf"):
        table = pd.read_csv(real_data / "panel" / f"{site}.csv", index_col="date", parse_dates=True)
        for day in range(60, len(table) - 14, 21):
            paths = Fading().paths(known(table.iloc[:day]), 14, 400, np.random.default_rng(day))[7:].sum(axis=0)
            held.append((paths < table.admissions.iloc[day + 7 : day + 14].sum()).mean())
    distance = np.abs(np.array(held) - 0.5)
    for band in (0.5, 0.95):
        assert (distance < band / 2).mean() == pytest.approx(band, abs=3 * np.sqrt(band * (1 - band) / len(held)))
