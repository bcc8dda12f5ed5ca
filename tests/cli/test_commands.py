import io
import json
import socket

import pandas as pd
import pytest

from aced.files import bundled

SAMPLE = bundled("sample_data") / "synthetic_small_hospital.csv"
FITTED = bundled("sample_data") / "synthetic_region.aced"
LINES = SAMPLE.read_text(encoding="utf-8").splitlines()


def test_a_file_goes_through_check_fit_summary_forecast_and_report(aced, tmp_path):
    tidy, fit, table, page = (tmp_path / name for name in ("tidy.csv", "fit.aced", "forecast.csv", "briefing.html"))
    assert aced("check", SAMPLE, "--out", tidy)[0] == 0
    status, said, _ = aced("fit", tidy, "--out", fit, "--until", "2024-12-20", "--window", 40, "--particles", 30)
    assert status == 0
    assert "2024-11-11 to 2024-12-20" in said
    assert json.loads(aced("summary", fit, "--json")[1])["quantities"]["icu_share"]["q0.5"] > 0
    assert (
        aced("forecast", fit, "--days", 10, "--growth", "actual", "--scenario", "winter-surge", "--out", table)[0] == 0
    )
    forecast = pd.read_csv(table)
    assert list(forecast["scenario"].unique()) == ["baseline", "Winter surge"]
    assert (forecast["date"].min(), forecast["date"].max()) == ("2024-12-21", "2024-12-30")
    assert aced("report", fit, "--capacity", "icu:surge=3,5@2025-01-02", "--out", page)[0] == 0
    assert "3 beds (“surge”; 5 from 2 January)" in page.read_text(encoding="utf-8")


def test_given_admissions_are_used_and_a_pipe_gets_the_csv(aced, tmp_path):
    pd.DataFrame({"date": pd.date_range("2025-01-07", periods=5), "admissions": 33}).to_csv(
        tmp_path / "a.csv", index=False
    )
    status, csv, _ = aced("forecast", FITTED, "--days", 5, "--admissions", tmp_path / "a.csv", "--model-only")
    rows = pd.read_csv(io.StringIO(csv)).query("scenario == 'baseline' and series == 'admissions'")
    assert (status, list(rows["mean"])) == (0, [33] * 5)
    status, _, error = aced("forecast", FITTED, "--admissions", tmp_path / "a.csv")
    assert status == 2
    assert "a.csv" in error


def test_a_scenario_inside_the_window_brings_the_baseline_back_with_it(aced, tmp_path):
    (tmp_path / "s.toml").write_text(
        'name = "=1+1"\n[[change]]\nwhat = "admissions"\npercent = -9\nstart = 2024-12-01', "utf-8"
    )
    table = pd.read_csv(io.StringIO(aced("forecast", FITTED, "--scenario", tmp_path / "s.toml")[1]))
    assert table.groupby("scenario")["date"].min().to_dict() == {"baseline": "2024-12-01", "'=1+1": "2024-12-01"}


def test_plan_gives_the_same_figures_in_words_and_in_json(aced):
    flags = ("plan", FITTED, "--capacity", "ward=800", "--confidence", 80, "--growth", "12,-5@2025-01-25")
    figures, said = json.loads(aced(*flags, "--json")[1]), aced(*flags)[1]
    assert figures["headline"] in said
    assert f"({figures['capacity'][0]['chance']:.0%})" in said
    assert f"{figures['beds_enough']['ward']:,} ward beds are enough" in said
    assert len(figures["smallest_cuts"]) == 6


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n".join(",".join(line.split(",")[:1] + line.split(",")[4:]) for line in LINES).encode(), "admi"),
        ("\n".join(LINES[:10]).encode(), "14"),
        ("\n".join([LINES[0], *(f"{line[:10]},many,5,1,0" for line in LINES[1:])]).encode(), "admi"),
        (b"", "empty"),
        (bytes(range(256)) * 9, "bad.csv"),
    ],
)
def test_bad_data_end_with_status_2_and_leave_the_old_output(aced, tmp_path, content, cause):
    (tmp_path / "bad.csv").write_bytes(content)
    (tmp_path / "fit.aced").write_bytes(b"old")
    status, _, error = aced("fit", tmp_path / "bad.csv", "--out", tmp_path / "fit.aced")
    assert (status, (tmp_path / "fit.aced").read_bytes()) == (2, b"old")
    assert cause in error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["forecast", "nowhere.aced"], "nowhere.aced: cannot be read"),
        (["forecast", SAMPLE], "not a zip"),
        (["forecast", FITTED, "--days", 91], "90"),
        (["forecast", FITTED, "--growth", "fast"], "weekly percent"),
        (["forecast", FITTED, "--growth", "actual"], "--until"),
        (["forecast", FITTED, "--growth", "5,-5@soon"], "turn"),
        (["forecast", FITTED, "--scenario", "nowhere.toml"], "nowhere.toml"),
        (["forecast", FITTED, "--out", FITTED], "also an input"),
        (["forecast", FITTED, "--out", "no/such/folder.csv"], "does not exist"),
        (["forecast", FITTED, "--out", "x" * 300], "cannot be written"),
        (["batch", SAMPLE, "--out", "x" * 300], "cannot be written"),
        (["forecast", FITTED, "--scenario", "winter"], "winter-surge"),
        (["plan", FITTED, "--capacity", "icu=many"], "icu=120"),
        (["plan", FITTED, "--capacity", "deaths=3"], "ventilator"),
        (["fit", SAMPLE, "--out", "x.aced", "--window", 5], "14"),
        (["fit", SAMPLE, "--out", "x.aced", "--until", "2001-01-01"], "begin on"),
        (["fit", SAMPLE, "--out", "x.aced", "--prior", "narrow"], "cdc-2020"),
        (["check", SAMPLE, "--correct", "icu:2020-01-01=3"], "no icu on 2020-01-01"),
        (["fit", SAMPLE, "--out", "x.aced", "--correct", "ward:2024-10-01=3"], "no ward on 2024-10-01"),
        (["app", SAMPLE], "not a zip"),
    ],
)
def test_bad_flags_end_with_status_2_and_a_message(aced, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    status, _, error = aced(*arguments)
    assert status == 2
    assert cause in error
    assert not list(tmp_path.iterdir())


def test_a_port_in_use_is_refused(aced):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = aced("app", "--port", taken.getsockname()[1])
    assert status == 2
    assert "another --port" in error


def test_changes_that_together_would_overflow_the_counts_are_refused(aced, tmp_path):
    (tmp_path / "s.toml").write_text('name = "x"\n' + '[[change]]\nwhat = "admissions"\npercent = 1000\n' * 20, "utf-8")
    status, _, error = aced("forecast", FITTED, "--scenario", tmp_path / "s.toml")
    assert (status, "multiply admissions" in error) == (2, True)
