from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from aced import Fit, InputError
from aced.decisions.impact import Impact
from aced.decisions.resources import Item, bill, needs
from aced.paths import TRACKS
from aced.reading.source import Source
from aced.workflow import Answer, Capacity, Paths, Resources, Scenario, read_scenario, scenario_toml, share_of_open
from aced.workflow.asking import ask
from tests.asking import answer_to, change, forecast

ORIGIN = pd.Timestamp("2025-01-04")
OURS = Resources(
    ward_patients_per_nurse=8,
    icu_patients_per_nurse=1,
    shifts_a_day=3,
    hours_a_week=40,
    leave_percent=25,
    ward_bed_day_cost=100,
    icu_bed_day_cost=1000,
    items=(Item(name="gowns", per_patient_day=2),),
)


def level_paths(ward, icu, days=10):
    """A draw for each of `ward`, the same on every day."""
    values = np.zeros((1, len(TRACKS), days, len(ward)))
    values[0, TRACKS.index("ward")], values[0, TRACKS.index("ventilator")] = ward, icu
    return Paths(pd.date_range(ORIGIN, periods=days + 1)[1:], ("",), values, ORIGIN, {})


def test_a_weeks_needs_match_a_case_worked_by_hand():
    paths = level_paths([64, 80, 96, 160], 10)
    first, second = (needs(paths, days, [Capacity(series="ward", beds=70)], {}, OURS, 0.75) for days in np.s_[:7, 7:])
    assert (first.beds["ward"], first.beds["hospital"], first.nurses) == (96, 106, 96 / 8 + 10)
    assert (first.shifts, second.shifts) == (22 * 3 * 7, 22 * 3 * 3)
    assert first.posts == 124  # 22 nurses for 168 hours, at 30 hours each
    assert (first.over_capacity[0].median, second.over_capacity[0].median) == (7 * 10, 3 * 10)
    assert first.items["gowns"].median == 2 * 7 * 90


def test_a_scenarios_bill_matches_a_case_worked_by_hand():
    baseline, changed = level_paths([80, 96], 10), level_paths([72, 88], 9)
    fewer = change(what="admissions", percent=-10, start_in_days=6)
    scenario = Scenario(name="test", changes=(fewer,), cost=5000, cost_per_day=200)
    result = bill(Impact(baseline, changed), Impact(baseline, changed), scenario, OURS)
    assert (result.bed_days.median, result.nurse_shifts.median) == (-90, -3 * (80 / 8 + 10))
    assert (result.own_cost, result.money.median) == (5000 + 5 * 200, 6000 - 80 * 100 - 10 * 1000)
    opened = replace(baseline, extra_beds={"ward": np.full(10, 16.0)})
    result = bill(Impact(baseline, opened), Impact(baseline, baseline), Scenario(name="beds"), OURS)
    assert (result.bed_days.median, result.nurse_shifts.median, result.money.median) == (0, 60, 16_000)


@pytest.mark.parametrize("percent", [100, 92])
def test_the_beds_to_add_are_just_enough(whole, percent):
    capacity = share_of_open(whole.fitted.open_beds, "hospital", percent)
    answer = answer_to(whole, capacity=[capacity])
    needed = answer.beds_to_add(capacity)

    def chance(beds):
        scenario = Scenario(name="beds", changes=(change(what="beds", beds=beds),))
        return answer.under(scenario).risk().chance

    assert capacity.beds == 12 * percent
    assert chance(needed) <= 0.1 < chance(needed - 1)


def test_beds_opened_in_icu_count_among_all_beds_from_their_date(whole):
    scenario = Scenario(name="beds", changes=(change(what="beds", beds=6, series="icu", start_in_days=3),))
    extra = forecast(whole, scenario=scenario).extra_beds
    assert {series: beds[:4].tolist() for series, beds in extra.items()} == {
        "hospital": [0, 0, 6, 6],
        "icu": [0, 0, 6, 6],
    }


def test_a_percent_needs_beds_open_in_the_data(whole, example):
    assert Fit(whole).forecast(capacity={"icu:safe": "85%"}).capacity()["beds"][0] == 88
    with pytest.raises(InputError, match="do not say how many beds are open"):
        Fit(example).forecast(capacity={"icu": "85%"})


def test_a_lever_waits_for_what_the_data_lack(whole):
    saved, untold = Answer.to(whole), answer_to(whole, resources=Resources())
    assert (list(filter(untold.lacks, untold.levers)), list(filter(saved.lacks, saved.levers))) == (["planned"], [])
    oxygen = {"name": "oxygen", "series": "icu", "per_patient_day": "2.5"}
    told = ask(untold, days=7, assume={"planned_share": "15", "planned-stay-days": 4}, items=[oxygen])
    levers = [now.lever for now, _ in told.remedies(Capacity(series="hospital", beds=5000))]
    assert levers == ["admissions", "recovery", "stays", "planned", "discharge"]
    assert told.request.resources.items == (Item(name="oxygen", series="icu", per_patient_day=2.5),)
    with pytest.raises(InputError, match="ward_patients_per_nurse"):
        Fit(whole).forecast(assume={"ward_patients_per_nurse": 0})


def test_everything_that_a_meeting_proposes_can_be_saved():
    changes = (
        change(what="growth", percent=15, group="flu"),
        change(what="beds", beds=12, series="icu"),
        change(what="planned", percent=-30, share=12, stay_days=3.5),
        change(what="admissions", per_day=-2.5, end_in_days=9),
        change(what="deterioration", percent=-45, reach=60, end=date(2025, 3, 1)),
        change(what="free", beds=20),
        change(what="stay", group="others", days=-0.5, stay_days=6),
    )
    scenario = Scenario(name="All of it", changes=changes, cost=1e5, cost_per_day=250)
    assert read_scenario(Source("s.toml", scenario_toml(scenario).encode())) == scenario
