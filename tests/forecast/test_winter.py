import pandas as pd
import pytest

from aced import Fit, InputError
from aced.files import bundled
from aced.reading.source import Source
from aced.report.winter import caveat
from aced.workflow import Answer, Scenario, Winter, project_bytes, read_project
from tests.asking import change

LIKE = Winter(kind="like", year=2022)


def test_a_worse_winter_needs_more_beds_and_the_band_stays_of_use_for_half_a_year(whole):
    plans = Answer.to(whole).of("flu").winter().cases
    peaks = [plan.answer.busiest("hospital") for plan in plans]
    assert len(plans[0].answer.paths.dates) == 182
    assert peaks[0].median < peaks[1].median < peaks[2].median
    assert all(peak.high < 2 * peak.low for peak in peaks)
    assert all(peak.median < plan.answer.beds_enough("hospital") for peak, plan in zip(peaks, plans, strict=True))


def test_a_winter_like_a_past_one_fills_the_beds_as_that_one_did(whole):
    flu = Answer.to(whole).of("flu")
    then = flu.observed.table.loc["2023-12":"2024-04", "hospital"].rolling(7, center=True).mean()
    same, later, larger = (
        flu.asking(winters=[Winter(kind="like", year=2023, **each) for each in ({}, {"shift_weeks": 3}, {"size": 2})])
        .winter()
        .cases[3:]
    )
    assert same.answer.paths.of("hospital").mean(axis=1).max() == pytest.approx(then.max(), rel=0.25)
    assert abs((same.peak_days("hospital")[0] - pd.DateOffset(years=1) - then.idxmax()).days) <= 14
    assert 14 <= (later.peak_days("hospital")[0] - same.peak_days("hospital")[0]).days <= 35
    spring = [plan.answer.paths.of("hospital")[56:84].mean() for plan in (same, larger)]
    assert spring[1] / spring[0] == pytest.approx(2, rel=0.1)


def test_a_what_if_applies_to_a_winter(whole):
    halved = Scenario(name="half", changes=(change(what="admissions", percent=-50),))
    flu = Answer.to(whole).of("flu")
    plans = (each.asking(winters=[LIKE]).winter(12) for each in (flu, flu.under(halved)))
    before, after = (plan.cases[-1].answer.paths.of("hospital")[21:] for plan in plans)
    assert after.sum() / before.sum() == pytest.approx(0.5, abs=0.02)


def test_a_saved_winter_is_kept_and_called_a_planning_scenario(whole):
    again = read_project(Source("p.aced", project_bytes(whole.changed(winters=(LIKE,)))))
    plan = Answer.to(again).winter(8)
    assert [case.winter for case in plan.cases] == [
        *(Winter(kind=each) for each in ("mild", "typical", "severe")),
        LIKE,
    ]
    assert "planning scenarios" in caveat(plan)


def test_only_a_winter_goes_past_ninety_days(whole):
    with pytest.raises(InputError, match="90 at most"):
        Fit(whole).forecast(91)


def test_the_command_gives_each_winter_and_names_those_that_the_data_hold(aced, tmp_path):
    command = ("winter", bundled("sample_data") / "synthetic_winter.aced", "--group", "flu", "--weeks", 12)
    status, output, _ = aced(*command, "--like", "2022,+1,-20%", "--out", tmp_path / "winter.csv")
    winters = pd.read_csv(tmp_path / "winter.csv")["winter"].unique().tolist()
    assert (status, winters[-1]) == (0, "A winter like 2022/23, 1 week later and 20% smaller")
    assert all(name in output for name in ("A mild winter", "A typical winter", "A severe winter"))
    status, _, error = aced(*command, "--like", "2019")
    assert status == 2
    assert "They hold 2022/23 and 2023/24" in error
