from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.checking import read_as, up_to
from aced.counts.choices import Correction, Reading
from aced.reading.source import Source
from aced.reading.update import read_newer
from aced.storage.counts_files import counts_from_files
from aced.workflow import counts_to_files
from aced.workflow.reading import read_data


def kinds(counts):
    return {(finding.kind, finding.series) for finding in counts.findings}


def in_lumps(counts, silent, filler):
    """Each silent day's count goes into the next report."""
    report = pd.Series(np.where(silent, np.nan, np.arange(len(counts))), counts.index).bfill()
    return counts.groupby(report).transform("sum").mask(silent, filler)


def test_clean_counts_have_no_findings_and_are_not_changed(clean):
    counts = read_data(clean)
    assert counts.findings == ()
    assert_frame_equal(counts.table, clean)


@pytest.mark.parametrize("level", [0.15, 0.5, 1.5, 4, 10])
def test_true_zeros_of_a_quiet_hospital_are_kept_wherever_the_file_ends(ward_counts, level):
    for seed in range(6):
        table = ward_counts(seed, level, days=120)
        counts = read_data(table)
        for day in table.index[40::8]:
            assert_frame_equal(up_to(counts, day).table, table.loc[:day])


def test_a_first_wave_from_nothing_and_admissions_that_stop_are_kept(clean):
    admissions = np.concatenate([np.zeros(15), np.round(1.2 ** np.arange(25)), np.zeros(30)])
    hospital = np.round(np.convolve(admissions, 0.85 ** np.arange(70))[:70])
    table = clean[[]].assign(admissions=admissions, hospital=hospital, icu=hospital // 8)
    for day in table.index[20:]:
        assert_frame_equal(up_to(read_data(table), day).table, table.loc[:day])


def test_missing_admissions_are_filled_and_a_missing_census_never_is(clean):
    table = clean.drop(clean.index[20])
    table.loc[table.index[[0, -1]], "admissions"] = None
    read, true = read_data(table).table, clean["admissions"]
    assert read.iloc[20, 1:].isna().all()
    expected = [true.iloc[1:8].mean(), true.iloc[[19, 21]].mean(), true.iloc[-8:-1].mean()]
    assert read["admissions"].iloc[[0, 20, -1]].tolist() == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("filler", [0, np.nan])
@pytest.mark.parametrize("silent_days", [(5, 6), (0, 1, 2, 3, 4, 6), (0, 2, 3, 5, 6)])
def test_lumped_admissions_are_spread_keeping_the_total(clean, filler, silent_days):
    clean = clean.loc["2020-11-03":]
    silent = clean.index.day_of_week.isin(silent_days)
    table = clean.assign(admissions=in_lumps(clean["admissions"], silent, filler))
    counts, reported = read_data(table), slice(None, clean.index[~silent][-1])
    spread, true = counts.table["admissions"], clean["admissions"]
    assert ("lumps", "admissions") in kinds(counts) or counts.periods == {"admissions": 7}
    assert spread[reported].sum() == true[reported].sum()
    assert spread.min() > 0
    assert (spread - true).abs().mean() < 6
    kept = read_data(table, Reading(as_given=("lumps", "false_zeros")))
    assert kept.table["admissions"].max() == table["admissions"].max()


def test_weekends_without_reports_are_not_taken_for_lumps(clean):
    weekdays = clean[clean.index.day_of_week < 5]
    counts = read_data(weekdays)
    assert ("weekends", None) in kinds(counts)
    assert_frame_equal(counts.table.loc[weekdays.index], weekdays)


@pytest.mark.parametrize(
    ("series", "days", "spoil", "kind", "dropped"),
    [
        ("hospital", slice(30, 31), lambda counts: -counts, "negative", True),
        ("deaths", slice(30, 31), lambda counts: counts - 20, "negative", True),
        ("hospital", slice(30, 32), lambda counts: 0 * counts, "false_zeros", True),
        ("icu", slice(-1, None), lambda counts: 0 * counts, "false_zeros", True),
        ("hospital", slice(-1, None), lambda counts: counts // 2, "last_day_low", False),
        ("hospital", slice(40, None), lambda counts: counts * 1.6 // 1, "step", False),
        ("hospital", slice(30, 31), lambda counts: counts * 10, "spike", False),
        ("ventilator", slice(30, 31), lambda counts: counts * 2 + 3, "nesting", False),
    ],
)
def test_a_fault_is_found_on_its_day_and_the_original_is_kept(clean, series, days, spoil, kind, dropped):
    where = clean.index[days]
    clean.loc[where, series] = spoil(clean.loc[where, series])
    counts = read_data(clean)
    (finding,) = (finding for finding in counts.findings if (finding.kind, finding.series) == (kind, series))
    assert finding.days[0] == where[0].date()
    assert finding.changed == dropped == counts.table.loc[where, series].isna().all()
    assert_frame_equal(counts.original, clean)


def test_a_last_day_on_which_everything_collapses_is_left_out(ward_counts):
    table = ward_counts(level=100)
    table.iloc[-1] //= 3
    assert read_data(table).table.iloc[-1][["hospital", "icu", "ventilator"]].isna().all()


def test_zero_admissions_while_the_wards_stay_full_are_missing_reports(clean):
    clean.iloc[30:34, 0] = 0
    counts = read_data(clean)
    assert ("false_zeros", "admissions") in kinds(counts)
    assert counts.table["admissions"].min() > 0


def test_beds_that_fill_faster_than_admissions_can_explain_are_reported(clean):
    assert ("balance", None) in kinds(read_data(clean.assign(admissions=clean["admissions"] // 2)))


def test_marked_and_unreadable_cells_are_missing_and_reported(clean, as_csv):
    table = clean.astype(object)
    table.iloc[3, 2], table.iloc[5, 2] = "<5", "1O"
    counts = read_data(as_csv(table))
    assert counts.table["icu"].isna().sum() == 2
    assert 'not a count: "1O" in counts.csv, row 7' in counts.findings[0].text
    assert ("marked_missing", "icu") in kinds(counts)


def test_a_mistyped_year_does_not_move_the_end_of_the_data(clean, as_csv):
    counts = read_data(Source("a.csv", as_csv(clean).content.replace(b"2020-12-01", b"2029-12-01")))
    assert counts.table.index.equals(clean.index)
    assert counts.findings[0].days == (date(2029, 12, 1),)


def test_the_users_edits_are_applied_and_reported(clean):
    zero = Correction(day=date(2020, 12, 5), series="hospital", value=0)
    reading = Reading(left_out_days=(date(2020, 12, 1),), left_out_series=("deaths",), corrections=(zero,))
    counts = read_as(read_data(clean), reading)
    assert counts == read_data(clean, reading)
    assert "deaths" not in counts.table
    assert np.isnan(counts.table.loc["2020-12-01", "icu"])
    assert counts.table.loc["2020-12-05", "hospital"] == 0
    assert {("corrected", "hospital"), ("left_out", "deaths"), ("left_out", None)} <= kinds(counts)


def test_nothing_after_a_day_leaks_into_the_data_until_it(clean):
    clean["admissions"] = in_lumps(clean["admissions"], clean.index.day_of_week != 2, 0)
    clean.iloc[[30, 31, 44], 1:3] = [[0, np.nan], [np.nan, np.nan], [-1, 0]]
    counts = read_data(clean)
    for day in clean.index[28:48]:
        cut, alone = up_to(counts, day), read_data(clean.loc[:day])
        assert_frame_equal(cut.table, alone.table)
        assert cut.findings == alone.findings
    assert not up_to(counts, clean.index[40]).table.equals(counts.table.iloc[:41])


def test_a_stored_dataset_comes_back_exactly_and_is_not_mended_again(clean):
    clean.iloc[5, 0], clean.iloc[6, 1] = np.nan, 1 / 3
    counts = replace(read_data(clean, Reading(deaths_outside_hospital=True)), synthetic=True, table=clean.fillna(7))
    restored = counts_from_files(counts_to_files(counts))
    assert_frame_equal(restored.table, counts.table, check_exact=True)
    assert_frame_equal(restored.original, counts.original, check_exact=True)
    assert (restored.findings, restored.reading, restored.synthetic) == (counts.findings, counts.reading, True)
    for name in counts_to_files(counts):
        with pytest.raises(InputError, match="damaged"):
            counts_from_files(counts_to_files(counts) | {name: b"date,admissions\nx,y"})


@pytest.mark.parametrize("first", [0, 60])
def test_a_newer_file_is_read_the_same_way_and_compared(clean, as_csv, first):
    def published(table):
        return as_csv(pd.concat({"A": table, "B": table * 2}, names=["site"]).rename(columns={"admissions": "x"}))

    earlier = clean.iloc[:63].copy()
    earlier.iloc[-1, 0] -= 4
    counts = read_data(published(earlier), Reading(sites=("A",), columns={"admissions": "x"}))
    update = read_newer(counts, published(clean.iloc[first:]))
    assert_frame_equal(update.counts.table, clean)
    assert update.text == "The newer file has 7 new days (3 Jan 2021 to 9 Jan 2021) and 1 revised day (2 Jan 2021)."
    with pytest.raises(InputError, match="before the project's data"):
        read_newer(update.counts, published(earlier))


def test_suppressed_admissions_are_not_filled_in_from_the_larger_days(ward_counts, as_csv):
    table = ward_counts(level=3, days=120)
    small = table["admissions"].between(1, 4)
    filled = read_data(
        as_csv(table.astype(object).assign(admissions=table["admissions"].astype(object).mask(small, "<5")))
    ).table
    assert filled["admissions"][small].max() < 5
    assert filled["admissions"].sum() == pytest.approx(table["admissions"].sum(), rel=0.1)


def test_direct_admissions_to_icu_include_the_ventilated_and_are_not_lowered_for_them(clean):
    table = clean.assign(admissions_icu=clean["admissions"], admissions_ventilator=clean["admissions"] // 2)
    counts = read_data(table)
    assert counts.findings == ()
    assert_frame_equal(counts.table, table)
    assert kinds(read_data(table.assign(admissions_icu=0))) == {("nesting", "admissions_ventilator")}
