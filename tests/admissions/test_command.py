import io

import numpy as np
import pandas as pd
import pytest

from aced.intervals import HUB_COLUMNS
from aced.reading.supplied import read_admissions
from aced.workflow.hub import reference_date

RATES = {"MA": 100, "CT": 30, "VT": 2, "Region 1": 140}


def counts_file(folder, last):
    dates, rng = pd.date_range(end=last, periods=70), np.random.default_rng(0)
    sites = [
        pd.DataFrame({"site": site, "date": dates, "admissions": rng.poisson(rate, 70)}) for site, rate in RATES.items()
    ]
    pd.concat(sites).to_csv(folder / "counts.csv", index=False)
    return folder / "counts.csv"


def test_every_site_gets_its_weeks_and_they_can_be_read_back(aced, tmp_path):
    out = tmp_path / "out.csv"
    assert aced("admissions", counts_file(tmp_path, "2024-11-26"), "--weekly", "--out", out)[0] == 0
    table = pd.read_csv(out)
    assert list(table.columns) == ["site", "date", "mean", *HUB_COLUMNS]
    assert list(table.date[:4]) == ["2024-12-03", "2024-12-10", "2024-12-17", "2024-12-24"]
    first = table.groupby("site").first()
    assert all(first.loc[site, "q0.05"] < 7 * rate < first.loc[site, "q0.95"] for site, rate in RATES.items())
    read = read_admissions(out, "CT")
    assert (read.period_days, read.values[0][11]) == (7, first.loc["CT", "q0.5"])


def test_a_site_that_stopped_is_left_out_and_one_a_little_behind_is_not(aced, tmp_path):
    rows = pd.read_csv(path := counts_file(tmp_path, "2024-11-26"))
    rows[rows.date <= rows.site.map({"CT": "2024-11-20", "VT": "2024-10-08"}).fillna("2025")].to_csv(path, index=False)
    _, printed, notes = aced("admissions", path, "--days", 3, "--absent-rows", "missing")
    first_days = pd.read_csv(io.StringIO(printed)).groupby("site").date.first()
    assert first_days.to_dict() == dict.fromkeys(["CT", "MA", "Region 1"], "2024-11-27")
    assert "Left out: VT" in notes


@pytest.mark.parametrize(("last", "reference"), [(23, 30), (24, 30), (26, 30), (20, 30), (19, 23)])
def test_the_reference_date_is_the_saturday_after_the_next_wednesday(last, reference):
    assert reference_date(pd.Timestamp(2024, 11, last)) == pd.Timestamp(2024, 11, reference)


@pytest.mark.parametrize(("last", "first_horizon"), [("2024-11-23", 0), ("2024-11-26", 0), ("2024-11-21", -1)])
def test_a_submission_is_as_the_hubs_take_it(aced, tmp_path, last, first_horizon):
    out = tmp_path / "hub.csv"
    aced("admissions", counts_file(tmp_path, last), "--disease", "flu", "--hub", "weekly", "--out", out)
    rows = pd.read_csv(out, dtype={"location": str}, parse_dates=["reference_date", "target_end_date"])
    assert set(rows.location) == {"25", "09", "50"}
    assert (set(rows.target), set(rows.reference_date)) == ({"wk inc flu hosp"}, {pd.Timestamp("2024-11-30")})
    assert sorted(set(rows.horizon)) == list(range(first_horizon, 4))
    assert ((rows.target_end_date - rows.reference_date).dt.days == 7 * rows.horizon).all()
    assert (rows.groupby(["location", "horizon"]).value.diff().dropna() >= 0).all()
    first = rows.query("location == '25' and output_type_id == 0.5").value.iloc[0]
    assert first == pytest.approx(7 * RATES["MA"], rel=0.15)  # a whole week, with the days already counted


@pytest.mark.parametrize("last", ["2024-11-25", "2024-11-28"])
@pytest.mark.parametrize("hub", ["weekly", "daily"])
def test_a_forecast_takes_its_own_hub_export_as_admissions(aced, tmp_path, last, hub):
    project, export = tmp_path / "fit.aced", tmp_path / "hub.csv"
    assert aced("fit", counts_file(tmp_path, last), "--site", "MA", "--quick", "--out", project)[0] == 0
    assert aced("forecast", project, "--hub", hub, "--out", export)[0] == 0
    status, _, errors = aced("forecast", project, "--admissions", export, "--out", tmp_path / "again.csv")
    assert status == 0, errors
    again = pd.read_csv(tmp_path / "again.csv").query("series == 'admissions'")
    assert again["q0.5"].iloc[:7].mean() == pytest.approx(RATES["MA"], rel=0.1)
