from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.admissions.choice import future_admissions
from aced.admissions.features import to_level
from aced.admissions.learned import Learned, Mixture
from aced.admissions.network import CHANCES, SHIPPED, WEIGHTS_VARIABLE, load_weights
from aced.admissions.trend import weekly_growth
from aced.admissions.weekly import expected_weeks
from aced.workflow import FutureAdmissions


def paths(history, days=28, draws=1000, model=None):
    return (model or Learned()).paths(history, days, draws, np.random.default_rng(0))


def by_week(daily):
    return daily.reshape(-1, 7, daily.shape[1]).sum(axis=1)


def test_the_weights_are_small_and_have_seen_the_last_winter():
    assert SHIPPED.stat().st_size < 2_000_000
    assert load_weights().trained_until > "2026-04-30"


def test_weights_of_the_first_format_are_still_used(tmp_path, monkeypatch, three_winters):
    """They have no calendars, and 65 inputs. So they must give what weights that ignore the later inputs give."""
    with np.load(SHIPPED) as file:
        arrays = {name: file[name] for name in file if not name.startswith("calendar")}
    inputs = [name for name in arrays if name.endswith(("_first", "_direct"))]
    np.savez(tmp_path / "old.npz", **arrays | {name: arrays[name][:, :65] for name in inputs} | {"format": 1})
    for name in inputs:
        arrays[name][:, 65:] = 0
    np.savez(tmp_path / "new.npz", **arrays)
    quantiles = []
    for name in ("old.npz", "new.npz"):
        monkeypatch.setenv(WEIGHTS_VARIABLE, str(tmp_path / name))
        quantiles.append(expected_weeks(three_winters).quantiles)
    np.testing.assert_allclose(*quantiles, atol=1e-4)


@pytest.mark.parametrize("content", [b"", b"not weights", None])
def test_other_weights_that_cannot_be_read_are_refused(tmp_path, monkeypatch, content):
    if content is not None:
        (tmp_path / "weights.npz").write_bytes(content)
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(tmp_path / "weights.npz"))
    with pytest.raises(InputError, match="does not hold weights"):
        load_weights()


@pytest.mark.parametrize("kind", ["projected", "continues", "flat"])
def test_a_day_does_not_depend_on_how_many_are_asked_for(three_winters, kind):
    short, long = (
        future_admissions(three_winters, FutureAdmissions(kind=kind), days, 50, np.random.default_rng(0)).paths
        for days in (10, 250)
    )
    assert long.shape == (250, 50)
    assert np.array_equal(short, long[:10])


@pytest.mark.parametrize("kind", ["projected", "continues", "flat"])
def test_no_day_of_any_path_passes_the_ceiling(three_winters, kind):
    choice = FutureAdmissions(kind=kind, ceiling=22.5)
    assert future_admissions(three_winters, choice, 90, 200, np.random.default_rng(0)).paths.max() == 22


@pytest.mark.parametrize("rate", [2, 50])
@pytest.mark.parametrize("is_weekly", [False, True])
def test_a_steady_surge_going_on_lies_inside_the_98_percent_band(history_of_rates, rate, is_weekly):
    rates = rate * 1.3 ** (np.arange(98) / 7)
    fourth_week = by_week(paths(history_of_rates(rates[:70], is_weekly=is_weekly)))[-1]
    assert np.quantile(fourth_week, 0.01) < rates[-7:].sum() < np.quantile(fourth_week, 0.99)


@pytest.mark.parametrize(("weeks_flat", "goes_on"), [(0, True), (3, False)])
def test_paths_of_a_surge_keep_its_rate_unless_it_has_levelled_off(history_of_rates, weeks_flat, goes_on):
    rates = 50 * 1.3 ** np.minimum(np.arange(70) / 7, 10 - weeks_flat)
    history = history_of_rates(rates, is_weekly=True)
    all_surge, none = (
        by_week(paths(history, model=Learned(without_calendar=Mixture(0, share, 0)))) for share in (1, 0)
    )
    assert (np.median(all_surge[3] / all_surge[1]) == pytest.approx(1.3**2, rel=0.03)) == goes_on
    assert np.array_equal(all_surge, none) != goes_on


def test_only_american_weekly_counts_are_taken_to_be_as_late_as_the_cdcs(history_of_rates):
    weekly = history_of_rates([50] * 70, is_weekly=True)
    assert [Learned().unreported(replace(weekly, country=code)) for code in ("US", "DE", "")] == [0.06, 0.02, 0.02]


def test_days_add_up_to_the_weeks_that_the_networks_expect(three_winters):
    history, draws = replace(three_winters, is_weekly=True), 4000
    alone = Learned(with_calendar=Mixture(0, 0, 0), lateness=0, widening=1)
    levels = to_level(by_week(paths(history, draws=draws, model=alone)))
    below = (levels[:, None] < expected_weeks(history).quantiles[:4, :, None]).mean(axis=2)
    assert np.abs(below - CHANCES).max() < 4 * np.sqrt(0.25 / draws)
    assert np.corrcoef(levels)[2, 3] > 0.7


def test_the_first_days_join_the_last_counts_and_keep_their_weekdays(history_of_rates):
    week = np.array([1.2, 1.2, 1.2, 1.2, 1.2, 0.5, 0.5])
    ahead = np.median(paths(history_of_rates(300 * np.tile(week, 10), disease="covid")), axis=1)
    assert ahead[:7] == pytest.approx(300 * week, rel=0.12)


@pytest.mark.parametrize("rates", [[0] * 60, [0.1] * 60, [3] * 3, [40] * 9, [1e5] * 60, [0] * 59 + [500]])
@pytest.mark.parametrize("disease", ["flu", "other"])
def test_any_site_gets_whole_counts_of_its_own_size(history_of_rates, rates, disease):
    history = history_of_rates(rates, disease=disease)
    ahead = paths(history, 182, 200)
    assert ahead.dtype.kind == "i"
    assert ahead.min() >= 0
    assert rates[0] / 2 - 1 <= np.median(ahead[:7].mean(axis=0)) <= 2 * np.mean(rates[-7:]) + 1
    assert reason_for(history).startswith("Admissions ")


def test_the_calendar_follows_the_hemisphere_and_needs_a_seasonal_disease(history_of_rates):
    def eighth_week(last, **about):
        return expected_weeks(history_of_rates([20] * 84, last, **about)).medians[7]

    north, south = eighth_week("2024-10-20", disease="flu"), eighth_week("2024-04-20", disease="flu", season="south")
    assert north > eighth_week("2024-04-20", disease="flu") + np.log(2)
    assert south == pytest.approx(north, abs=0.05)
    for about in ({}, {"disease": "flu", "season": "none"}):
        assert eighth_week("2024-10-20", **about) == eighth_week("2024-04-20", **about)
    assert eighth_week("2021-10-20", disease="covid") == eighth_week("2021-04-20", disease="covid")


def test_the_calendar_does_not_overrule_a_wave_out_of_season(history_of_rates):
    rates = 5 * 1.4 ** (np.arange(56) / 7)
    second_week = by_week(paths(history_of_rates(rates, "2024-05-15", disease="flu")))[1]
    assert np.median(second_week) > rates[-7:].sum()


def test_other_sites_count_only_up_to_the_last_day(history_of_rates):
    def with_peers(growth, last):
        weeks = pd.date_range(end=last, periods=12, freq="7D")
        peers = pd.DataFrame(np.outer(100 * growth ** np.arange(12), np.ones(8)), weeks)
        return expected_weeks(history_of_rates([5] * 84, disease="flu", peers=peers)).medians[1]

    assert with_peers(1.3, "2024-11-30") > with_peers(0.85, "2024-11-30") + 0.1
    assert with_peers(1.3, "2025-06-28") == with_peers(0.85, "2025-06-28")


def test_the_sentence_says_what_the_paths_do(three_winters, history_of_rates):
    assert "are rising" in reason_for(three_winters)
    falling = history_of_rates(400 * 0.8 ** (np.arange(56) / 7), "2024-03-15", disease="flu")
    sentence = reason_for(falling)
    assert f"falling by about {-weekly_growth(falling):.0%} a week" in sentence
    assert weekly_growth(falling) == pytest.approx(-0.2, abs=0.025)
    said = int(sentence.partition("% lower")[0].split()[-1])
    drawn = 1 - np.median(by_week(paths(falling))[-1]) / falling.daily["admissions"].iloc[-7:].sum()
    assert said == pytest.approx(100 * drawn, abs=5)


@pytest.mark.parametrize("factor", [7, 1 / 7])
def test_a_last_week_beyond_belief_is_doubted_unless_other_sites_share_it(history_of_rates, factor):
    history = history_of_rates([100] * 77 + [100 * factor] * 7, disease="covid", is_weekly=True)
    peers = pd.DataFrame(np.outer([700, 700 * factor], np.ones(5)), history.daily.index[[-8, -1]])
    alone, shared = (np.exp(expected_weeks(each).quantiles[0]) for each in (history, replace(history, peers=peers)))
    assert 700 / 1.6 < alone[4] < 700 * 1.6
    assert alone[0] < 700 * factor < alone[-1]
    assert abs(np.log(shared[4] / 700)) > abs(np.log(alone[4] / 700)) + 0.5


def reason_for(history):
    return future_admissions(history, FutureAdmissions(), 28, 500, np.random.default_rng(0)).reason
