import shutil
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.checking import up_to
from aced.counts.choices import Reading
from aced.inference.fitting import fit
from aced.reading.publishers import recognise
from aced.reading.real_examples import REAL_EXAMPLES, fetch_example, read_example
from aced.reading.tidy import tidy_table
from aced.storage.prior_file import read_prior
from aced.workflow import ONE_CORE, FitSettings, Outlook
from aced.workflow.reading import open_data, read_data, read_groups
from tests.asking import forecast

READINGS = [
    ("us_hhs_states.csv", "FL", "2021-08-20", {"admissions": 2152, "hospital": 16728, "icu": 3605, "deaths": 285}),
    (
        "us_covid_tracking.csv",
        "AZ",
        "2021-01-11",
        {"admissions": 54, "hospital": 4997, "icu": 1158, "ventilator": 783, "deaths": 6},
    ),
    ("nhs_england_weekly.xlsx", "RTR", "2021-01-03", {"admissions": 27, "hospital": 125, "ventilator": 21}),
    (
        "slovenia_patients.csv",
        "",
        "2020-11-09",
        {"admissions": 90, "hospital": 1143, "icu": 189, "ventilator": 133, "deaths": 18},
    ),
    (
        "belgium_provinces.csv",
        "all",
        "2020-11-03",
        {"admissions": 899, "hospital": 7461, "icu": 1353, "ventilator": 752, "discharges": 669},
    ),
    (
        "france_*.csv",
        "75",
        "2020-04-10",
        {"admissions": 299, "hospital": 3181, "icu": 841, "deaths": 69, "discharges": 195},
    ),
    ("london_uclh_long.csv", "", "2020-04-01", {"admissions": 4, "ward": 48, "icu": 15}),
    (
        "aced_hmm/ma/*.csv",
        "",
        "2021-01-11",
        {"admissions": 195, "ward": 1378, "icu": 451, "ventilator": 285, "deaths": 55},
    ),
]


@pytest.mark.parametrize(("files", "site", "day", "counted"), READINGS, ids=[reading[0] for reading in READINGS])
def test_a_published_file_is_read_right_and_goes_on_to_a_forecast(real_data, files, site, day, counted):
    counts = read_data(sorted((real_data / "as_published").glob(files)), Reading(sites=(site,) if site else ()))
    assert counts.table.loc[day].to_dict() == counted
    assert counts.reading.deaths_outside_hospital == (files.startswith(("us_covid", "aced_hmm")))
    fitted = fit(counts, read_prior("broad"), FitSettings(until=day, window=21, populations=2, particles=20), ONE_CORE)
    beds = "hospital" if "hospital" in counted else "ward"
    tomorrow = forecast(fitted, Outlook(days=7)).of(beds)[0]
    assert tomorrow.mean() == pytest.approx(counted[beds], rel=0.2)


def test_weekly_lumps_are_spread_and_a_state_without_admissions_has_beds_alone(real_data):
    opened = open_data(real_data / "as_published" / "us_covid_tracking.csv")
    massachusetts, weeks = opened.counts("MA"), slice("2020-12-04", "2021-03-03")
    assert massachusetts.table["admissions"][weeks].min() > 0
    assert massachusetts.table["admissions"][weeks].sum() == massachusetts.original["admissions"][weeks].sum()
    assert "admissions" not in opened.counts("MI").table


GROUP_READINGS = [
    ("us_nhsn_weekly.csv", "MA", "2025-02-08", "flu", {"admissions": 1574, "hospital": 876, "icu": 96}),
    ("us_nhsn_weekly.csv", "Massachusetts", "2025-02-08", "all", {"hospital": 13685, "beds_open": 15702}),
    ("us_nhsn_weekly_2020.csv", "CT", "2022-12-17", "flu", {"admissions": 391, "hospital": 286, "icu": 30}),
    ("nhs_england_flu_beds.csv", "RRK", "2023-01-02", "flu", {"ward": 410, "icu": 21}),
    ("wales_respiratory.xlsx", "Cardiff and Vale", "2022-12-11", "flu", {"hospital": 5, "icu": 2}),
]


@pytest.mark.parametrize(("file", "site", "day", "group", "counted"), GROUP_READINGS)
def test_a_published_file_of_groups_is_read_as_reported(real_data, file, site, day, group, counted):
    (counts,) = read_groups(real_data / "as_published" / file, Reading(sites=(site,), groups=(group,)))
    table = tidy_table([counts], as_reported=True)
    assert table.set_index(table.columns[0]).loc[day, list(counted)].to_dict() == counted
    assert (counts.role, counts.disease) == (("total", "other") if group == "all" else ("wave", group))


def test_the_cdcs_file_gives_three_viruses_and_everyone_with_wednesdays_beds(real_data):
    opened = open_data(real_data / "as_published" / "us_nhsn_weekly.csv")
    flu, *others = opened.groups("MA")
    assert [counts.group for counts in others] == ["covid", "rsv", "all"]
    assert flu.original.loc["2025-02-05", "hospital"] == 876
    assert others[-1].open_beds.loc["2025-02-05", "beds_open"] == 15702
    assert set(flu.peers) == {"AZ", "CT", "FL", "ID", "MI", "NE", "OR", "TN"}
    with pytest.raises(InputError, match="overlap"):
        opened.reread(Reading(groups=("flu", "children"))).groups("MA")


def test_the_cdcs_short_names_are_read_for_every_jurisdiction(as_csv):
    codes = list(recognise(["weekendingdate", "jurisdiction", "totalconfflunewadm"]).sites.names)
    weeks = pd.date_range("2024-11-09", periods=10, freq="7D", name="weekendingdate")
    rows = {
        code: pd.DataFrame({"totalconfflunewadm": 50.0 + n, "totalconffluhosppats": 40.0}, weeks)
        for n, code in enumerate(codes)
    }
    counts = read_data(as_csv(pd.concat(rows, names=["jurisdiction"])), Reading(sites=("IN",)))
    assert (counts.site, counts.disease, counts.country) == ("Indiana", "flu", "US")
    assert counts.original["admissions"].dropna().tolist() == [50 + codes.index("IN")] * 10


def test_a_previous_days_figure_is_published_a_day_after_its_date(real_data):
    counts = read_data(real_data / "as_published" / "us_hhs_states.csv", Reading(sites=("FL",)))
    assert counts.delays == {"admissions": 1, "deaths": 1}


def test_absent_rows_in_london_are_zeros_and_it_is_said(real_data):
    counts = read_data(real_data / "as_published" / "london_uclh_long.csv")
    assert_frame_equal(counts.table, read_data(real_data / "known_stays" / "uclh.csv").table)
    assert {finding.kind for finding in counts.findings} == {"absent_rows"}


def test_belgium_is_warned_that_beds_fill_too_fast(real_data):
    counts = read_data(real_data / "as_published" / "belgium_provinces.csv", Reading(sites=("all",)))
    assert "balance" in {finding.kind for finding in up_to(counts, "2020-11-03").findings}


def test_the_panel_keeps_its_last_counts_wherever_it_is_cut(real_data):
    for path in sorted((real_data / "panel").glob("*_*.csv")):
        counts = read_data(path)
        for day in counts.original.index[60::29]:
            assert up_to(counts, day).table.loc[day].equals(counts.original.loc[day]), (path.name, day)


@pytest.fixture
def repository(real_data, tmp_path):
    for site, example in REAL_EXAMPLES.items():
        shutil.copytree(real_data / "as_published" / "aced_hmm" / site, tmp_path / "served" / example.folder)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served"))
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()
    server.server_close()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def test_the_papers_sites_download_with_credit_and_match_its_tables(real_data, repository, tmp_path):
    for site, example in REAL_EXAMPLES.items():
        counts = read_example(example, fetch_example(example, repository, tmp_path / "cache"))
        assert_frame_equal(counts.original, read_data(real_data / "paper" / f"{site}.csv").original)
        assert "Visani" in counts.credit
        assert fetch_example(example, f"{repository}gone/", tmp_path / "cache")


def test_a_failed_or_altered_download_says_so_and_offers_the_synthetic_examples(repository, tmp_path):
    with pytest.raises(InputError, match=r"offline.*synthetic"):
        fetch_example(REAL_EXAMPLES["ma"], f"{repository}gone/", tmp_path / "cache")
    with pytest.raises(InputError, match="not the published file"):
        fetch_example(replace(REAL_EXAMPLES["ma"], checksums=("0" * 64,) * 2), repository, tmp_path / "cache")
