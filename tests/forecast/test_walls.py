"""Demand, those in bed and those put off. Counts are synthetic, but where a test reads real data."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import aced
from aced.files import bundled
from aced.workflow import Answer, Scenario
from benchmarks.simulated_hospitals import Hospital, stated_and_true_risk
from tests.asking import change

WINTER = bundled("sample_data") / "synthetic_winter.csv"


def under(project, *changes):
    return Answer.to(project).under(Scenario(name="test", changes=tuple(change(**keys) for keys in changes)))


def steady(beds_open=None, usual=300, days=120, **columns):
    counts = Hospital(usual, 0, 6, has_wall=False).run(np.array([usual]), days, np.random.default_rng(0))[:, 0]
    table = pd.DataFrame({"date": pd.date_range(end="2024-06-15", periods=days), "hospital": counts})
    if beds_open:
        table = table.assign(hospital=table["hospital"].clip(upper=beds_open), beds_open=beds_open)
    return table.assign(**columns)


def test_the_example_never_has_more_patients_than_beds_and_has_steps(whole):
    table = pd.read_csv(WINTER).query("group == 'all'")
    assert (table["hospital"] <= table["beds_open"]).all()
    assert (table["icu"] <= table["icu_beds_open"]).all()
    assert table["escalation_beds_open"].max() > 0
    assert [each.what for each in Answer.to(whole).advice] == ["open", "hold", "hold"]


def test_however_many_come_the_hospital_holds_no_more_than_its_walls_and_the_groups_add_up(whole):
    paths = under(whole, {"what": "admissions", "percent": 1000}).paths
    for series, beds in (("hospital", 1200), ("icu", 104)):
        assert np.median(paths.demand.of(series)[-1]) > 1.5 * beds
        assert paths.of(series).max() <= 1.25 * beds
        assert (paths.put_off(series) >= 0).all()
    assert (paths.values >= 0).all()
    assert (paths.values[:, 1:4] % 1 == 0).all()
    result = aced.Fit(whole).forecast(scenarios=[{"name": "x", "change": [{"what": "admissions", "percent": 300}]}])
    for series in ("hospital", "icu", "demand"):
        parts = (result.paths(series, "x", group) for group in paths.groups)
        assert sum(parts).equals(result.paths(series, "x"))


@pytest.mark.parametrize("beds_open", [None, 450])
def test_nobody_is_put_off_where_beds_are_free_or_not_known(beds_open):
    result = aced.fit(steady(beds_open), disease="all").forecast()
    assert (result.paths("demand") != result.paths("hospital")).to_numpy().mean() < 0.001


def test_a_hospital_that_is_often_full_has_more_demand_than_patients():
    result = aced.fit(steady(305), disease="all").forecast()
    assert (result.paths("demand") - result.paths("hospital")).max().median() > 5


def test_opened_beds_take_in_those_put_off_and_closed_ones_put_more_off(whole):
    usual, opened, closed = (under(whole, {"what": "beds", "beds": beds}).paths for beds in (0, 2000, -100))
    assert (opened.demand.values == usual.demand.values).all()
    assert opened.put_off("hospital").mean() < 0.05 * usual.put_off("hospital").mean()
    assert (closed.of("hospital") <= usual.of("hospital")).all()
    assert np.median(closed.of("hospital").max(axis=0)) < 1150


@pytest.mark.parametrize("has_wall", [False, True])
def test_risks_at_small_hospitals_are_true_within_8_points(has_wall):
    cases = product((12, 20, 60), (1.3, 2, 2.7), range(4))
    found = [stated_and_true_risk(Hospital(beds, slack, 5, has_wall), seed) for beds, slack, seed in cases]
    stated, true = np.array(found).T
    assert abs(stated.mean() - true.mean()) < 0.08
    assert np.corrcoef(stated, true)[0, 1] > 0.8


def test_a_level_growth_is_the_same_in_a_scenario_as_chosen(whole):
    fit, flat = aced.Fit(whole), {"name": "flat", "change": [{"what": "growth", "percent": 0}]}
    assert fit.forecast(scenarios=[flat]).paths(scenario="flat").equals(fit.forecast(growth="flat").paths())


def test_with_no_virus_the_hospital_keeps_its_other_patients(whole):
    emptied = under(whole, {"what": "admissions", "percent": -100}).paths
    assert (emptied.of("hospital") >= Answer.to(whole).paths.of("hospital", "others")).all()
    assert emptied.of("hospital").min() > 700


def test_doubling_and_halving_other_admissions_changes_nothing(whole):
    both = under(whole, *({"what": "admissions", "group": "others", "percent": each} for each in (100, -50)))
    assert (both.paths.values == both.baseline.paths.values).all()


@pytest.mark.parametrize("days", [3, 21])
def test_the_risk_is_against_the_latest_beds_open_and_says_so(days):
    table = steady(400)
    table.loc[table.index[-days:], "beds_open"] = 340
    result = aced.fit(table, disease="all").forecast()
    assert result.capacity()["beds"].tolist() == [340]
    assert f"lately about 400, and that changed on {table['date'].iloc[-days].day} " in repr(result)


def test_closed_beds_are_not_capacity():
    assert aced.fit(steady(400, beds_closed=24), disease="all").forecast().capacity()["beds"].tolist() == [376]


@pytest.mark.parametrize(("days", "factor"), [(2, 1.2), (10, 0.8)])
def test_a_step_in_the_counts_is_found_and_followed(days, factor):
    table = steady(usual=2500).astype({"hospital": float})
    table.loc[table.index[-days:], "hospital"] = (factor * table["hospital"].iloc[-days:]).round()
    assert any("sudden step" in each for each in aced.read(table.assign(group="all")).attrs["findings"])
    first_days = aced.fit(table, disease="all").forecast().paths().iloc[:3].median(axis=None)
    assert first_days == pytest.approx(table["hospital"].iloc[-1], rel=0.03)


def test_an_old_step_does_not_widen_the_band():
    table = steady(days=300)
    stepped = table.assign(hospital=np.where(table.index < 100, table["hospital"] // 2, table["hospital"]))
    plain, after = (aced.fit(each, disease="all").forecast().paths().iloc[-1].std() for each in (table, stepped))
    assert after < 1.3 * plain


def test_a_low_last_count_is_set_aside_aloud():
    table = steady(usual=2500)
    table.loc[table.index[-1], "hospital"] -= 400
    result = aced.fit(table, disease="all").forecast()
    assert result.paths().iloc[0].median() > 2350
    assert "does not start from it" in repr(result)


def test_one_hospital_that_closes_beds_as_it_empties_is_not_taken_for_missing_reports():
    table = steady(400)
    table.loc[60:66, ["hospital", "beds_open"]] = (0.85 * table.loc[60:66, ["hospital", "beds_open"]]).round()
    assert "Not all hospitals report" not in repr(aced.fit(table, disease="all").forecast())


def test_a_full_trust_is_not_told_to_add_hundreds_of_beds(real_data):
    result = aced.fit(real_data / "winter/nhs_2022_rvw.csv", until="2022-12-19", quick=True).forecast()
    enough = result.figures().query("series == 'hospital' and figure == 'beds_enough'")["value"].item()
    assert 560 <= enough < 1.1 * 565  # it peaked at 560
    assert result.paths().max(axis=None) <= 1.25 * 565
