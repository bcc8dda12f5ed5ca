import numpy as np
import pandas as pd
import pytest

from aced.forecast.anchoring import anchor
from aced.series import OUTPUTS, PARTS

WINDOW, AHEAD, DRAWS = 40, 90, 200
USUAL = np.array([200, 30, 20, 4, 25])
LAYOUTS = [
    ["hospital"],
    ["icu"],
    ["hospital", "ventilator"],
    ["hospital", "icu_off_vent", "discharges"],
    ["hospital", "ward", "icu"],
    ["hospital", "icu", "ventilator", "deaths"],
    list(PARTS),
]


def series(counts, name):
    return counts[[OUTPUTS.index(part) for part in PARTS[name]]].sum(axis=0)


def site(columns, *, size=1.0, missing=0.0, truth_is=1.3):
    """Expected counts over the window and the days ahead, and a table that is `truth_is` times as high."""
    rng = np.random.default_rng(1)
    course = size * USUAL[:, None] * (1 + 0.3 * np.sin(np.arange(WINDOW + AHEAD) / 15))
    truth = rng.poisson(truth_is * course[:, :WINDOW])
    table = pd.DataFrame({name: series(truth, name) for name in columns}, pd.date_range("2024-01-01", periods=WINDOW))
    gaps = rng.random(table.shape) < missing
    gaps[-1, 0] = False
    return course[:, :, None] * rng.lognormal(0, 0.1, (5, 1, DRAWS)), table.mask(gaps)


def anchored(expected, table):
    return anchor(expected[:, :WINDOW], table, AHEAD, np.random.default_rng(2))


@pytest.mark.parametrize("columns", LAYOUTS)
@pytest.mark.parametrize(("size", "missing"), [(1, 0), (1, 0.4), (0.01, 0.4), (300, 0.1)])
def test_every_path_passes_through_every_observed_count(columns, size, missing):
    expected, table = site(columns, size=size, missing=missing)
    counts = anchored(expected, table).apply(expected, 0)
    assert (counts >= 0).all()
    assert (counts == np.rint(counts)).all()
    for name in columns:
        seen = table[name].notna().to_numpy()
        assert (series(counts, name)[:WINDOW][seen] == table[name].to_numpy()[seen, None]).all()


def test_series_that_are_never_counted_on_the_same_day_are_both_followed():
    expected, table = site(["hospital", "icu"])
    table.iloc[::2, 0] = table.iloc[1::2, 1] = np.nan
    counts = anchored(expected, table).apply(expected, 0)
    assert (series(counts, "hospital")[WINDOW - 1] == table.hospital.iloc[-1]).all()
    assert (series(counts, "icu")[WINDOW - 2] == table.icu.iloc[-2]).all()
    assert series(counts, "icu")[WINDOW - 1].std() > 0


@pytest.mark.parametrize("truth_is", [0.5, 2])
def test_a_lasting_misfit_is_carried_forward(truth_is):
    expected, table = site(["hospital"], truth_is=truth_is)
    ratio = series(anchored(expected, table).apply(expected, 0), "hospital") / series(expected, "hospital")
    assert np.median(ratio[WINDOW + 6]) == pytest.approx(truth_is, rel=0.15)


@pytest.mark.parametrize("size", [0.01, 1])
@pytest.mark.parametrize("first_day", [10, WINDOW])
def test_fewer_expected_never_need_more_beds(size, first_day):
    expected, table = site(["hospital", "icu"], size=size)
    anchors, later = anchored(expected, table), expected[:, first_day:]
    counts = [anchors.apply(share * later, first_day) for share in (0, 0.001, 0.1, 0.5, 0.99, 1, 3)]
    for name in ("hospital", "ward", "icu", "deaths"):
        assert (np.diff([series(each, name) for each in counts], axis=0) >= 0).all()


def test_halving_the_expected_counts_halves_every_kind_of_bed():
    expected, table = site(["hospital", "icu", "ventilator"], size=10)
    anchors = anchored(expected, table)
    whole, half = (anchors.apply(share * expected[:, WINDOW:], WINDOW) for share in (1, 0.5))
    assert half[:3, -1].mean(axis=1) / whole[:3, -1].mean(axis=1) == pytest.approx(0.5, abs=0.01)


def test_the_hospital_empties_when_nobody_is_expected():
    expected, table = site(["hospital", "icu", "deaths"])
    assert not anchored(expected, table).apply(0 * expected[:, WINDOW:], WINDOW)[:, -1].any()


def test_a_days_count_does_not_depend_on_which_days_are_asked_for():
    expected, table = site(["hospital", "ventilator"])
    anchors = anchored(expected, table)
    assert (anchors.apply(expected[:, 30:60], 30) == anchors.apply(expected, 0)[:, 30:60]).all()


def test_switching_off_drift_and_chance_narrows_only_the_days_ahead():
    expected, table = site(["hospital", "icu"])
    anchors = anchored(expected, table)
    both, one, none = (
        series(anchors.apply(expected, 0, drift=drift, scatter=scatter), "hospital")
        for drift, scatter in [(True, True), (False, True), (False, False)]
    )
    assert (both[:WINDOW] == none[:WINDOW]).all()
    assert both[WINDOW + 27].std() > one[WINDOW + 27].std() > none[WINDOW + 27].std()


def test_a_day_with_only_a_total_leaves_the_difference_to_the_ward():
    expected, table = site(["hospital", "icu"], truth_is=1)
    table.iloc[-1] = table.hospital.iloc[-1] - 40, np.nan
    icu = series(anchored(expected, table).apply(expected, 0), "icu")[WINDOW - 1]
    assert icu.mean() == pytest.approx(table.icu.iloc[-8:].mean(), abs=8)


def test_the_weekly_rhythm_of_discharges_continues():
    expected, table = site(["hospital", "discharges"], size=20)
    rhythm = np.resize([1.3, 1.2, 1.2, 1.2, 1.4, 0.7, 0], WINDOW + 7)
    table["discharges"] = np.rint(table.discharges * rhythm[:WINDOW])
    week = (anchored(expected, table).apply(expected, 0)[4] / expected[4])[WINDOW : WINDOW + 7].mean(axis=1)
    assert week / week.mean() == pytest.approx(rhythm[WINDOW:], abs=0.08)


@pytest.mark.parametrize("days_late", [0, 1])
def test_a_census_that_trails_the_model_goes_on_trailing_it(days_late):
    expected, table = site(["ward"], size=10)
    expected[0] *= np.random.default_rng(4).lognormal(0, 0.05, (WINDOW + AHEAD, 1))
    table["ward"] = np.rint(np.roll(expected[0].mean(axis=1), days_late)[:WINDOW])
    anchors, stepped = anchored(expected, table), expected.copy()
    stepped[0, WINDOW] += 1000
    same_day = (anchors.apply(stepped, 0) - anchors.apply(expected, 0))[0, WINDOW].mean()
    assert same_day < 600 if days_late else same_day > 900


def test_one_mistyped_count_hardly_moves_or_widens_the_forecast():
    expected, table = site(["hospital"])
    mistyped = table.copy()
    mistyped.iloc[-10] *= 10
    clean, dirty = (series(anchored(expected, each).apply(expected, 0), "hospital") for each in (table, mistyped))
    assert dirty[WINDOW + 6].mean() == pytest.approx(clean[WINDOW + 6].mean(), rel=0.05)
    assert dirty[WINDOW + 6].std() < 1.5 * clean[WINDOW + 6].std()


def test_the_band_holds_a_census_that_only_varies_by_chance():
    """Arrivals at a steady rate who each leave with a fixed daily chance: the census is Poisson, with a known mean."""
    rng = np.random.default_rng(3)
    expected = np.zeros((5, WINDOW + AHEAD, DRAWS))
    expected[0] = 40
    held = []
    for _ in range(40):
        census = [rng.poisson(40)]
        for _ in range(WINDOW + 13):
            census.append(rng.binomial(census[-1], 7 / 8) + rng.poisson(5))
        table = pd.DataFrame({"ward": census[:WINDOW]}, pd.date_range("2024-01-01", periods=WINDOW))
        low, high = np.quantile(anchored(expected, table).apply(expected, 0)[0, WINDOW + 13], [0.1, 0.9])
        held.append(low <= census[-1] <= high)
        assert high - low < 3 * 2.56 * np.sqrt(40)
    assert np.mean(held) > 0.8 - 2 * np.sqrt(0.8 * 0.2 / len(held))
