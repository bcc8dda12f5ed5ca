from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced.decisions.capacity import assess, beds_enough
from aced.decisions.impact import Impact
from aced.reading.supplied import read_admissions
from aced.report import outlook, tables, what_if, words
from aced.workflow import DEFAULT_OUTLOOK, Answer, Capacity, DatedBeds, Outlook, Scenario, cut
from tests.asking import answer_to, forecast


@pytest.fixture
def by_hand(example):
    """Four paths of four days on a ventilator. On no one day are more than two of them above 200."""
    paths = np.array([[190, 203, 205, 199], [201, 195, 190, 185], [180, 190, 200, 200], [190, 195, 199, 210]], float)
    values = np.zeros((1, 6, 4, 4))
    values[0, 3] = paths.T
    return replace(forecast(example.fit, Outlook(days=4)), values=values)


def test_capacity_figures_match_a_case_worked_by_hand(by_hand):
    risk = assess(by_hand, Capacity(series="ventilator", beds=200))
    assert list(risk.chance_by) == [0.25, 0.5, 0.5, 0.75]
    assert list(risk.chance_on) == [0.25] * 4
    assert risk.first_date == tuple(by_hand.dates[[0, 1, 3]])
    assert risk.days_above == (0, 1, 2)
    assert risk.bed_days_short == (0, 1, 10)
    assert not risk.already_above
    assert Impact(by_hand, by_hand).highest("ventilator").baseline == (200, 201, 210)
    assert [beds_enough(by_hand, "ventilator", confidence) for confidence in (0.5, 0.75, 0.9)] == [201, 205, 210]


def test_a_level_that_changes_on_a_date_counts_from_that_date(by_hand):
    capacity = Capacity(series="icu", beds=200, steps=(DatedBeds(start=by_hand.dates[1].date(), beds=204),))
    assert list(assess(by_hand, capacity).chance_by) == [0.25, 0.25, 0.5, 0.75]


def test_already_above_and_not_within_the_horizon_are_said(example):
    result = answer_to(example.fit)
    last = int(example.fit.observed["icu"].iloc[-1])
    low, same, high = (result.risk_of(Capacity(series="icu", beds=beds)) for beds in (last - 1, last, 100_000))
    assert (low.already_above, same.already_above, high.first_date) == (True, False, None)
    assert "already above" in outlook.describe_risk(result, low)
    assert "very unlikely (under 1%)" in outlook.describe_risk(result, high)
    assert tables.capacity_table(result.asking(capacity=[high.capacity])).iloc[0, 2].startswith("not expected by")


@pytest.mark.parametrize(
    ("chance", "said"),
    [(0, "under 1%"), (0.009, "under 1%"), (0.01, "1%"), (0.724, "72%"), (0.996, "over 99%"), (1, "over 99%")],
)
def test_chances_are_never_certain(chance, said):
    assert words.chance(chance) == said


@pytest.mark.parametrize(("lever", "series"), [("admissions", "icu"), ("recovery", "ward"), ("stays", "hospital")])
def test_the_smallest_cut_meets_the_target_and_one_point_less_does_not(example, lever, series):
    capacity = Capacity(series=series, beds=beds_enough(forecast(example.fit), series, 0.6))
    ((now, later),) = answer_to(example.fit).remedies(capacity, levers=[lever])

    def chance_within(percent):
        scenario = Scenario(name="cut", changes=(cut(lever, percent),))
        return (forecast(example.fit, scenario=scenario).of(series).max(axis=0) <= capacity.beds).mean()

    assert chance_within(now.percent) >= 0.9 > chance_within(now.percent - 1)
    assert later.percent is None or later.percent >= now.percent


def test_it_says_when_no_cut_is_enough_and_when_none_is_needed(example):
    def said(beds):
        capacity = Capacity(series="icu", beds=beds)
        answer = Answer.to(example)
        return what_if.describe_remedy(answer, capacity, *answer.remedies(capacity, levers=["admissions"])[0])

    assert said(10).startswith("No cut in admissions")
    assert said(10_000).startswith("No cut is needed")


def test_a_peak_date_is_named_only_where_admissions_are_set_to_turn(example):
    turn = example.fit.window.end + pd.Timedelta(days=10)
    turning = Outlook(days=50).with_admissions(
        kind="growth", weekly_percent=20, turn=turn.date(), weekly_percent_after_turn=-30
    )
    result = answer_to(example.fit, turning)
    assert turn < result.peak_date("ward") < turn + pd.Timedelta(days=10)
    assert "peak" in outlook.describe_series(result, "ward")
    assert "peak" not in outlook.describe_series(result.asking(outlook=Outlook(days=50)), "ward")


def test_rising_admissions_bring_the_case_that_growth_continues(example):
    assert "If that continues" in outlook.if_growth_continues(Answer.to(example))


def test_uncertainty_is_put_down_to_admissions_only_where_they_are_unknown(example):
    shares = answer_to(example.fit).uncertainty("ward")
    assert shares.sum(axis=1).to_numpy() == pytest.approx(1)
    assert shares.iloc[-1].idxmax() == "admissions"
    assert shares["admissions"].iloc[0] < shares["admissions"].iloc[-1]

    table = read_admissions(pd.DataFrame({"date": shares.index, "admissions": 70}))
    assert (
        not answer_to(example.fit, DEFAULT_OUTLOOK.with_admissions(kind="table", table=table))
        .uncertainty("ward")["admissions"]
        .any()
    )
