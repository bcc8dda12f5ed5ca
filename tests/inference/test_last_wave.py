"""A site whose patients stay six days, and whose summer beds also hold 20 patients whom no admission explains."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced.counts.reports import Reports
from aced.errors import InputError
from aced.forecast.anchoring import anchor
from aced.forecast.misfit import AnchorSettings
from aced.inference.fitting import wave_to_learn_from
from aced.inference.last_wave import last_wave
from aced.inference.window import choose_window
from aced.report import notices
from aced.report.briefing import _data
from aced.storage.fit_files import fit_from_files, fit_to_files
from aced.workflow import Answer, FitSettings, FutureAdmissions, Outlook, Stays, save_project
from aced.workflow.fitting import project_of
from tests.asking import forecast
from tests.page_runs import show, text_of
from tests.reported import SMALL, STAY, by_week, counted, fitted, ward

END = pd.Timestamp("2025-10-11")
PEAK = END - pd.Timedelta(days=280)


def site(*waves, days=400):
    """Each wave is how many days before the end it peaks, and its admissions on that day."""
    ago = np.arange(days)[::-1]
    rates = 1 + sum(height * np.exp(-0.5 * ((ago - peak) / 18) ** 2) for peak, height in waves)
    return ward(rates, end=END)[["admissions", "hospital", "icu"]]


def middle(window):
    return window.start + (window.end - window.start) / 2


@pytest.fixture(scope="module")
def autumn():
    table = site((280, 60))
    table.loc["2025-05-01":, "hospital"] += 20
    return fitted(counted(table, disease="flu"), SMALL)


def test_out_of_season_the_stay_is_that_of_the_wave(autumn):
    summer, stays = autumn.window.table.sum(), Stays(autumn)
    assert summer["hospital"] / summer["admissions"] > 3 * STAY
    assert autumn.window.end == END
    # The wave has 2,500 patients, and a stay's standard deviation is 5 days.
    assert stays.estimates["hospital_stay_all_mean"].mean == pytest.approx(STAY, rel=0.1)
    assert {check.severity for check in stays.verdict.checks if check.code != "runs_differ"} == {"good"}
    first, last = autumn.last_wave.start, autumn.last_wave.end
    assert all(first <= each.first and each.last <= last for each in stays.trends["hospital"].periods)


def test_beds_that_double_in_the_middle_of_the_wave_are_still_a_poor_fit(autumn):
    seen = autumn.window.seen
    beds = seen.table["hospital"] * np.where(seen.table.index > PEAK, 1.4, 0.7)
    spoiled = replace(autumn.last_wave, seen=replace(seen, table=seen.table.assign(hospital=beds)))
    assert Stays(replace(autumn, last_wave=spoiled)).verdict.grade == "poor"


@pytest.mark.parametrize(
    ("reported", "days"),
    [
        (Reports.of_days, 62),
        (lambda table: by_week(table).reports, 112),
        (lambda table: table.drop(columns="admissions"), 62),
        (lambda table: table.drop(table.loc["2025-05-01":"2025-09-01"].index).asfreq("D"), 62),
    ],
    ids=["daily", "weekly", "beds alone", "no summer reports"],
)
def test_the_window_has_the_usual_length_and_lies_around_the_peak(reported, days):
    wave = last_wave(choose_window(reported(site((280, 60)))))
    assert len(wave.table) == days
    assert abs(middle(wave) - PEAK) <= pd.Timedelta(days=7)


def test_the_last_wave_is_taken_and_not_the_largest():
    assert abs(middle(last_wave(choose_window(site((480, 60), (280, 30), days=540)))) - PEAK).days <= 7


@pytest.mark.parametrize(
    "table",
    [site((280, 60), (30, 30)), site((280, 60), (-10, 25)), site((620, 60), days=700), site((280, 60))[["hospital"]]],
    ids=["in a wave", "as one begins", "too long ago", "nothing to learn"],
)
def test_otherwise_the_latest_days_are_fitted(table):
    assert last_wave(choose_window(table)) is None


def test_a_chosen_window_the_papers_method_a_quick_fit_and_steady_patients_keep_the_latest_days(autumn):
    for settings in (FitSettings(window=62), FitSettings(method="mcmc"), FitSettings(quick=True)):
        assert wave_to_learn_from(autumn.counts, settings, autumn.window) is None
    assert wave_to_learn_from(replace(autumn.counts, role="steady"), SMALL, autumn.window) is None


def test_todays_gap_fades_and_a_wave_does_not_multiply_it():
    """The model expects 100 patients where 200 are counted."""
    expected = np.zeros((5, 62, 400))
    expected[0] = 100
    observed = pd.DataFrame({"ward": np.full(62, 200.0)})

    def beds(ahead, gap_days):
        anchors = anchor(expected, observed, 140, np.random.default_rng(0), AnchorSettings(gap_days=gap_days))
        future = expected[:, :1].repeat(140, axis=1) * ahead / 100
        return np.median(anchors.apply(future, 62, drift=False, scatter=False)[0], axis=-1)

    assert beds(100, 56)[[0, -1]] == pytest.approx([200, 100], abs=2)
    # By the tenth day the ward has caught up with the jump, whatever its delay.
    assert beds(2000, 56)[10] == pytest.approx(2100, rel=0.05)
    assert beds(2000, None)[10] == pytest.approx(4000, rel=0.15)


def test_the_forecast_starts_from_todays_beds_and_its_gap_fades(autumn):
    flat = Outlook(days=56, admissions=FutureAdmissions(kind="flat"))
    beds, lasting = (
        np.median(forecast(each, flat).of("hospital"), axis=-1) for each in (autumn, replace(autumn, last_wave=None))
    )
    assert beds[0] == pytest.approx(autumn.window.table["hospital"].iloc[-1], abs=3)
    assert beds[-1] < lasting[-1]


def test_a_summer_without_patients_keeps_the_waves_stays_and_forecasts_an_empty_ward(autumn):
    table = site((280, 60))
    table.loc["2025-05-01":] = 0
    empty = replace(autumn, window=choose_window(table))
    assert "nobody_admitted" not in [check.code for check in Stays(empty).verdict.checks]
    assert np.median(forecast(empty).of("hospital")[-1]) <= 1


def test_a_file_keeps_the_wave_and_one_outside_the_data_is_refused(autumn):
    files = fit_to_files(autumn)
    assert fit_from_files(files).last_wave.span == autumn.last_wave.span
    stored = json.loads(files["fit.json"]) | {"last_wave": ["2020-01-01", "2020-03-02"]}
    with pytest.raises(InputError, match="its last wave is not in its data"):
        fit_from_files(files | {"fit.json": json.dumps(stored).encode()})


def test_the_pages_the_commands_and_the_briefing_say_so(autumn, aced, tmp_path):
    first, last = (f"{day.day} {day:%B %Y}" for day in autumn.last_wave.span)
    sentence = f"Influenza is out of season, so its stays were learned from its last wave, {first} to {last}."
    project = project_of(autumn)
    answer = Answer.to(project)
    assert sentence in notices.cautions(answer, of_the_data=True)
    assert _data(answer.stays())[0].startswith(f"Fitted to the 62 days from {first} to {last}")
    save_project(project, tmp_path / "fit.aced")
    assert sentence in aced("summary", tmp_path / "fit.aced")[1]
    assert all(sentence in text_of(show(page, project)) for page in ("stays", "fit"))
