import numpy as np
import pandas as pd
import pytest

from aced.counts.checking import read_as, up_to
from aced.counts.choices import Reading
from aced.counts.late_start import start_of_reporting
from aced.inference.history import history_of
from aced.reading.read import open_data, read_data
from aced.reading.update import read_newer
from aced.report import notices
from aced.storage.counts_files import counts_from_files, counts_to_files
from aced.workflow import Answer, FitSettings, Project
from aced.workflow.fitting import fit_project
from aced.workflow.site_admissions import SiteForecasts

WAVE = [60, 75, 92, 120, 150, 171]
FLU = Reading(disease="flu")


def weekly(admissions, last="2024-12-14"):
    return pd.DataFrame({"week_ending": pd.date_range(end=last, periods=len(admissions), freq="7D")}).assign(
        admissions=admissions
    )


def daily(**series):
    return pd.DataFrame(series).assign(date=lambda table: pd.date_range("2024-11-01", periods=len(table)))


def kinds(counts):
    return [finding.kind for finding in counts.findings]


@pytest.mark.parametrize(
    ("counts", "days_apart", "is_census", "start"),
    [
        ([0] * 60 + WAVE, 7, False, 60),
        ([0, 1, np.nan, 3, 0, 0, 1, 60], 7, False, 7),
        ([0] * 30 + [5, 7, 6, 4, 8, 6, 5, 7], 1, False, 30),
        ([0] * 30 + [9, 86, 71, 71], 1, True, 31),
        ([0] * 70 + [1, 3, 9, 30, 80, 200], 7, False, 0),  # an empty winter, and then a real wave
        ([0] * 20 + [30, 200, 900], 7, False, 0),  # a pandemic
        ([0] * 20 + [33, 0, 1], 7, False, 0),  # a backlog
        ([0] * 20 + [np.nan] * 12 + WAVE, 7, False, 0),  # a summer, and no reports in the autumn
        ([80, 40, 10] + [0] * 20 + WAVE, 7, False, 0),  # it was reported before
        ([0] * 30 + [4, 5, 5, 3], 1, True, 0),  # a family at a small hospital
        ([np.nan] * 5, 7, False, 0),
    ],
)
def test_reporting_starts_in_one_step_and_a_wave_does_not(counts, days_apart, is_census, start):
    assert start_of_reporting(np.array(counts, float), days_apart, is_census) == start


@pytest.mark.parametrize("peak", [5, 30, 300, 3000])
def test_simulated_waves_that_treble_each_week_out_of_nothing_are_never_taken_for_a_start(peak):
    rng, rate = np.random.default_rng(peak), peak / (1 + 3.0 ** (30 - np.arange(280) / 7))
    for _ in range(10):
        days = rng.poisson(rate / 7)
        beds = np.convolve(days, np.ones(5))[: len(days)]
        for counts, *how in ((days.reshape(-1, 7).sum(axis=1), 7), (days, 1), (beds, 1, True)):
            assert not any(start_of_reporting(counts[:stop], *how) for stop in range(len(counts) // 2, len(counts)))


def test_zeros_before_reporting_leave_the_forecast_as_it_is_without_them():
    def forecast(table, reading=FLU):
        return SiteForecasts(open_data(table, reading)).table(28, weekly=True)["q0.5"].tolist()

    assert forecast(weekly([0] * 60 + WAVE)) == forecast(weekly(WAVE))
    assert forecast(weekly([0] * 60 + WAVE), FLU.changed(as_given=["late_start"])) != forecast(weekly(WAVE))


def test_the_mend_is_told_once_takes_smaller_series_along_and_can_be_undone():
    counts = read_data(daily(hospital=[0] * 30 + [80, 84, 81] * 5, icu=[0] * 30 + [3, 2, 3] * 5), FLU)
    assert kinds(counts) == ["late_start"]
    assert counts.reported.count().tolist() == [15, 15]
    assert read_as(counts, FLU.changed(as_given=["late_start"])).reported.count().tolist() == [45, 45]
    assert "late_start" not in kinds(up_to(counts, "2024-11-30"))


def test_beds_that_fill_from_empty_as_patients_are_admitted_are_believed():
    admitted = np.array([0] * 30 + [20] * 10)
    assert "late_start" not in kinds(read_data(daily(admissions=admitted, hospital=admitted.cumsum()), FLU))


@pytest.mark.parametrize("days", [1, 3, 6])
@pytest.mark.parametrize("with_admissions", [False, True])
def test_the_first_days_of_reporting_are_forecast_near_their_level(days, with_admissions):
    table = daily(
        hospital=[0] * 40 + [400] * days, **({"admissions": [0] * 40 + [70] * days} if with_admissions else {})
    )
    counts = read_data(table, FLU)
    answer = Answer.to(fit_project(Project.start(counts, settings=FitSettings(quick=True))))
    assert counts.reported["hospital"].count() == days
    assert 200 < np.median(answer.paths.of("hospital")[6]) < 800
    assert sum("taken as not reported" in said for said in notices.cautions(answer)) == 1


def test_other_sites_zeros_are_no_season_either():
    sites = {"Early": [50] * 30 + WAVE, "Late": [0] * 30 + WAVE}
    table = pd.concat(weekly(counts).assign(site=site) for site, counts in sites.items())
    assert history_of(open_data(table, FLU).counts("Early")).peers["Late"].dropna().tolist() == WAVE


def test_the_cdcs_voluntary_counts_are_left_out_here_and_at_other_sites(real_data):
    release = real_data / "as_published" / "us_nhsn_release.csv"
    flu, _, rsv = open_data(release).groups("TX")
    assert rsv.reported["admissions"].dropna().tolist() == [408, 559, 621, 758]
    assert rsv.peers["MA"].dropna().tolist() == [29, 56, 119, 134]
    assert flu.reported["admissions"]["2024-04-21":"2024-11-15"].count() == 2
    assert not {"missing", "filled"} & set(kinds(flu))
    assert counts_from_files(counts_to_files(rsv)) == rsv

    rows = pd.read_csv(release)
    earlier = open_data(rows[rows["weekendingdate"] < "2024-10-20"], Reading(groups=("rsv",))).counts("TX")
    assert (earlier.reported["admissions"].iloc[-1], "only_unreliable" in kinds(earlier)) == (36, True)
    updated = read_newer(earlier, rows[rows["weekendingdate"] > "2024-10-15"]).counts
    assert (updated.reported["admissions"].count(), updated.peers["MA"].count()) == (4, 4)


def test_a_publishers_definitions_reach_the_groups_that_they_bear_on(real_data):
    groups = open_data(real_data / "as_published" / "us_nhsn_weekly.csv").groups("MA")
    told = {each.group: " ".join(f.text for f in each.findings if f.kind == "definition") for each in groups}
    assert ("cots" in told["all"], "cots" in told["flu"], "on the day" in told["flu"]) == (True, False, True)


def test_of_real_weekly_series_only_one_with_a_true_step_is_taken_to_start_late(real_data):
    world = pd.read_csv(real_data / "world" / "weekly.csv.gz", parse_dates=["week_ending"])
    world["value"] *= np.where(world["measure"].str.contains("100k"), 50, 1)
    us = pd.read_csv(real_data / "seasons" / "us_admissions.csv.gz", parse_dates=["week_ending"])
    both = pd.concat([world, us.rename(columns={"admissions": "value"}).assign(source="", measure="")])
    late = [
        name[1:3]
        for name, rows in both.groupby(["source", "site", "disease", "measure"])
        if start_of_reporting(rows.set_index("week_ending")["value"].resample("7D").first().to_numpy())
    ]
    assert late == [("Croatia", "rsv")]  # 2, 1, 1, 2, 59, 62
