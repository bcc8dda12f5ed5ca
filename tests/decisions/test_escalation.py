"""Steps of escalation, on paths made by hand and on the synthetic example."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import aced as library
from aced import InputError
from aced.decisions.escalation import advise
from aced.files import bundled
from aced.report import actions, tiles, what_if
from aced.workflow import Answer, Capacity, Escalation, Project, Resources, Scenario, Step, change_from, fit_project
from aced.workflow.asking import ask
from aced.workflow.reading import read_groups
from tests.decisions.test_resources import ORIGIN, level_paths
from tests.forecast.test_walls import steady

BEDS, SURE = Capacity(series="ward", beds=100), Escalation()
WARD = Step(name="Ward 9", series="ward", beds=10, notice_days=3)


def paths_with(chance, days, patients=105):
    """So many patients on those days, in that share of a hundred draws; else 80."""
    ward = np.full((28, 100), 80)
    ward[days, : round(100 * chance)] = patients
    paths = level_paths(ward[0], 0, 28)
    paths.values[0, 1] = ward
    return paths


def day(number):
    return ORIGIN + pd.Timedelta(days=number)


def test_a_step_is_opened_for_the_days_that_need_it_and_the_next_is_held():
    first, second = advise(
        paths_with(0.6, np.s_[9:16]), BEDS, [WARD, WARD.model_copy(update={"name": "Ward 10"})], SURE
    )
    assert (first.what, first.decide_by, first.open_by, first.stand_down) == ("open", day(7), day(10), day(17))
    assert first.by_week.tolist() == [0, 0.6, 0.6, 0]
    assert (second.what, second.highest) == ("hold", 0)


@pytest.mark.parametrize(
    ("chance", "closed", "advised", "opened"),
    [(0.1, "hold", "hold", "close"), (0.35, "hold", "open", "keep"), (0.6, "open", "open", "keep")],
)
def test_between_the_two_thresholds_advice_stays_as_it_was(chance, closed, advised, opened):
    paths, is_open = paths_with(chance, np.s_[:]), WARD.model_copy(update={"is_open": True})
    assert advise(paths, BEDS, [WARD], SURE)[0].what == closed
    assert advise(paths, BEDS, [WARD], SURE, advised=["Ward 9"])[0].what == advised
    assert advise(paths, Capacity(series="ward", beds=110), [is_open], SURE)[0].what == opened


def test_the_first_step_is_needed_as_often_as_the_capacity_is_passed(whole):
    answer = ask(Answer.to(whole), days=7, capacity=[("hospital", "95%")])
    assert answer.advice[0].by_week.tolist() == [answer.risk("hospital").chance]
    assert 0.05 < answer.risk("hospital").chance < 0.99


@pytest.mark.parametrize("usual", ["1200", "100%", "92%"])
def test_a_step_on_a_date_and_a_named_level_from_it_are_beds_that_open(whole, usual):
    fit, start = library.Fit(replace(whole, escalation=Escalation())), date(2024, 12, 28)
    opened = {"name": "x", "change": [{"what": "beds", "beds": 60, "start": start}]}
    before, wanted = fit.forecast(capacity={"hospital": usual}, scenarios=[opened]).capacity()["days_above_q0.5"]
    stepped = fit.forecast(
        capacity={"hospital": usual}, scenarios=[], steps=[{"name": "x", "beds": 60, "opens": start}]
    )
    named = fit.forecast(capacity={"hospital": usual, "hospital:surge": "1200,1260@2024-12-28"}, scenarios=[])
    assert before > wanted == stepped.capacity()["days_above_q0.5"][0] == named.capacity()["days_above_q0.5"][0]
    assert stepped.paths().equals(fit.forecast(capacity={"hospital": usual}, scenarios=[opened]).paths(scenario="x"))
    assert sum(stepped.paths(group=group) for group in whole.fitted.groups).equals(stepped.paths())


def test_named_levels_are_steps_on_call(whole):
    capacity = {"hospital": 1180, "hospital:crisis": 1260, "hospital:surge": 1210}
    steps = library.Fit(whole).forecast(capacity=capacity, steps=[]).steps().drop_duplicates("step")
    assert steps[["step", "beds"]].to_numpy().tolist() == [["surge", 30], ["crisis", 50]]


def test_escalation_beds_in_the_file_are_a_step_that_can_stand_down():
    steps = library.fit(steady(460, escalation_beds_open=30), disease="all").forecast().steps()
    assert steps[["beds", "advice"]].drop_duplicates().to_numpy().tolist() == [[30, "close"]]


def test_the_command_takes_steps_and_thresholds_and_refuses_bad_ones(aced):
    example = bundled("sample_data") / "synthetic_winter.aced"
    flags = (
        "--days",
        7,
        "--capacity",
        "hospital=1100",
        "--step",
        "Ward 9, east=28,notice_days=2,action=Call, then open",
    )
    plan = json.loads(aced("plan", example, *flags, "--json")[1])
    assert [plan["steps"][0][key] for key in ("step", "beds", "advice")] == ["Ward 9, east", 28, "open"]
    for bad, cause in ((("--step", "Ward 9"), "Ward 9=28"), (("--assume", "close_at=60"), "must be lower")):
        status, _, error = aced("plan", example, *bad)
        assert (status, cause in " ".join(error.split())) == (2, True)


def test_two_steps_cannot_share_a_name(whole):
    with pytest.raises(InputError, match="name of its own"):
        library.Fit(whole).forecast(steps=[{"name": "A", "beds": 3}] * 2)


def test_the_figures_at_a_target_add_up_by_hand(whole):
    ratios = Resources(ward_patients_per_nurse=8, icu_patients_per_nurse=1)
    targets = [("hospital", "92%"), ("icu", "85%")]
    answer = ask(Answer.to(replace(whole, resources=ratios)), capacity=targets, steps=[])
    beds, icu = (answer.beds_to_add(answer.risk(kind).capacity) for kind in ("hospital", "icu"))
    assert answer.all_weeks.beds["hospital"] == 1200 + beds == np.ceil(answer.beds_enough("hospital") / 0.92)
    assert answer.all_weeks.beds["icu"] == 104 + icu > 104
    shown = {tile.label: tile for tile in tiles.overview_tiles(answer, "hospital")}
    assert shown["To be 90% safe"][1:3] == (
        f"+{beds} beds",
        f"{icu} in ICU, and {np.ceil((beds - icu) / 8 + icu):.0f} nurses a shift",
    )
    assert answer.all_weeks.nurses == np.ceil((1200 + beds - 104 - icu) / 8 + 104 + icu)
    days = np.sort((answer.paths.of("hospital") > 1104).sum(axis=0))[499]
    assert shown["Days over"].value == f"{days} of 28"
    assert shown["Busiest day"].value == f"{answer.busiest('hospital').median / 1200:.0%} full"


def test_what_to_do_names_every_kind_at_risk_and_no_beds_to_spare(whole):
    answer = ask(Answer.to(whole), capacity=[("hospital", 5000), ("icu", 80)], steps=[])
    assert "ICU beds" in " ".join(actions.what_to_do(answer))
    tile = tiles.overview_tiles(answer, "hospital")[2]
    assert (tile.value, tile.detail) == (
        "No more beds",
        f"Add {answer.beds_to_add(answer.risk('icu').capacity)} ICU beds",
    )


def test_advice_that_is_withdrawn_is_said_to_be(whole):
    earlier = whole.earlier.model_copy(update={"advised": ("Ward 9",)})
    answer = ask(Answer.to(replace(whole, earlier=earlier)), capacity=[("hospital", 5000)])
    assert tiles.overview_tiles(answer, "hospital")[2].value == "Call off opening Ward 9"
    assert [each.step.name for each in answer.advice if each.is_withdrawn] == ["Ward 9"]


def test_steps_that_fall_short_say_by_how_much_and_when_they_are_ready(whole):
    steps = [{"name": "Annexe", "beds": 20, "notice_days": 10}]
    answer = ask(Answer.to(whole), capacity=[("hospital", "92%")], steps=steps)
    lacking = answer.beds_to_add(answer.capacities[0]) - 20
    assert f"ready on 25 Dec. All steps leave {lacking} to find" in tiles.overview_tiles(answer, "hospital")[2].detail
    assert f"{lacking} of them would still be lacking" in actions.what_to_do(answer)[-1]


def test_a_step_to_open_leads_the_tile_whichever_kind_of_bed_is_on_show(whole):
    answer = ask(Answer.to(whole), capacity=[("hospital", 1000), ("icu", 80)], steps=[{"name": "A", "beds": 500}])
    tile, in_icu = tiles.overview_tiles(answer, "icu")[2], answer.beds_to_add(answer.risk("icu").capacity)
    assert (tile.value, tile.detail) == ("Open A by 15 Dec", f"500 beds, 100 nurses a shift. Add {in_icu} ICU beds")


def test_open_steps_cannot_hold_more_than_the_beds_open(whole):
    with pytest.raises(InputError, match=r"5,000 beds.*1,200 that are open"):
        library.Fit(whole).forecast(steps=[{"name": "Huge", "beds": 5000, "is_open": True}])


def test_the_shifts_of_all_weeks_are_the_weeks_sum_and_the_busiest_date_tops_the_middle_line(whole):
    answer = Answer.to(whole)
    assert answer.all_weeks.shifts == sum(14 * week.nurses for week in answer.weeks)
    middle = library.Fit(whole).forecast().paths().median(axis=1)
    assert middle[answer.busiest_date("hospital")] == middle.max()


def test_beds_freed_say_what_is_not_known_or_costed():
    freeing = Scenario(name="x", changes=(change_from({"what": "free", "beds": 30}),))
    changed = Answer.to(fit_project(Project.start(*read_groups(steady(460))))).under(freeing)
    assert "check that 30 are" in what_if.caveats(changed)[0]
    assert tiles.what_if_tiles(changed, "hospital")[-1].detail.endswith("before their care elsewhere")
