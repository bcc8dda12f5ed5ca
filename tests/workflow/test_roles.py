"""A group is a wave, steady, or the total: by its name, by its counts, or as the user says."""

import json

import numpy as np
import pandas as pd
import pytest

import aced as library
from aced.workflow import Project
from aced.workflow.reading import read_groups
from tests.page_runs import labelled, open_project, ran, show, text_of

DATES = pd.date_range(end="2024-11-15", periods=200, name="date")


def level(patients, seed=0):
    """Synthetic, as are the others."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "admissions": rng.poisson(patients / 6, 200),
            "hospital": rng.normal(patients, patients**0.5 / 2, 200).round(),
        },
        DATES,
    )


def wave(peak):
    beds = (peak * np.exp(-(((np.arange(200) - 170) / 35) ** 2))).round()
    return pd.DataFrame({"admissions": (beds / 6).round(), "hospital": beds}, DATES)


def grouped(**groups):
    return pd.concat(groups, names=["group"]).reset_index()


def roles_in(table):
    return {counts.group: counts.role for counts in read_groups(table)}


def test_a_name_that_is_not_known_is_judged_by_its_counts():
    table = grouped(cardiology=level(40), norovirus=wave(60), flu=level(30), all=level(600))
    assert roles_in(table) == {"flu": "wave", "cardiology": "steady", "norovirus": "wave", "all": "total"}


@pytest.mark.parametrize(("patients", "days"), [(240, 35), (240, 200), (18, 60)])
def test_beds_occupied_beside_beds_open_are_all_patients(patients, days):
    table = level(patients)[-days:].assign(open=round(patients / 0.8)).drop(columns="admissions")
    table = table.set_axis(["beds occupied", "beds open"], axis=1).reset_index()
    forecast = library.fit(table, quick=True).forecast()
    assert forecast.paths().iloc[-1].quantile(0.95) < 1.35 * patients
    assert "taken to be all patients" in repr(forecast)
    as_a_wave = library.fit(table, quick=True, roles={"": "wave"}).forecast()
    assert as_a_wave.paths().iloc[-1].quantile(0.95) > 1.35 * patients


def test_a_wave_beside_its_beds_open_is_still_a_wave():
    assert roles_in(wave(200).assign(beds_open=220).reset_index()) == {"": "wave"}


def test_ordinary_groups_are_not_taken_for_epidemics(aced, real_data, tmp_path):
    aced("fit", real_data / "faults/advice/medical_surgical.csv", "--particles", 50, "--out", tmp_path / "fit.aced")
    plan = json.loads(aced("plan", tmp_path / "fit.aced", "--json")[1])
    assert (plan["capacity"][0]["chance"] < 0.01, plan["beds_to_add"][0]["beds"]) == (True, 0)
    assert {week["put_off_q0.95"] for week in plan["weeks"]} == {0}


def test_the_users_word_wins_is_shown_and_outlasts_an_update(aced, tmp_path):
    table, fit = grouped(north=level(300), whole=level(900)), tmp_path / "fit.aced"
    table[table["date"] < DATES[-7]].to_csv(earlier := tmp_path / "earlier.csv", index=False)
    table.to_csv(later := tmp_path / "later.csv", index=False)
    assert aced("check", earlier)[1].count("Role: steady, judged by the counts") == 2
    assert aced("fit", earlier, "--quick", "--role", "north=wave", "--role", "Whole=total", "--out", fit)[0] == 0
    assert aced("update", fit, later)[0] == 0
    assert json.loads(aced("plan", fit, "--json")[1])["groups"] == ["north", "others"]
    assert library.load(fit).forecast().paths().iloc[0].median() == pytest.approx(900, rel=0.05)


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        ({"south": "wave"}, 'no group "south"'),
        ({"north": "tidal"}, "'wave', 'steady' or 'total'"),
        ({"": "steady"}, "name the one"),
        ({"north": "total"}, "only one group can be the total"),
        ({"all": "steady"}, "its role must be total"),
    ],
)
def test_a_role_that_cannot_be_is_refused_with_its_cause(roles, cause):
    with pytest.raises(library.InputError, match=cause):
        library.fit(grouped(north=level(100), all=level(300)), roles=roles, quick=True)


def test_the_data_page_shows_a_judged_role_and_changes_it():
    page = show("data", Project.start(*read_groups(level(240).assign(beds_open=267).reset_index())))
    box = labelled(page.selectbox, "These patients are (judged by their counts)")
    assert box.value == "total"
    page = ran(box.select("wave"))
    assert (open_project(page).counts.role, open_project(page).prior.name) == ("wave", "broad")
    assert "look like all" not in text_of(page)


def test_the_whole_does_not_depend_on_how_its_ordinary_patients_are_split():
    flu, medical, planned = wave(80), level(300), level(120, seed=1)
    total = flu + medical + planned + level(40, seed=2)
    split, unsplit = (
        library.fit(grouped(flu=flu, **steady, all=total), quick=True)
        for steady in ({"medical": medical, "planned": planned}, {})
    )
    usual = split.forecast()
    assert (usual.paths() - unsplit.forecast().paths()).abs().max(axis=None) <= 4  # each stage of each group is rounded
    assert usual.paths(group="medical").iloc[-1].median() == pytest.approx(300, rel=0.1)
    halved = split.forecast(scenarios=[{"name": "half", "change": [{"what": "planned", "percent": -50}]}])
    assert (halved.paths() - halved.paths(scenario="half")).iloc[-1].median() == pytest.approx(60, rel=0.15)
    assert split.forecast(growth={"medical": 10}).paths().iloc[-1].median() > usual.paths().iloc[-1].median() + 60


def test_a_month_in_which_an_epidemic_holds_level_is_still_a_wave_but_is_doubted(real_data):
    table = pd.read_csv(real_data / "panel/us_or.csv").query("'2021-12-01' <= date <= '2021-12-31'")
    assert roles_in(table) == {"": "wave"}
    assert any("look like all" in finding for finding in library.read(table).attrs["findings"])
