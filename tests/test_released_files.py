"""Files of every released format, on synthetic data. They are never changed, and must always open whole."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aced.decisions.resources import Item
from aced.model.outcomes import clinical_figures
from aced.model.prior import PRESETS
from aced.model.prior_density import sample_prior
from aced.reading.source import Source
from aced.report.briefing import briefing
from aced.storage import archive
from aced.storage.prior_file import read_prior
from aced.storage.record_files import record_to_files
from aced.workflow import (
    Answer,
    Capacity,
    Checked,
    DatedBeds,
    Escalation,
    Resources,
    Scenario,
    Step,
    Winter,
    project_bytes,
    read_project,
    read_scenario,
)
from tests.asking import change, forecast_all

RELEASED = Path(__file__).parent / "released"
PRIOR = PRESETS["cdc-2020"].model_copy(update={"name": "Ours", "longest_stay": 30})
SCENARIO = Scenario(
    name="Every key",
    source="Illustrative",
    changes=(
        change(what="admissions", percent=-50, start=date(2024, 12, 20), ramp_days=30),
        change(what="stay", patients="recovering", stages=("ward",), days=-2, start_in_days=8),
        change(what="deterioration", stages=("ward", "ventilator"), percent=20),
    ),
)


def test_a_scenario_of_format_1_opens_whole():
    assert read_scenario(RELEASED / "scenario-1.toml") == SCENARIO


def test_a_prior_of_format_1_opens_whole():
    assert read_prior(RELEASED / "prior-1.toml") == PRIOR


def test_a_project_of_format_1_opens_whole():
    project = read_project(RELEASED / "project-1.aced")
    fit, reading = project.fit, project.fit.counts.reading

    assert (fit.counts.site, fit.counts.synthetic, len(fit.counts.findings)) == ("Example small hospital", True, 6)
    assert fit.counts.table.sum().to_dict() == {"admissions": 200, "hospital": 1522, "icu": 200, "deaths": 19}
    assert (reading.deaths_outside_hospital, reading.left_out_days) == (True, (date(2024, 12, 3),))
    assert (reading.corrections[0].value, project.counts.reading.left_out_series) == (2, ("deaths",))
    assert (fit.prior, project.prior.name, fit.settings.seed, fit.settings.window) == (PRIOR, "broad", 3, 40)
    assert (fit.window.start, fit.window.end) == (pd.Timestamp("2024-11-21"), pd.Timestamp("2024-12-30"))
    assert (fit.posterior.values.sum(), len(fit.trace)) == (pytest.approx(1731.518357), 24)
    for each in (fit, project.comparison):
        assert (each.posterior.stays @ np.arange(1, 31)).mean() == pytest.approx(7.588136)

    admissions = project.outlook.admissions
    assert (project.outlook.days, admissions.turn, admissions.ceiling) == (10, date(2025, 1, 5), 40)
    step = DatedBeds(start=date(2025, 1, 4), beds=24)
    assert project.capacity == (Capacity(series="hospital", name="surge", beds=20, steps=(step,)),)
    assert (project.scenarios, project.draft, project.view) == (
        (SCENARIO,),
        SCENARIO.changes[1:2],
        {"model-only": True},
    )
    assert len(project.track_record.forecasts) == 3150
    assert project.track_record.outdated_by(fit.counts, fit.prior, fit.settings) == ()
    assert project.other_forecasts[0].series[0].quantiles == ((1, 2, 4),)

    assert (forecast_all(fit, project.outlook, project.scenarios)[0].of("admissions")[-10:] == 3).all()
    assert "Every key" in briefing(Answer.to(project), script_file="plotly.js")


LEVERS = Scenario(
    name="Every lever",
    cost=50_000,
    cost_per_day=250,
    changes=(
        change(what="growth", group="flu", percent=15),
        change(what="beds", beds=12, series="icu", start_in_days=8),
        change(what="planned", percent=-30, share=12, stay_days=3.5),
        change(what="stay", group="others", days=-0.5, stay_days=6),
    ),
)


def test_a_scenario_for_a_whole_hospital_opens_whole():
    assert read_scenario(RELEASED / "scenario-1-whole-hospital.toml") == LEVERS


def test_a_prior_of_quoted_stays_opens_with_the_stay_that_it_quotes():
    draws = sample_prior(read_prior(RELEASED / "prior-1-quoted.toml"), 300, np.random.default_rng(0))
    assert np.median(clinical_figures(draws)["hospital_stay_all_median"]) == pytest.approx(6, abs=1)


def test_a_project_of_format_1_is_the_same_once_saved_anew():
    old = read_project(RELEASED / "project-1.aced")
    new = read_project(Source("new.aced", project_bytes(old)))
    assert (new.counts, new.fit.counts, new.comparison.counts) == (old.counts, old.fit.counts, old.comparison.counts)
    assert record_to_files(new.track_record) == record_to_files(old.track_record)
    before, after = (forecast_all(each, each.outlook, each.scenarios)[1].values for each in (old, new))
    assert (before == after).all()


def test_a_project_of_format_2_opens_whole():
    project = read_project(RELEASED / "project-2.aced")
    hospital, fit = project.fitted, project.fit

    assert (hospital.name, hospital.groups, project.changed_since_fit()) == ("Synthetic A", ("flu", "others"), [])
    assert [counts.reported["admissions"].sum() for counts in (*hospital.given, fit.counts)] == [1830, 102_259, 1833]
    assert (fit.counts.disease, fit.counts.country, fit.counts.peers.shape) == ("flu", "GB", (76, 3))
    assert (fit.counts.periods, fit.counts.week_ends_on) == ({"admissions": 7, "hospital": 7, "icu": 7}, 5)
    assert (fit.posterior.values.sum(), hospital.open_beds) == (
        pytest.approx(738.560902),
        {"hospital": 1200, "icu": 104},
    )

    assert project.capacity == (Capacity(series="hospital", name="92% full", beds=1104, percent=92),)
    assert (project.scenarios, project.winters) == (
        (LEVERS,),
        (Winter(kind="like", year=2023, shift_weeks=2, size=1.5),),
    )
    oxygen = Item(name="oxygen", series="icu", per_patient_day=2)
    assert project.resources == Resources(currency="$", ward_patients_per_nurse=6, items=(oxygen,))
    assert (project.earlier.last_day, len(project.whole_record.forecasts)) == (date(2024, 12, 7), 290)
    assert Checked(project).outdated_by() == ()
    assert "Every lever" in briefing(Answer.to(project), script_file="plotly.js")


def test_the_starting_costs_of_formats_1_and_2_become_those_of_a_bed_alone_and_a_users_own_stay():
    members = archive.unpack((RELEASED / "project-2.aced").read_bytes(), "project-2.aced")

    def costs_when(ward, icu):
        head = json.loads(members["project.json"])
        head["resources"] |= {"ward_bed_day_cost": ward, "icu_bed_day_cost": icu}
        stored = archive.pack(members | {"project.json": json.dumps(head).encode()})
        resources = read_project(Source("old.aced", stored)).resources
        return resources.ward_bed_day_cost, resources.icu_bed_day_cost

    assert (costs_when(901, 1881), costs_when(901, 2500)) == ((345, 720), (901, 2500))


def test_a_project_of_format_3_opens_whole():
    project = read_project(RELEASED / "project-3.aced")
    ward = Step(name="Ward 9", beds=28, notice_days=3, cost_per_day=9000, action="Call the bank.")
    unit = Step(name="Recovery", series="icu", beds=4, opens=date(2025, 1, 6))
    assert project.escalation == Escalation(steps=(ward, unit), open_at=40, close_at=10)
    assert (project.outlook.wave_share, project.resources.ward_bed_day_cost) == (60, 901)
    assert project.scenarios[0].changes == (
        change(what="admissions", group="flu", percent=-45, reach=60, end=date(2025, 1, 31)),
        change(what="planned", per_day=-5, stay_days=3, end_in_days=14),
        change(what="free", beds=20),
    )
    assert (project.earlier.advised, project.fitted.latest("ready_to_leave")) == (("Ward 9",), 90)
    assert "Ward 9" in briefing(Answer.to(project), script_file="plotly.js")


def test_a_winter_plan_of_format_3_opens_whole():
    project = read_project(RELEASED / "project-3-winter.aced")
    plan, (ward,) = project.winter_plan, project.scenarios
    assert (plan.growth, plan.targets, plan.winter) == (3, (("hospital", 92),), "severe")
    assert (plan.left_out, plan.running, ward.likelihood, ward.staff) == (("Ward 9",), ("Ward 9",), 75, 4)
    assert (plan.fixed.last_day, plan.fixed.since) == (date(2024, 9, 14), date(2024, 10, 1))
    assert [len(weeks) for weeks in plan.fixed.weeks["hospital"]] == [28] * 3
    assert project.fit.last_wave.start < pd.Timestamp("2024-01-25") < project.fit.last_wave.end
