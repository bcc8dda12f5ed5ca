"""A whole hospital: its groups, all other patients, and the levers on each. All counts are synthetic."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import aced
from aced import InputError
from aced.counts import calendar
from aced.paths import EVENTUAL_DEATHS
from aced.reading.source import Source
from aced.report.briefing import briefing
from aced.report.exports import plan_figures
from aced.report.notices import headline
from aced.report.workbook import workbook
from aced.storage.project import MOST_GROUPS
from aced.workflow import Answer, FitSettings, Outlook, Project, Scenario, fit_project, project_bytes, read_project
from aced.workflow.reading import read_groups
from tests.asking import change, forecast, forecast_all

DATES = pd.date_range(end="2024-06-15", periods=98, name="date")


def patients(daily, stay, seed=0, dates=DATES):
    """Each day, one in `stay` of those in bed goes home."""
    rng, in_bed, rows = np.random.default_rng(seed), round(daily * stay), []
    for admitted in rng.poisson(daily, len(dates)):
        in_bed += admitted - rng.binomial(in_bed, 1 / stay)
        rows.append((admitted, in_bed))
    return pd.DataFrame(rows, dates, ["admissions", "hospital"])


def fitted(**groups):
    table = pd.concat(groups, names=["group"]).reset_index()
    return fit_project(Project.start(*read_groups(table), settings=FitSettings(quick=True)))


def with_change(project, **keys):
    return forecast_all(project, Outlook(), [Scenario(name="test", changes=(change(**keys),))])


@pytest.fixture(scope="module")
def site():
    flu, others = patients(20, 5), patients(150, 6, seed=1)
    return fitted(flu=flu, all=(flu + others)[["hospital"]].assign(beds_open=1100))


def test_the_groups_add_up_to_the_whole_draw_by_draw(whole):
    result = forecast(whole)
    assert result.groups == ("flu", "covid", "rsv", "others")
    for series in ("hospital", "icu"):
        assert (sum(forecast(whole, group=group).of(series) for group in result.groups) == result.of(series)).all()


def test_the_whole_starts_from_the_count_of_everyone_so_that_nobody_is_added_twice(site):
    assert np.median(forecast(site).of("hospital")[1]) == pytest.approx(forecast(site).latest["hospital"][1], rel=0.04)


def test_halving_one_viruss_admissions_changes_no_other_and_half_of_its_patients_come_anyway(whole):
    baseline, changed = (each.demand for each in with_change(whole, what="admissions", percent=-50, group="flu"))
    fall = baseline.of("hospital", "flu") - changed.of("hospital", "flu")
    assert fall[-1].mean() > 0.4 * baseline.of("hospital", "flu")[-1].mean()
    assert all((changed.of("hospital", group) == baseline.of("hospital", group)).all() for group in ("covid", "rsv"))
    assert np.median(np.abs(baseline.of("hospital") - changed.of("hospital") - fall / 2)) <= 1


def test_two_groups_with_the_same_seed_and_data_are_not_correlated():
    twins = fitted(north=patients(20, 5), south=patients(20, 5))
    alone = [forecast(fit).of("hospital")[-1] for fit in twins.fitted.fits]
    together = [forecast(twins).of("hospital", group)[-1].argsort().argsort() for group in twins.fitted.groups]
    assert (alone[0] == alone[1]).all()
    assert abs(np.corrcoef(*together)[0, 1]) < 4 / np.sqrt(twins.fitted.draws)


def test_groups_that_end_on_different_days_are_forecast_from_the_latest():
    project = fitted(flu=patients(20, 5)[:-9], covid=patients(10, 6, seed=2))
    result = forecast(project, Outlook(days=90))
    assert (result.dates[0], len(result.dates)) == (DATES[-1] + pd.Timedelta(days=1), 90)
    assert result.of("hospital", "flu")[0].std() > 2 * result.of("hospital", "covid")[0].std()


def test_a_group_that_cannot_be_fitted_costs_only_itself_and_is_named():
    project = fitted(flu=patients(20, 5)[:-40], covid=patients(10, 6))
    assert project.fitted.groups == ("covid",)
    assert "influenza could not be fitted" in headline(Answer.to(project).verdict)


def test_a_group_larger_than_all_is_a_finding(site):
    too_small = fitted(flu=patients(20, 5), all=patients(10, 5, seed=1)[["hospital"]])
    assert "larger than all patients" in headline(Answer.to(too_small).verdict)
    assert "larger_than_total" not in [check.code for check in Answer.to(site).verdict.checks]


def test_the_number_of_groups_has_a_limit(site):
    many = [replace(site.counts, group=f"ward {number}") for number in range(MOST_GROUPS + 1)]
    with pytest.raises(InputError, match=f"holds {MOST_GROUPS}"):
        Project.start(*many)


def test_a_steady_hospital_gets_a_steady_band_that_holds_what_follows():
    held = []
    for seed in range(8):
        table = patients(167, 6, seed, pd.date_range(end="2024-07-15", periods=126, name="date"))
        paths = aced.fit(table[:-28].reset_index(), disease="all").forecast().paths("hospital")
        low, high = paths.quantile([0.05, 0.95], axis=1).to_numpy()
        assert 850 < low.min() < high.max() < 1150
        held.append(table["hospital"][-28:].between(low, high).mean())
    assert np.mean(held) > 0.75


def test_christmas_is_not_taken_for_a_lasting_fall(real_data):
    fit = aced.fit(real_data / "faults" / "allcause_christmas.csv", disease="all")
    assert fit.forecast().paths("hospital").loc["2025-01-29"].median() == pytest.approx(959, rel=0.04)


def test_public_holidays_are_the_countrys_own():
    thanksgiving, boxing_day = pd.DatetimeIndex(["2024-11-28"]), pd.DatetimeIndex(["2024-12-26"])
    assert [calendar.thanksgiving(thanksgiving, country)[0] for country in ("US", "GB", "")] == [1, 0, 0]
    assert [calendar.other_holidays(pd.DatetimeIndex(["2024-07-04"]), each)[0] for each in ("US", "GB")] == [1, 0]
    assert calendar.other_holidays(thanksgiving, "US")[0] == 0
    assert calendar.other_holidays(boxing_day, "GB")[0] == 0  # Christmas has its own course
    eves = pd.DatetimeIndex(["2023-12-24", "2024-12-24", "2024-07-01"])
    assert calendar.christmas(eves).tolist() == [-0.13, -0.13, 0]
    with pytest.raises(InputError, match="No public holidays"):
        calendar.other_holidays(thanksgiving, "GB-XYZ")
    with pytest.raises(InputError, match="not a country"):
        aced.fit(pd.DataFrame(), country="Atlantis")


@pytest.mark.parametrize("beds_fall_too", [True, False])
def test_hospitals_that_do_not_report_are_not_taken_for_patients_who_left(beds_fall_too):
    weeks = pd.date_range(end="2024-06-15", periods=30, freq="7D", name="week_ending")
    share = np.ones(30)
    share[[11, 20, -2, -1]] = 0.75
    counts = pd.DataFrame({"hospital": 10_000 * share, "beds_open": 12_000 * (share if beds_fall_too else 1)}, weeks)
    result = aced.fit(counts.reset_index(), disease="all").forecast()
    assert (result.paths("hospital").iloc[:7].median(axis=None) > 9700) == beds_fall_too
    assert result.capacity()["beds"].tolist() == [12_000]


@pytest.mark.parametrize("share", [50, 80])
def test_a_wave_adds_its_share_of_its_patients_to_the_demand(site, share):
    outlooks = (Outlook(wave_share=share).with_admissions(kind="growth", weekly_percent=each) for each in (0, 40))
    flat, rising = (forecast(site, outlook).demand for outlook in outlooks)
    more_flu = (rising.of("hospital", "flu") - flat.of("hospital", "flu"))[-1].mean()
    assert (rising.of("hospital") - flat.of("hospital"))[-1].mean() == pytest.approx(more_flu * share / 100, rel=0.01)


def test_putting_off_planned_care_frees_its_share_of_the_beds_at_the_pace_of_its_stay(site):
    baseline, changed = with_change(site, what="planned", percent=-100, share=20, stay_days=4)
    freed = 1 - changed.of("hospital", "others").mean(axis=1) / baseline.of("hospital", "others").mean(axis=1)
    assert freed[[0, 3, -1]] == pytest.approx([0.2 / 4, 0.2 * (1 - 0.75**4), 0.2], abs=0.002)
    with pytest.raises(InputError, match=r"share.*mean stay"):
        with_change(site, what="planned", percent=-100)


def test_a_group_of_planned_patients_needs_no_share_and_stays_steady():
    project = fitted(planned=patients(30, 3), emergency=patients(100, 7, seed=1))
    baseline, changed = with_change(project, what="planned", percent=-100)
    assert changed.of("hospital", "planned")[-1].mean() < 0.1 * 90
    assert (changed.of("hospital", "emergency") == baseline.of("hospital", "emergency")).all()
    assert np.quantile(baseline.of("hospital", "emergency")[-1], [0.05, 0.95]) == pytest.approx([700, 700], rel=0.2)


def test_earlier_discharge_follows_littles_law(site):
    baseline, changed = with_change(site, what="stay", group="others", days=-1, stay_days=5)
    assert changed.of("hospital", "others")[-1].mean() / baseline.of("hospital", "others")[-1].mean() == pytest.approx(
        0.8, abs=0.005
    )
    with pytest.raises(InputError, match="give their mean stay"):
        with_change(site, what="stay", group="others", days=-1)


def test_a_change_to_a_group_that_is_not_there_names_those_that_are(site):
    with pytest.raises(InputError, match=r'change 1.*no group "rsv".*"flu", "others"'):
        with_change(site, what="admissions", percent=10, group="rsv")


def test_a_saved_growth_is_the_same_as_the_chosen_one_and_can_start_later(example):
    chosen = forecast(example.fit, Outlook().with_admissions(kind="growth", weekly_percent=20))
    assert (with_change(example, what="growth", percent=20)[1].values == chosen.values).all()
    baseline, later = with_change(example, what="growth", percent=-50, start_in_days=8)
    weeks = later.by_week("admissions")[1].mean(axis=1)
    assert (later.values[:, :, :7] == baseline.values[:, :, :7]).all()
    assert weeks[3] / weeks[2] == pytest.approx(0.5, rel=0.02)


def test_shorter_stays_cause_no_deaths_and_half_the_admissions_cause_half(example):
    def deaths(**keys):
        baseline, changed = with_change(example, **keys)
        return changed.of(EVENTUAL_DEATHS).sum() / baseline.of(EVENTUAL_DEATHS).sum()

    assert deaths(what="stay", percent=-25) == 1
    assert deaths(what="admissions", percent=-50) == pytest.approx(0.5)
    assert deaths(what="deterioration", percent=20) > 1.2


def test_exits_that_are_not_counted_agree_with_admissions_and_beds():
    project = fitted(flu=patients(40, 12))  # twice the stay that is assumed, so the anchoring does much
    result = forecast(project)
    left = (result.of("deaths") + result.of("discharges")).sum(axis=0)
    balance = result.latest["hospital"][1] + result.of("admissions").sum(axis=0) - result.of("hospital")[-1]
    assert left.mean() == pytest.approx(balance.mean(), rel=0.02)


def test_a_week_is_summed_or_averaged_path_by_path(whole):
    result = aced.Fit(whole).forecast(17, scenarios=[])
    weeks = result.table(weekly=True, group="flu").set_index(["series", "date"])["q0.95"]
    assert weeks["hospital"].index.tolist() == [whole.fitted.last_day + pd.Timedelta(days=days) for days in (7, 14)]
    for series, how in (("admissions", "sum"), ("hospital", "mean")):
        second = result.paths(series, group="flu").iloc[7:14].agg(how)
        assert weeks[series].iloc[1] == pytest.approx(second.sort_values().iloc[949], abs=0.01)


def test_a_project_of_several_groups_opens_as_it_was_saved(site):
    again = read_project(Source("p.aced", project_bytes(site)))
    assert (again.capacity, again.changed_since_fit()) == (site.capacity, [])
    assert (forecast(again).values == forecast(site).values).all()


@pytest.mark.parametrize("group", [None, "flu", "others"])
def test_the_whole_and_each_group_have_a_briefing_a_workbook_and_a_plan(site, group):
    answer = Answer.to(site).of(group)
    assert ("1,100" in briefing(answer, script_file="plotly.js")) == (group is None)
    assert workbook(answer).startswith(b"PK")
    assert len(plan_figures(answer)["weeks"]) == 4


def test_the_shipped_whole_hospital_has_a_good_fit_and_a_forecast_from_last_week(whole):
    assert (Answer.to(whole).verdict.grade, whole.changed_since_fit()) == ("good", [])
    assert whole.earlier is not None


def test_counts_that_were_held_out_are_shown_for_the_same_hospitals_as_the_forecast():
    weeks = pd.date_range(end="2024-06-15", periods=30, freq="7D", name="week_ending")
    share = np.where(np.isin(np.arange(30), [11, 27]), 0.75, 1)
    table = pd.DataFrame({"group": "all", "hospital": 10_000 * share, "beds_open": 12_000 * share}, weeks).reset_index()
    project = fit_project(Project.start(*read_groups(table), settings=FitSettings(until=weeks[25].date())))
    assert set(Answer.to(project).observed.of("hospital").dropna()) == {10_000}
