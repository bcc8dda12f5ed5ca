import json

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.inference.distance import distances
from aced.inference.fitting import default_prior, fit, fitting
from aced.inference.paper import sampler as published
from aced.inference.paper.distance import compared_counts, published_target, relative_distance, series_weights
from aced.inference.paper.start import warmed_up_inflow
from aced.inference.settings import ChainSettings
from aced.inference.window import choose_window
from aced.model.prior import PRESETS
from aced.model.simulator import expected_counts
from aced.workflow import ONE_CORE, FitSettings, Outlook, Workers, window_of
from aced.workflow.reading import read_data
from tests.asking import forecast

PRIOR = default_prior("mcmc")


def table_of(**counts):
    return pd.DataFrame({"admissions": 6} | counts, pd.date_range("2021-01-01", periods=20, name="date"), dtype=float)


def short(seed=1, **changes):
    plan = {"chains": 3, "draws": 20, "burn_in_sweeps": 80, "sampling_sweeps": 40} | changes
    return FitSettings(method="mcmc", seed=seed, mcmc=ChainSettings(**plan))


@pytest.fixture(scope="module")
def counts():
    wobble = np.arange(20) % 3
    return read_data(table_of(admissions=5 + wobble, ward=50 + wobble, icu=20 - wobble, deaths=wobble).reset_index())


@pytest.mark.parametrize(
    ("given", "weights"),
    [
        ("ward icu ventilator deaths", {"ward": 0.7, "icu_off_vent": 0.9, "ventilator": 1.1, "deaths": 1.3}),
        ("hospital icu ventilator deaths", {"ward": 0.7, "icu_off_vent": 0.9, "ventilator": 1.1, "deaths": 1.3}),
        ("ward icu deaths", {"ward": 0.8, "icu": 1.0, "deaths": 1.2}),
        ("hospital deaths", {"hospital": 0.8, "deaths": 1.2}),
        ("hospital ventilator discharges", {"discharges": 0.8, "hospital": 1.0, "ventilator": 1.2}),
        (
            "ward icu ventilator deaths discharges",
            {"ward": 0.8, "discharges": 0.9, "icu_off_vent": 1.0, "ventilator": 1.1, "deaths": 1.2},
        ),
        ("hospital", {"hospital": 1.0}),
    ],
)
def test_series_and_their_weights_are_the_papers(given, weights):
    names = list(compared_counts(choose_window(table_of(**dict.fromkeys(given.split(), 5)))))
    assert dict(zip(names, series_weights(names, ChainSettings()), strict=True)) == pytest.approx(weights)


def test_icu_counts_are_not_lost_where_ventilators_are_seldom_counted():
    window = choose_window(table_of(icu=9, ventilator=[4, *[np.nan] * 9] * 2))
    assert list(compared_counts(window)) == ["icu", "ventilator"]


def test_the_distance_gives_the_papers_worked_example_and_skips_gaps():
    target = published_target(choose_window(table_of(ward=[20, np.nan, *[20] * 18])), ChainSettings())
    for simulated, distance in ((22, 1 / 11), (18, 1 / 10)):
        assert relative_distance(np.full((5, 20), float(simulated)), target) == pytest.approx(distance)


def test_the_last_day_counts_three_times_the_first_unless_unweighted_and_two_zeros_agree():
    window = choose_window(table_of(ward=0, deaths=0))
    first, last = np.zeros((2, 5, 20))
    first[0, 0] = last[0, -1] = 4
    weighted, plain = (published_target(window, ChainSettings(weighted=each)) for each in (True, False))
    assert [relative_distance(each, weighted) * 40 for each in (first, last)] == pytest.approx([0.8 * 0.5, 0.8 * 1.5])
    assert [relative_distance(each, plain) * 40 for each in (first, last)] == pytest.approx([1, 1])


@pytest.mark.parametrize("patients", [30, 30_000])
def test_the_noise_distance_is_on_the_scale_of_the_papers_tolerances(patients):
    target = published_target(choose_window(table_of(ward=patients)), ChainSettings(distance="noise"))
    assert distances(np.full((1, 5, 20), 0.8 * patients), target)[0] == pytest.approx(0.2, rel=0.1)


def test_weights_can_be_set_for_fitted_series_only():
    assert list(series_weights(["ward", "icu"], ChainSettings(series_weights=[("icu", 3)]))) == [0.8, 3]
    with pytest.raises(InputError, match=r"'deaths', which is not fitted.*ward, icu"):
        series_weights(["ward", "icu"], ChainSettings(series_weights=[("deaths", 3)]))


@pytest.mark.parametrize("site", ["ma", "sd", "ca"])
def test_the_warm_up_admits_whom_the_authors_files_do(real_data, site):
    config = json.loads((real_data / "as_published/aced_hmm" / site / "config.json").read_text(encoding="utf-8"))
    window = window_of(read_data(real_data / "paper" / f"{site}.csv"), FitSettings(until="2021-01-11"))
    theirs = [list(config[f"init_num_{stage}"].values()) for stage in config["states"]]
    assert warmed_up_inflow(window, PRIOR).lead_in.tolist() == theirs


@pytest.mark.parametrize("counts", [{"hospital": 200}, {"hospital": 200, "ventilator": 20}])
def test_the_warm_up_shares_out_a_census_of_all_beds(counts):
    admitted = warmed_up_inflow(choose_window(table_of(**counts)), PRIOR).lead_in.sum(axis=1)
    assert 200 <= admitted.sum() <= 207
    assert admitted[0] > admitted[1:].sum() > 0


def test_one_seed_gives_one_fit_whatever_the_workers_and_the_pace(counts, monkeypatch):
    one = fit(counts, None, short(), ONE_CORE)
    monkeypatch.setattr(published, "MOST_SWEEPS_A_ROUND", 7)
    again, other = fit(counts, None, short(), Workers(2)), fit(counts, None, short(seed=2), ONE_CORE)
    assert np.array_equal(one.posterior.values, again.posterior.values)
    assert one.trace.equals(again.trace)
    assert not one.trace.equals(other.trace)


def test_progress_rises_with_a_live_trace_of_every_chain(counts, monkeypatch):
    monkeypatch.setattr(published, "MOST_SWEEPS_A_ROUND", 30)
    steps = list(fitting(counts, None, short(), ONE_CORE))
    shares = [step.share_done for step in steps]
    assert shares == sorted(shares)
    assert shares[-2] < shares[-1] == 1
    assert len(steps[0].fit.trace) < len(steps[2].fit.trace) < len(steps[-1].fit.trace)
    for step in steps:
        assert set(step.fit.trace["population"]) == {0, 1, 2}
        assert step.fit.trace.notna().all(axis=None)
        assert step.fit.posterior.draws == len(step.fit.population)


def test_a_fit_of_any_length_can_be_cancelled(counts):
    steps = fitting(counts, None, short(burn_in_sweeps=10_000_000), Workers(2))
    assert next(steps).share_done < 0.01
    steps.close()


def test_chains_that_ended_clearly_higher_are_dropped_but_two_stay(counts):
    assert list(published.kept_chains(np.array([0.11, 0.2, 0.1, 0.12]), 1.25)) == [0, 2, 3]
    assert list(published.kept_chains(np.array([0.3, 0.2, 0.1]), 1.25)) == [1, 2]
    result = fit(counts, None, short(chains=4, drop_above=1), ONE_CORE)
    best = result.trace.groupby("population")["tolerance"].last().nsmallest(2).index
    assert list(result.population) == sorted([*best] * 20)


def test_each_method_has_its_own_prior_and_takes_any_other(counts):
    assert default_prior("smc") == PRESETS["broad"]
    result = fit(counts, None, short(), ONE_CORE)
    assert (result.prior.name, result.posterior.longest_stay) == ("cdc-2020", 22)
    poisson = fit(counts, PRESETS["broad"].model_copy(update={"poisson": True}), short(distance="noise"), ONE_CORE)
    assert poisson.posterior.longest_stay == 44
    assert not poisson.posterior.values[:, 11:].any()


@pytest.mark.parametrize(("first_day", "starts_at_the_census"), [("warm-up", False), ("census", True)])
def test_the_model_only_forecast_starts_as_the_fit_did(counts, first_day, starts_at_the_census):
    result = fit(counts, None, short(first_day=first_day, draws=200), ONE_CORE)
    as_fitted = published.problem_of(result.window, result.prior, result.settings).inflow
    expected = expected_counts(result.posterior, as_fitted)[:, 0, -20:].T
    ward = forecast(result, Outlook(days=1), model_only=True, since=result.window.start).of("ward")[:20]
    miss = ward - expected
    assert (abs(miss.mean(axis=1)) <= 4 * miss.std(axis=1) / miss.shape[1] ** 0.5 + 1e-6).all()
    assert (ward[0] == 50).all() == starts_at_the_census
