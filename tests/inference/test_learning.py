from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced.inference.fitting import fit
from aced.inference.learning import entry_shares, estimate
from aced.inference.window import choose_window
from aced.model.clinical_prior import Belief, with_stay
from aced.model.outcomes import FIGURES
from aced.model.prior import DEFAULT_PRIOR, PRESETS
from aced.model.prior_density import sample_prior
from aced.workflow import FitSettings, Stays, preview
from aced.workflow.reading import read_data
from benchmarks.calibration import LEAST_COVERAGE, against_truth, synthetic_site

QUICK = FitSettings(populations=2, particles=80)


def test_draws_of_the_prior_itself_are_all_labelled_as_assumed(example):
    unfitted = sample_prior(example.fit.prior, example.fit.posterior.draws, np.random.default_rng(1))
    assert {each.label for each in Stays(replace(example.fit, posterior=unfitted)).estimates.values()} == {"assumed"}


def test_a_range_that_loses_only_its_lowest_end_is_still_the_assumption(example):
    rng, draws = np.random.default_rng(0), example.fit.posterior.draws
    prior = rng.uniform(0, 0.24, draws)
    trimmed, halved = (
        estimate(example.fit, FIGURES["death_share"], rng.uniform(low, high, draws), prior, "user", {})
        for low, high in ((0.04, 0.24), (0.06, 0.18))
    )
    assert trimmed.width < 0.7
    assert (trimmed.label, halved.label) == ("assumed", "partly_learned")


def test_bed_days_are_learned_and_the_fate_of_the_ventilated_is_not(example):
    found = Stays(example.fit).estimates
    assert found["ward_days_per_admission"].label == found["icu_days_per_admission"].label == "learned"
    assert found["ventilator_death_share"].label != "learned"
    assert not any(each.would_help for each in found.values())


def test_shares_in_icu_and_on_ventilators_are_only_partly_learned_however_narrow(example):
    posterior = example.fit.posterior
    one_draw = posterior.take(np.zeros(posterior.draws, int))
    found = Stays(replace(example.fit, posterior=one_draw)).estimates
    assert found["icu_share"].label == found["ventilator_share"].label == "partly_learned"
    assert found["death_share"].label == "learned"


def test_what_was_not_counted_is_no_finding_and_counting_it_would_help(example):
    table = example.fit.observed.reset_index()[["date", "admissions", "hospital"]]
    found = Stays(fit(read_data(table), settings=QUICK)).estimates
    assert found["hospital_stay_all_mean"].label == "learned"
    for name, series in (("icu_days_per_admission", "icu"), ("death_share", "deaths")):
        assert not found[name].is_finding
        assert found[name].would_help == series


def test_direct_admissions_count_toward_the_share_in_icu(example):
    known = example.fit.window.known
    seen = replace(example.fit.window.seen, table=known.assign(admissions_icu=known["admissions"] / 2))
    window = replace(example.fit.window, seen=seen)
    assert entry_shares(window) == pytest.approx((0.5, 0.5, 0))
    usual, direct = (
        Stays(each).estimates["icu_share"].mean for each in (example.fit, replace(example.fit, window=window))
    )
    assert direct == pytest.approx(0.5 + usual / 2)


def test_the_preview_warns_only_of_a_prior_that_rules_the_counts_out(example):
    def conflicts(prior):
        previews = preview(sample_prior(prior, 300, np.random.default_rng(0)), example.fit.window)
        return {each.series: each.below > each.above for each in previews if each.conflicts}

    assert conflicts(DEFAULT_PRIOR) == {}
    assert conflicts(with_stay(DEFAULT_PRIOR, "ward_recovering", Belief(22, 25, 28)))["ward"]


def test_the_preview_warns_of_counts_that_leave_the_prior_only_late_in_a_wave(real_data):
    window = choose_window(read_data(real_data / "known_stays" / "uclh.csv").table)
    for name, prior in PRESETS.items():
        previews = preview(sample_prior(prior, 400, np.random.default_rng(0)), window)
        assert any(each.conflicts for each in previews) == (name == "cdc-2020")


def test_ranges_hold_the_truth_of_synthetic_sites_and_not_that_of_other_sites():
    sites = [synthetic_site(number) for number in range(8)]
    fits, truths = [fit(counts, settings=QUICK) for counts, _ in sites], [truth for _, truth in sites]
    own, others = (pd.concat(map(against_truth, fits, each)) for each in (truths, truths[1:] + truths[:1]))
    assert own["held"].mean() >= LEAST_COVERAGE
    assert own.query("label == 'learned' and unit == 'days'")["error"].median() < 10
    assert others.query("label == 'learned'")["held"].mean() < 0.5


def test_default_settings_hold_what_a_london_hospitals_patient_records_give(real_data):
    found = Stays(fit(read_data(real_data / "known_stays" / "uclh.csv"))).estimates
    for name, recorded in {"ward_days_per_admission": 5.53, "icu_days_per_admission": 1.14, "icu_share": 0.185}.items():
        assert found[name].interval.low <= recorded <= found[name].interval.high
