"""Levers in a planner's terms, and what they cost. All counts are synthetic."""

import numpy as np
import pytest

import aced
from aced import InputError
from aced.report import money, tiles, what_if
from aced.report.briefing import briefing
from aced.workflow import Answer, Resources, Scenario
from tests.asking import change
from tests.forecast.test_walls import steady, under


def fewer_admitted(answer, group=None):
    """By day, on average."""
    return (answer.baseline.paths.of("admissions", group) - answer.paths.of("admissions", group)).mean(axis=1)


def test_a_vaccine_that_reaches_some_is_a_smaller_change_for_all(whole):
    some = under(whole, {"what": "admissions", "percent": -50, "reach": 50, "group": "flu"})
    assert (
        some.paths.values == under(whole, {"what": "admissions", "percent": -25, "group": "flu"}).paths.values
    ).all()
    expected = 0.25 * np.median(some.baseline.paths.of("admissions", "flu").sum(axis=0))
    assert some.bill.averted.median == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("group", ["flu", "others", None])
def test_so_many_a_day_until_an_end_are_that_many_admissions(whole, group):
    answer = under(
        whole, {"what": "admissions", "per_day": 2.5, "end_in_days": 10} | ({"group": group} if group else {})
    )
    assert answer.bill.averted.median == pytest.approx(-25, abs=1)
    assert not fewer_admitted(answer)[10:].any()


def test_beds_close_again_after_their_last_day_and_are_paid_for_until_then(whole):
    scenario = Scenario(
        name="x", cost_per_day=100, changes=(change(what="beds", beds=10, start_in_days=3, end_in_days=7),)
    )
    answer = Answer.to(whole).under(scenario)
    assert answer.paths.extra_beds["hospital"][:9].tolist() == [0, 0, 10, 10, 10, 10, 10, 0, 0]
    assert set(answer.bill.money) == {5 * (100 + 10 * 345)}


def test_after_a_growth_ends_admissions_grow_as_they_would_have(example):
    answer = under(example, {"what": "growth", "percent": -50, "end_in_days": 7})
    ratio = answer.paths.of("admissions").mean(axis=1) / answer.baseline.paths.of("admissions").mean(axis=1)
    assert ratio[14:21].mean() < 0.7
    assert ratio[21:].mean() == pytest.approx(ratio[14:21].mean(), rel=0.15)


def test_patients_ready_to_leave_are_not_offered_as_admissions():
    table = steady(450, ready_to_leave=np.random.default_rng(0).integers(25, 45, 120))
    assert aced.fit(table, disease="all").forecast().capacity()["beds"].tolist() == [450]


def test_beds_are_freed_up_to_those_who_are_ready_to_leave():
    fit = aced.fit(steady(450, ready_to_leave=25), disease="all")
    for beds, freed in ((10, 10), (40, 25)):
        result = fit.forecast(scenarios=[{"name": "x", "change": [{"what": "free", "beds": beds}]}])
        assert (result.paths("demand") - result.paths("demand", "x") == freed).all(axis=None)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"what": "admissions", "percent": 5, "per_day": 2}, "percent or per_day"),
        ({"what": "admissions", "per_day": 2, "reach": 50}, "reach goes with"),
        ({"what": "stay", "per_day": 2}, "per_day"),
        ({"what": "beds", "beds": 5, "start_in_days": 9, "end_in_days": 3}, "before it starts"),
    ],
)
def test_a_lever_that_makes_no_sense_is_refused(whole, keys, cause):
    with pytest.raises(InputError, match=cause):
        aced.Fit(whole).forecast(scenarios=[{"name": "x", "change": [keys]}])


def test_care_put_off_is_counted_in_operations_and_saves_nothing(whole):
    answer = under(whole, {"what": "planned", "per_day": -10, "stay_days": 4, "end_in_days": 14})
    assert (answer.bill.operations_put_off, set(answer.bill.money), set(answer.bill.averted)) == (140, {0}, {0})
    assert answer.bill.bed_days.median < 0
    shown = {tile.label: tile.value for tile in tiles.what_if_tiles(answer, "hospital")}
    assert (shown["Operations put off"], "Money saved" in shown) == ("140", False)


def test_a_change_says_whose_patients_it_moves(whole):
    said = what_if.describe_change(change(what="admissions", percent=-45, reach=60, end_in_days=7), whole.fitted)
    assert "(Influenza, COVID-19 and RSV), reaching 60% of those patients, from 15 December to 21 December" in said


def test_the_briefing_states_the_users_own_costs(whole):
    ours = Resources(currency="$", ward_bed_day_cost=2500, icu_bed_day_cost=6000, planned_share=12, planned_stay_days=4)
    page = briefing(Answer.to(whole).asking(resources=ours), script_file="plotly.js")
    assert ("$2,500 a day, or $6,000 in ICU" in page, "£" in page) == (True, False)
    assert "not converted" in money.money_note(Resources(currency="$"))
