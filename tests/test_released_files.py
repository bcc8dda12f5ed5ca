"""Files of every released format, on synthetic data. They are never changed, and must always open whole."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aced.decisions.capacity import Capacity, Step
from aced.forecast.prediction import forecast_all
from aced.forecast.scenario import Change, Scenario
from aced.model.prior import PRESETS
from aced.project.prior_file import read_prior
from aced.project.project_file import read_project
from aced.project.scenario_file import read_scenario
from aced.report.briefing import briefing

RELEASED = Path(__file__).parent / "released"
PRIOR = PRESETS["cdc-2020"].model_copy(update={"name": "Ours", "longest_stay": 30})
SCENARIO = Scenario(
    name="Every key",
    source="Illustrative",
    changes=(
        Change(what="admissions", percent=-50, start=date(2024, 12, 20), ramp_days=30),
        Change(what="stay", patients="recovering", stages=("ward",), days=-2, start_in_days=8),
        Change(what="deterioration", stages=("ward", "ventilator"), percent=20),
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
    step = Step(start=date(2025, 1, 4), beds=24)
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
    assert "Every key" in briefing(project, script_file="plotly.js")
