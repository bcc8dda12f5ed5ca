"""The scores of beds, of other countries, of the advice and of autumn plans, on cases that are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import advice, autumn_plans, winter, world
from benchmarks.yardstick import against_no_change

WEEKS = pd.date_range("2023-10-07", periods=20, freq="7D", name="week_ending")


def test_the_yardstick_reads_eight_weekly_changes_and_passes_over_weeks_not_counted():
    known, happened = np.array([500.0] + [10] * 9), np.array([14, np.nan, 20, 14])
    figures = against_no_change(np.full((4, 23), 13.5), known, happened, weekly=True)
    assert figures == pytest.approx({"aced": 7.5 / 3 + 0.05, "no_change": 18 / 3 + 0.05, "in_95": 2 / 3})


def test_a_rate_is_forecast_as_admissions_from_the_weeks_up_to_its_origin(tmp_path):
    series = {"source": "s", "country": "DE", "site": "x", "disease": "sari", "measure": "admissions_per_100k"}
    rates = pd.DataFrame(series | {"week_ending": WEEKS, "value": [2] * 16 + [20] * 4})
    rates.to_csv(tmp_path / "weekly.csv.gz", index=False)
    pd.DataFrame([series | {"origin": WEEKS[15]}]).to_csv(tmp_path / "cases.csv", index=False)
    world.main([str(tmp_path), "--out", str(tmp_path / "out.csv")])
    (row,) = pd.read_csv(tmp_path / "out.csv").to_dict("records")
    assert row["no_change"] == pytest.approx(900.05)
    assert row["aced"] > 450  # it cannot have known of the jump


def test_a_week_is_scored_only_with_patients_and_no_gap_around_it():
    counts = pd.Series(50, WEEKS).mask(WEEKS[12] == WEEKS, 3).drop(WEEKS[[1, 19]])
    assert list(world.weeks_to_score(counts)) == list(WEEKS[[10, 11, 13, 14]])


def test_a_large_series_counts_no_more_than_a_small_one():
    rows = pd.DataFrame({"site": ["large", "small", "small"], "aced": [250, 1, 7], "no_change": [1000, 1, 1]})
    rows = rows.assign(source="s", country="BR", disease="flu", measure="admissions")
    assert world.scores_of(rows).to_dict() == pytest.approx({("BR", "flu"): 1})


def test_beds_are_forecast_from_the_past_alone_and_an_empty_unit_is_not_scored():
    table = pd.DataFrame({"group": "flu", "admissions": 70, "hospital": [50] * 16 + [500] * 4, "icu": 1}, WEEKS)
    (row,) = winter.score_case(table, {"origin": WEEKS[15], "kind": "weekly", "group": "flu"}, quick=True)
    assert (row["series"], row["no_change"]) == ("hospital", pytest.approx(450.05))
    assert row["score"] > 0.5


def test_the_advice_is_judged_in_shares_of_the_beds_and_a_tie_counts_in_part():
    figures = advice.judge(np.full(10, 210.0), busiest=210, busiest_before=190, beds=200)
    assert figures == pytest.approx(
        {"beds": 200, "safe": 210, "aced": 0, "as_before": 0.1, "held": 0.9, "above_middle": 0.5}
        | {"spare": 0, "risk": 1, "ran_short": True}
    )
    assert [advice.under(0.9, np.arange(10), happened) for happened in (7.5, 9.5)] == [1, 0]


def test_the_swing_is_only_between_forecasts_a_week_apart():
    rows = pd.DataFrame(advice.judge(np.full(10, peak), 100, 90, 200) for peak in (100, 110, 190))
    (line,) = advice.advice_table(rows.assign(file="us", site="AK", series="icu", origin=WEEKS[[0, 1, 5]]))
    assert (line["Swing in a week"], line["Score"]) == ("5.0%", "3.333")


def test_another_site_borrows_only_dates_that_it_has_counts_for():
    listed = pd.DataFrame({"file": "us", "site": ["A", "B"], "origin": WEEKS[[0, 10]]})
    weeks = {"A": WEEKS, "B": WEEKS, "C": WEEKS[5:], "D": WEEKS[15:]}
    others = advice.at_other_sites(listed, {"us": {site: pd.DataFrame(index=own) for site, own in weeks.items()}})
    assert others.to_numpy().tolist() == [["us", "C", WEEKS[10]]]


def test_a_plan_is_scored_in_logarithms_against_last_year():
    figures = autumn_plans.judge({"mild": 48, "typical": 98, "severe": 198}, highest=98, last_year=98, group="flu")
    assert (figures["aced"], figures["as_last_year"]) == pytest.approx(np.array([np.log(2), 1.28 * 0.6]) * 0.4 / 3)
