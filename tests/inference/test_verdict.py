from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats

import aced
from aced.counts.findings import Finding
from aced.inference.diagnostics import gap_between, split_r_hat
from aced.inference.fitting import fit
from aced.model.prior import PRESETS
from aced.workflow import FitSettings, Stays, project_of
from aced.workflow.examples import EXAMPLES, example_counts
from aced.workflow.reading import read_data
from benchmarks.verdicts import FAULTS, synthetic_site

QUICK = FitSettings(populations=2, particles=100)


def verdict_of(fitted):
    """As `aced summary --json` gives it."""
    return aced.Fit(project_of(fitted)).summary()["verdict"]


def check(fitted, name):
    return next(SimpleNamespace(**each) for each in verdict_of(fitted)["checks"] if each["name"] == name)


def regrouped(fitted, population, method):
    return replace(fitted, population=population, settings=fitted.settings.model_copy(update={"method": method}))


@pytest.mark.parametrize("key", sorted(EXAMPLES.keys() - {"winter"}))
def test_the_synthetic_examples_are_good(key, example):
    verdict = verdict_of(example.fit if key == "region" else fit(example_counts(key)))
    assert verdict["grade"] == "good"
    assert not any(each["advice"] for each in verdict["checks"])


@pytest.mark.parametrize("fault", FAULTS)
def test_spoiled_data_are_poor_with_advice_and_the_same_site_unspoiled_is_not(fault):
    verdict = verdict_of(fit(synthetic_site(0, 150, fault), settings=QUICK))
    assert (verdict["grade"] == "poor") == ("do not plan on it" in verdict["headline"]) == (fault != "none")
    assert all(each["advice"] for each in verdict["checks"] if each["grade"] != "good")


def test_admissions_from_a_much_smaller_site_are_poor_even_if_their_wave_is_the_same():
    table = example_counts("region").table.reset_index()[["date", "admissions", "ward", "icu"]]
    assert (
        Stays(fit(read_data(table.assign(admissions=table["admissions"] // 6)), settings=QUICK)).verdict.grade == "poor"
    )


def test_a_prior_that_the_data_contradict_is_named(example):
    assert check(example.fit, "assumptions").grade == "good"
    conflict = check(fit(example.counts, PRESETS["cdc-2020"], QUICK), "assumptions")
    assert conflict.grade != "good"
    assert "Assumptions page" in conflict.advice


def test_populations_that_found_different_answers_are_poor(example):
    by_answer = example.fit.posterior.recovery_chance[:, 0].argsort().argsort() * 4 // example.fit.posterior.draws
    assert check(regrouped(example.fit, by_answer, "smc"), "agreement").grade == "poor"


@pytest.mark.parametrize(("chains", "grade"), [(10, "good"), (2, "fair")])
def test_frozen_chains_pass_if_there_are_enough_of_them(example, chains, grade):
    chain = np.repeat(np.arange(chains), 20)
    frozen = replace(example.fit, posterior=example.fit.posterior.take(chain * 37))
    assert check(regrouped(frozen, chain, "mcmc"), "agreement").grade == grade
    assert check(regrouped(frozen, chain, "smc"), "agreement").grade == "poor"


@pytest.mark.parametrize(("days_after_end", "grade"), [(-3, "fair"), (3, "good")])
def test_a_serious_finding_counts_only_inside_the_fitted_days(example, days_after_end, grade):
    day = (example.fit.window.end + pd.Timedelta(days=days_after_end)).date()
    finding = Finding(kind="step", days=(day,), found="A step", done="Kept.", serious=True)
    assert Stays(replace(example.fit, counts=replace(example.counts, findings=(finding,)))).verdict.grade == grade


@pytest.mark.parametrize("offset", [0, 0.3, 2])
def test_r_hat_is_that_of_arviz(offset):
    chains = np.random.default_rng(1).normal(offset * np.arange(4)[:, None], 1, (4, 251)).round(1)
    ours = split_r_hat(chains.ravel(), np.repeat([0, 2, 3, 7], 251))
    assert ours == pytest.approx(array_stats.rhat(chains, method="z_scale"))


def test_a_census_counted_once_a_week_is_still_judged():
    expected, weekly = np.full(63, 400.0), np.where(np.arange(63) % 7, np.nan, 1)
    assert gap_between(expected * weekly, expected, is_census=True).swing == 0
    climbing = gap_between(np.linspace(250, 550, 63) * weekly, expected, is_census=True)
    assert climbing.swing > 0.4
    assert climbing.rose


def test_a_step_in_the_fitted_days_is_told_however_many_days_are_held_out(example):
    known = example.counts.table.copy()
    known.iloc[-20:, known.columns.get_loc("ward")] *= 2
    later = pd.DataFrame(known.iloc[-1].to_dict(), pd.date_range(known.index[-1], periods=100, name="date")[1:])
    settings = example.settings.model_copy(update={"until": known.index[-1].date()})
    held_out = replace(example.fit, counts=read_data(pd.concat([known, later])), settings=settings)
    assert "a sudden, lasting step" in check(held_out, "data").text
