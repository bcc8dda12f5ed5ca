"""Answers that hold whichever way they are asked for."""

import io
import json
import re
import sys
from dataclasses import replace

import pandas as pd
import pytest

import aced as library
from aced.admissions.steady import ARRIVALS
from aced.files import bundled
from aced.workflow import Answer, read_project, save_project
from tests.records import as_stays, moves

SAMPLES = bundled("sample_data")
WHOLE = SAMPLES / "synthetic_winter.aced"


def test_an_icu_that_is_not_counted_for_all_gets_no_risk_and_a_reason(aced, real_data, tmp_path):
    fit = tmp_path / "fit.aced"
    aced("fit", real_data / "faults/advice/icu_not_counted_for_all.csv", "--quick", "--out", fit)
    plan = json.loads(aced("plan", fit, "--capacity", "icu=85", "--scenario", "winter-surge", "--json")[1])
    assert plan["capacity"] == plan["beds_to_add"] == plan["smallest_cuts"] == []
    assert "icu" not in {row["series"] for row in (*plan["figures"], *plan["scenarios"])}
    assert "not_counted_for_all" in [notice["code"] for notice in plan["notices"]]
    status, output, _ = aced("plan", fit, "--capacity", "icu=85", "--alert-above", 50)
    assert (status, "No risk is given for ICU beds" in output) == (2, True)
    assert len(library.load(fit).forecast(group="flu", capacity={"icu": 85}).capacity()) == 1


def test_a_total_that_has_stopped_is_left_out_and_its_beds_are_not_set_against_the_viruses(aced, real_data, tmp_path):
    fit = tmp_path / "fit.aced"
    status, output, _ = aced("fit", real_data / "winter/us_mi.csv", "--until", "2024-11-16", "--quick", "--out", fit)
    assert (status, "All patients could not be forecast" in output) == (0, True)
    project = read_project(fit)
    viruses = pd.read_csv(real_data / "winter/us_mi.csv").query("week_ending == '2024-11-16' and group != 'all'")
    assert Answer.to(project).observed.latest["hospital"][1] == viruses["hospital"].sum()
    assert "us_mi · Influenza, COVID-19 and RSV" in repr(library.load(fit).forecast())
    as_once_stored = replace(project, site_fit=replace(project.fitted, left_out={}))
    save_project(as_once_stored, tmp_path / "earlier.aced")
    for file in (fit, tmp_path / "earlier.aced"):
        forecast = library.load(file).forecast(capacity={"hospital": 18_000})
        assert forecast.capacity()["chance"].empty
        assert "No risk is given" in repr(forecast)


def test_a_scenario_that_starts_in_the_past_moves_no_other_figure(real_data):
    fit = library.fit(real_data / "paper/sd.csv", quick=True)
    past = {"name": "past", "change": [{"what": "admissions", "percent": -30, "start": "2021-01-15"}]}
    alone, beside = (
        fit.forecast(scenarios=["winter-surge", *more], capacity={"hospital": 95}).figures() for more in ([], [past])
    )
    pd.testing.assert_frame_equal(beside.query("scenario != 'past'"), alone)
    chances = beside.query("figure == 'chance'").set_index("scenario")["value"]
    assert chances["past"] < chances["baseline"] < 0.99


@pytest.mark.parametrize("prior", ["file", "preset", "records"])
def test_a_prior_means_the_same_to_fit_batch_and_backtest(aced, tmp_path, monkeypatch, prior):
    monkeypatch.chdir(tmp_path)
    as_stays(moves([6] * 90)).to_csv("site.csv", index=False)
    (tmp_path / "ours.toml").write_text("[quoted]\nhospital = [4, 7, 12]\n", encoding="utf-8")
    flags = (
        "site.csv",
        "--disease",
        "flu",
        "--until",
        "2025-03-31",
        "--prior",
        {"file": "ours.toml", "preset": "covid"}.get(prior, prior),
    )
    assert aced("fit", *flags, "--quick", "--out", "fit.aced")[0] == 0
    assert aced("batch", *flags, "--quick", "--out", "batch")[0] == 0
    assert aced("backtest", *flags, "--particles", 20, "--forecasts", 3, "--out", "checked.aced")[0] == 0
    fitted, batched, checked = (
        read_project(name).prior for name in ("fit.aced", "batch/sites/site.aced", "checked.aced")
    )
    assert fitted == batched == checked != read_project(WHOLE).prior


@pytest.mark.parametrize(("site", "until"), [("us_ca", "2023-12-09"), ("us_mi", "2025-01-04"), ("us_ca", "2024-02-03")])
@pytest.mark.parametrize("disease", ["flu", "other"])
def test_the_sentence_on_admissions_is_of_the_paths_that_were_used(real_data, tmp_path, site, until, disease):
    table = pd.read_csv(real_data / f"winter/{site}.csv").query("group == 'flu'").drop(columns="group")
    fit = library.fit(table.dropna(axis=1, how="all"), until=until, disease=disease, quick=True)
    fit.save(tmp_path / "fit.aced")
    answer = Answer.to(read_project(tmp_path / "fit.aced"))
    ratio = fit.forecast().paths("admissions")[-7:].sum().median() / answer.observed.total_to(
        answer.last_day, "admissions"
    )
    (sentence,) = answer.reasons.values()
    said = re.search(r"be about (the same|[\d.]+ times|\d+% higher|\d+% lower)", sentence)[1]
    number = float(re.sub(r"[^\d.]", "", said) or 0)
    told = number if "times" in said else 1 + number / 100 * (-1 if "lower" in said else 1)
    assert told == pytest.approx(ratio, abs=0.1 if "same" in said or "times" in said else 0.03)
    growth = re.search(r"are (.*) at present", sentence)[1]
    continuing = answer.asking(outlook=answer.request.outlook.with_admissions(kind="continues"))
    assert growth in continuing.reasons[""]
    weeks = continuing.paths.by_week("admissions")[1]
    assert pd.Series(weeks[1] / weeks[0]).median() == pytest.approx(1 + answer.present_growth, abs=0.03)


def test_future_admissions_are_chosen_by_group(aced, whole, tmp_path):
    fit = library.Fit(whole)
    table = pd.DataFrame({"date": fit.forecast().paths().index, "admissions": 3})
    usual, chosen = fit.forecast(), fit.forecast(growth={"flu": 50}, admissions={"rsv": table})
    assert chosen.paths("demand", group="covid").equals(usual.paths("demand", group="covid"))
    assert chosen.paths("demand", group="flu").equals(fit.forecast(growth=50).paths("demand", group="flu"))
    assert (chosen.paths("admissions", group="rsv") == 3).all(axis=None)
    table.to_csv(tmp_path / "a=b.csv", index=False)
    printed = aced("forecast", WHOLE, "--growth", "Flu=50", "--admissions", f"rsv={tmp_path / 'a=b.csv'}")[1]
    assert pd.read_csv(io.StringIO(printed))["mean"].tolist() == chosen.table()["mean"].tolist()
    with pytest.raises(library.InputError, match='no group "mumps"'):
        fit.forecast(growth={"mumps": 5})
    with pytest.raises(library.InputError, match="Name the group"):
        fit.forecast(admissions=table)


def test_a_terminal_gets_the_summary_and_a_pipe_the_table(aced, monkeypatch):
    assert aced("forecast", WHOLE)[1].startswith("scenario,series,date")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "Add --out FILE" in aced("forecast", WHOLE)[1]


def test_a_whole_number_of_beds_may_be_of_any_type(example):
    fit = library.Fit(example)
    for beds in (120.0, pd.Series([120.0])[0], pd.Series([120])[0], "120"):
        assert set(fit.forecast(capacity={"icu": beds}).capacity()["beds"]) == {120}
    for beds in (120.5, float("nan"), True, None):
        with pytest.raises(library.InputError, match="whole number of beds"):
            fit.forecast(capacity={"icu": beds})


def test_steady_admissions_follow_their_own_settings(example):
    still = replace(ARRIVALS, level_step=1e-4, departure=1e-3, noise=1e-3, scatter=1e-3)
    usual, narrow = (each.paths(example.fit.history, 7, 400, example.fit.rng("test")) for each in (ARRIVALS, still))
    assert narrow.std(axis=1).mean() < 0.5 * usual.std(axis=1).mean()


def test_a_scenario_takes_other_patients_stay_from_the_data_before_the_assumption(whole):
    shorter = {"name": "shorter", "change": [{"what": "stay", "group": "Others", "patients": "recovering", "days": -1}]}
    usual, assumed = (
        library.Fit(whole).forecast(scenarios=[shorter], assume=each) for each in ({}, {"other_stay_days": 15})
    )
    assert usual.paths(scenario="shorter").equals(assumed.paths(scenario="shorter"))
    assert usual.paths(scenario="shorter").mean(axis=None) < 0.95 * usual.paths().mean(axis=None)
    with pytest.raises(library.InputError, match="only admissions and stay"):
        library.Fit(whole).forecast(
            scenarios=[{"name": "x", "change": [{"what": "growth", "group": "others", "percent": 5}]}]
        )
