import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.checking import as_published, up_to
from aced.counts.choices import LeftOutRange, Reading
from aced.counts.daily import daily_counts
from aced.counts.findings import Finding
from aced.storage.counts_files import counts_from_files
from aced.workflow import counts_to_files
from tests.reported import by_week, counted, rising, ward

TABLE = ward(rising())
BEDS = TABLE[["admissions", "hospital", "icu"]]


def kinds(counts):
    return {finding.kind for finding in counts.findings}


@pytest.mark.parametrize("census_on", [None, 2])
def test_weeks_stay_weeks_and_raise_no_finding(census_on):
    counts = by_week(TABLE, census_on=census_on)
    assert_frame_equal(counts.reported, counts.original)
    assert (counts.findings, counts.last_day, counts.is_weekly) == ((), TABLE.index[-1], True)
    assert counts.reports.per_day["admissions"].iloc[-1] == pytest.approx(TABLE["admissions"][-7:].mean())
    assert counts.table["admissions"].sum() == TABLE["admissions"].sum()
    assert counts_from_files(counts_to_files(counts)).reports.spans.equals(counts.reports.spans)


def test_a_week_is_known_only_once_it_has_ended():
    assert up_to(by_week(BEDS, census_on=2), "2025-03-06").reported["hospital"].last_valid_index().day == 26


def test_a_lump_is_one_figure_for_its_days_and_a_filled_day_is_none():
    table = BEDS.copy()
    table.iloc[50:53, 0], table.iloc[80, 0] = [0, 0, table.iloc[50:53, 0].sum()], np.nan
    reports = counted(table).reports
    assert reports.spans["admissions"].iloc[[50, 51, 52, 80, 81]].tolist() == [0, 0, 3, 0, 1]
    assert reports.values["admissions"].sum() == table["admissions"].sum()


def test_days_laid_through_weeks_keep_each_total_and_follow_the_growth():
    rates, spans = rising(70, 5000, 0.4), np.tile([0, 0, 0, 0, 0, 0, 7], 10)
    totals = pd.Series(rates).rolling(7).sum().round().where(spans > 0).to_numpy()
    daily = daily_counts(totals, spans)
    assert daily.reshape(10, 7).sum(axis=1).tolist() == totals[6::7].tolist()
    assert daily == pytest.approx(rates, rel=0.01)


def test_a_long_gap_is_not_bridged_and_a_short_one_is():
    spans = np.r_[np.ones(20), np.zeros(3), np.ones(20), np.zeros(60), np.ones(20)].astype(int)
    daily = daily_counts(np.where(spans, 10.0, np.nan), spans)
    assert np.isnan(daily).nonzero()[0].tolist() == list(range(43, 103))


def test_admissions_follow_exactly_from_beds_and_leavers():
    counts = counted(TABLE.drop(columns="admissions"))
    assert counts.reported["admissions"][1:].equals(TABLE["admissions"][1:])


@pytest.mark.parametrize("blank", [0, np.nan])
def test_admissions_that_are_zero_throughout_beside_full_wards_are_not_reported(blank):
    assert list(counted(BEDS.assign(admissions=blank)).reported) == ["hospital", "icu"]


def test_where_all_beds_were_not_reported_nor_was_icu():
    table = BEDS[["hospital", "icu"]].assign(icu=np.resize([5.0, 7, 6], len(BEDS)))
    table.iloc[:60] = 0
    assert counted(table).reported.count().tolist() == [52, 52]


def test_neither_admissions_nor_beds_is_refused():
    with pytest.raises(InputError, match="no counts of admissions or of patients in bed"):
        counted(TABLE[["deaths", "discharges"]])


@pytest.mark.parametrize("under", [4, None])
def test_suppressed_cells_are_small_and_are_never_counts(under):
    table = ward(np.full(120, 4.0))[["admissions", "hospital"]]
    small = table["admissions"].between(1, 3)
    days = tuple(table.index[small].date)
    marked = Finding(kind="marked_missing", series="admissions", days=days, found="x", done="", under=under)
    findings = (marked.model_copy(update={"from_file": True}),)
    reports = counted(table.assign(admissions=table["admissions"].mask(small)), findings=findings).reports
    assert reports.values["admissions"][small].isna().all()
    assert reports.with_estimates().values["admissions"].sum() == pytest.approx(table["admissions"].sum(), rel=0.06)


def test_a_range_of_one_series_can_be_left_out():
    left_out = LeftOutRange(series="icu", first=BEDS.index[10].date(), last=BEDS.index[19].date())
    counts = counted(BEDS, reading=Reading(left_out_ranges=(left_out,)))
    assert counts.reported.count().tolist() == [112, 112, 102]


def test_a_cut_by_publication_hides_only_what_came_out_later():
    day, counts = BEDS.index[60], counted(BEDS, delays={"admissions": 5, "hospital": 3, "icu": 3})
    known = as_published(counts, day).reported
    assert [(day - known[series].last_valid_index()).days for series in known] == [2, 0, 0]


def test_a_steady_hospital_with_a_working_week_looks_like_all_patients_and_a_plateau_does_not():
    steady = np.full(84, 150.0)
    working_week = ward(steady * np.resize([0.6, 1, 1, 1, 1, 1, 0.6], 84))
    assert "all_patients" in kinds(counted(working_week))
    assert "all_patients" not in kinds(counted(working_week, role="total"))
    assert "all_patients" not in kinds(counted(ward(steady)))
    assert "all_patients" not in kinds(counted(ward(rising(84) * np.resize([0.6, 1, 1, 1, 1, 1, 0.6], 84))))


def test_deaths_are_doubted_when_too_many_unless_the_discharges_leave_room_for_them():
    moved = (TABLE["discharges"] * 0.25).round()
    many = TABLE.assign(deaths=TABLE["deaths"] + moved)
    assert "deaths_outside" not in kinds(counted(TABLE))
    assert "deaths_outside" in kinds(counted(many))
    assert "deaths_outside" not in kinds(counted(many.assign(discharges=TABLE["discharges"] - moved)))
