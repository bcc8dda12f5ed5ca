import math
from datetime import date

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.decisions.impact import Impact
from aced.forecast.changes import schedule_of
from aced.inference.fitting import fit
from aced.model import flow
from aced.series import BEDS, SERIES
from aced.workflow import DEFAULT_OUTLOOK, FitSettings, Outlook, Scenario, ready_scenarios
from aced.workflow.reading import read_data
from tests.asking import change, forecast, forecast_all
from tests.reference_simulator import simulate_plainly
from tests.sampling import VALUES, agree, repeated

EACH_KIND = [
    {"what": "admissions", "percent": -40, "ramp_days": 5},
    {"what": "stay", "percent": -30, "ramp_days": 5},
    {"what": "stay", "days": 2.5, "patients": "declining"},
    {"what": "deterioration", "percent": 50},
]


def scenario(*changes):
    return Scenario(name="test", changes=tuple(change(**keys) for keys in changes))


def both(example, *changes, outlook=DEFAULT_OUTLOOK, **options):
    return forecast_all(example.fit, outlook, [scenario(*changes)], **options)


@pytest.mark.parametrize("model_only", [False, True])
@pytest.mark.parametrize("start_in_days", [1, -20])
def test_no_change_equals_the_baseline_exactly(example, model_only, start_in_days):
    nothing = [
        {"what": what, "percent": 0, "start_in_days": start_in_days} for what in ("admissions", "stay", "deterioration")
    ]
    baseline, changed = both(example, *nothing, outlook=Outlook(days=7), model_only=model_only)
    assert (baseline.values[0, 1:] == changed.values[0, 1:]).all()
    assert (baseline.of("admissions") == changed.of("admissions")).all()


@pytest.mark.parametrize("change", EACH_KIND)
@pytest.mark.parametrize(("start_in_days", "model_only"), [(8, False), (-10, False), (4, True)])
def test_nothing_differs_before_a_change_starts(example, change, start_in_days, model_only):
    fit, outlook = example.fit, Outlook(days=14)
    options = {"since": fit.window.end - pd.Timedelta(days=20), "model_only": model_only}
    baseline = forecast(fit, outlook, **options)
    changed = forecast(fit, outlook, scenario(change | {"start_in_days": start_in_days}), **options)
    before = baseline.dates < fit.window.end + pd.Timedelta(days=start_in_days)
    assert (baseline.values[:, 1:, before] == changed.values[:, 1:, before]).all()
    assert (baseline.values[:, 1:, ~before] != changed.values[:, 1:, ~before]).any()


@pytest.mark.parametrize("start_in_days", [1, -30])
def test_fewer_admissions_never_need_more_beds(example, start_in_days):
    cuts = [{"what": "admissions", "percent": -cut, "start_in_days": start_in_days} for cut in (0, 1, 30, 31, 90)]
    results = [both(example, cut)[1] for cut in cuts]
    for series in BEDS:
        assert (np.diff([result.of(series) for result in results], axis=0) <= 0).all()


def test_stopped_admissions_empty_the_hospital(example):
    _, stopped = both(example, {"what": "admissions", "percent": -100}, outlook=Outlook(days=90))
    last_day = stopped.of("hospital")[-1]
    assert np.quantile(last_day, 0.9) == 0
    assert last_day.mean() < 0.001 * stopped.latest.get("hospital")[1]


def test_shorter_recovery_leaves_deaths_unchanged(example):
    baseline, shorter = both(example, {"what": "stay", "patients": "recovering", "percent": -40})
    assert (baseline.of("deaths") == shorter.of("deaths")).all()
    assert Impact(baseline, shorter).bed_days("ward").change.high < 0


def test_a_day_does_not_depend_on_how_many_days_were_asked_for(example):
    assert (
        forecast(example.fit, Outlook(days=60)).values[0, 1:, :9]
        == forecast(example.fit, Outlook(days=9)).values[0, 1:]
    ).all()


def test_paths_pass_through_the_counts(example):
    fit = example.fit
    result = forecast(fit, since=fit.window.start)
    for series in fit.window.series:
        counts = fit.window.table[series].to_numpy()
        seen = ~np.isnan(counts)
        assert (result.of(series)[: len(counts)][seen] == counts[seen, None]).all()


def test_a_start_before_the_window_is_refused_with_the_cure(example):
    with pytest.raises(InputError, match=r"before the first fitted day.*the last 63 days.*an earlier date"):
        both(example, {"what": "admissions", "percent": -10, "start_in_days": -62})


@pytest.mark.parametrize(
    "changes",
    [
        [{"what": "admissions", "percent": -50}],
        [{"what": "stay", "percent": -35, "patients": "recovering", "ramp_days": 8}],
        [{"what": "stay", "percent": 150, "stages": ["ventilator"]}],
        [{"what": "stay", "days": -2.5, "stages": ["ward", "icu_off_vent"]}],
        [{"what": "deterioration", "percent": 80, "stages": ["ward", "ventilator"], "ramp_days": 6}],
        [{"what": "stay", "percent": 60, "ramp_days": 10}, {"what": "stay", "days": -1, "patients": "declining"}],
    ],
)
def test_each_kind_of_change_agrees_with_the_plain_simulator(changes):
    start, dates = 5, pd.date_range("2021-01-01", periods=36)
    changes = [change(**keys, start=dates[start].date()) for keys in changes]
    stage_names = ("ward", "icu_off_vent", "ventilator")

    def acting(what, day, stage=0):
        strengths = ((each, min(1, max(0, day - start + 1) / (each.ramp_days or 1))) for each in changes)
        return [
            (each, strength)
            for each, strength in strengths
            if each.what == what and stage_names[stage] in dict(each).get("stages", stage_names)
        ]

    def change_stay(stage, recovering, day, stay, rng):
        for each, strength in acting("stay", day, stage):
            if each.patients in ("all", "recovering" if recovering else "declining") and rng.random() < strength:
                stay = max(1, math.floor(stay * (1 + (each.percent or 0) / 100) + (each.days or 0) + rng.random()))
        return stay

    def factor(what, day, stage=0):
        return math.prod(1 + strength * each.percent / 100 for each, strength in acting(what, day, stage))

    admissions = np.outer([20, 2, 2], np.ones(len(dates)))
    theirs = admissions * [factor("admissions", day) for day in range(len(dates))]
    plain = np.array(
        [
            simulate_plainly(
                VALUES, 44, theirs, seed, change_stay, lambda stage, day: factor("deterioration", day, stage)
            )
            for seed in range(60)
        ]
    )

    def ours(scenario, draws=1, rng=None):
        plan = schedule_of([each.dated(dates[0]) for each in scenario.changes], dates)
        options = {"stay_changes": plan.stays, "deterioration": plan.deterioration}
        admitted = (admissions * plan.admissions)[..., None]
        return flow.run_on(
            repeated(VALUES, draws), np.zeros((6, 44, draws)), admitted, rng, **options
        ).counts.transpose(2, 0, 1)

    changed = Scenario(name="test", changes=changes)
    assert agree(ours(changed), plain)
    assert agree(ours(changed, 200, np.random.default_rng(0)), plain)
    assert not agree(ours(scenario()), plain)


def test_every_ready_scenario_names_its_source_and_runs(example):
    baseline, *others = forecast_all(example.fit, DEFAULT_OUTLOOK, list(ready_scenarios().values()))
    assert len(others) >= 6
    for scenario, result in zip(ready_scenarios().values(), others, strict=True):
        assert "Illustrative" in scenario.source or "Visani" in scenario.source
        assert any((result.of(series) != baseline.of(series)).any() for series in SERIES)


def test_the_papers_findings_hold_in_california(real_data):
    settings = FitSettings(until=date(2021, 1, 11), populations=2, particles=120)
    california, start = fit(read_data(real_data / "paper" / "ca.csv"), settings=settings), date(2020, 11, 19)
    cuts = [scenario({"what": "admissions", "percent": -cut, "start": start, "ramp_days": 30}) for cut in (25, 50, 87)]
    shorter = scenario({"what": "stay", "patients": "recovering", "percent": -25, "start": start})
    baseline, *others = forecast_all(california, Outlook(days=31).with_admissions(kind="actual"), [*cuts, shorter])
    for series in BEDS:
        bed_days = [result.of(series).sum(axis=0).mean() for result in (baseline, *others[:3])]
        assert bed_days == sorted(set(bed_days), reverse=True)
    freed = {series: 1 - others[3].of(series).sum() / baseline.of(series).sum() for series in ("ward", "icu")}
    assert freed["ward"] > freed["icu"] > 0
