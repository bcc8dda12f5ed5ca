import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.counts.checking import checked
from aced.counts.implied import with_implied_series
from aced.files import bundled
from aced.inference.fitting import fit, fitting
from aced.inference.window import admissions_by_stage, choose_window
from aced.report.stays import summary
from aced.workflow import FitSettings, Stays, Workers, window_of
from aced.workflow.examples import EXAMPLES, example_counts
from aced.workflow.reading import read_data
from tests.asking import forecast

SMALL = FitSettings(populations=2, particles=30)


def table(days=20, **columns):
    return pd.DataFrame(
        {"admissions": 5.0, **columns}, pd.date_range("2021-03-01", periods=days, name="date"), dtype=float
    )


@pytest.mark.parametrize("key", [key for key in EXAMPLES if key != "winter"])  # those of one group
def test_a_fit_recovers_bed_days_and_deaths_of_the_synthetic_examples(key):
    truth = json.loads((bundled("sample_data") / "truth.json").read_text(encoding="utf-8"))[key]["quantities"]
    found = summary(Stays(fit(example_counts(key), settings=FitSettings(populations=2))))["quantities"]
    for name in ("ward_days_per_admission", "icu_days_per_admission", "death_share"):
        low, middle, high = (found[name][level] for level in ("q0.05", "q0.5", "q0.95"))
        # Nine intervals of 90% should not all be expected to hold; half as wide again is about 99%.
        assert middle - 1.5 * (middle - low) <= truth[name] <= middle + 1.5 * (high - middle)
        assert high - low < 0.6 * (found[name]["prior"]["q0.95"] - found[name]["prior"]["q0.05"])


def test_one_seed_gives_one_fit_whatever_the_workers():
    counts = example_counts("small_hospital")
    alone, shared = (fit(counts, settings=SMALL, workers=Workers(jobs)).posterior.values for jobs in (1, 2))
    assert (alone == shared).all()
    assert (alone != fit(counts, settings=SMALL.model_copy(update={"seed": 2})).posterior.values).any()


def test_progress_never_falls_and_ends_at_one():
    shares = [step.share_done for step in fitting(example_counts("small_hospital"), settings=SMALL)]
    assert shares == sorted(shares)
    assert shares[-2] < shares[-1] == 1


def test_a_fit_can_be_cancelled():
    steps = fitting(example_counts("region"))
    assert next(steps).share_done < 0.1
    steps.close()
    assert list(steps) == []


@pytest.mark.parametrize(
    "series",
    [("ward", "icu", "ventilator", "deaths"), ("hospital", "ventilator", "discharges"), ("hospital",), ("icu",)],
)
def test_any_mix_of_series_gives_nested_forecasts_that_continue_the_counts(example, series):
    observed = example.fit.observed
    result = forecast(fit(read_data(observed[["admissions", *series]]), settings=SMALL))
    assert (result.of("ventilator") <= result.of("icu")).all()
    assert (result.of("icu") <= result.of("hospital")).all()
    assert np.median(result.of(series[0])[0]) == pytest.approx(observed[series[0]].iloc[-1], rel=0.1)


def test_days_after_until_have_no_effect(example):
    settings = SMALL.model_copy(update={"until": example.fit.window.start.date()})
    original = example.counts.original.copy()
    original.loc[original.index > example.fit.window.start] *= 3
    changed = checked(replace(example.counts, original=original))
    assert window_of(changed, settings).known.equals(window_of(example.counts, settings).known)


def test_the_window_ends_at_the_last_census():
    counts = table(100, hospital=40)
    counts.loc["2021-06-07":, "hospital"] = np.nan
    window = choose_window(counts)
    assert (len(window.table), window.end) == (62, pd.Timestamp("2021-06-06"))


def test_no_fitted_series_is_the_sum_of_others():
    assert choose_window(table(ward=30, icu=10, hospital=40, deaths=1)).series == ("ward", "icu", "deaths")
    patchy = table(ward=30, icu=10, hospital=40)
    patchy.iloc[3:9, 1] = np.nan
    assert choose_window(patchy).series == ("hospital", "icu")


def test_the_first_census_is_split_into_disjoint_groups_and_interpolated():
    counts = table(30, hospital=np.arange(40, 100, 2), ventilator=6)
    counts.loc["2021-03-11", "hospital"] = np.nan
    inflow = choose_window(counts, 20).inflow()
    assert list(inflow.census[inflow.group_of_stage]) == [54, 54, 6]
    assert inflow.admissions.shape == (3, 19)


def test_a_series_that_follows_from_others_counts_as_measured():
    counts = table(hospital=40, icu=10)
    assert with_implied_series(counts)["ward"].eq(30).all()
    assert choose_window(counts).measures("ward")
    assert not choose_window(counts).measures("ventilator")


def test_direct_admissions_to_icu_include_the_ventilated():
    assert list(admissions_by_stage(table(admissions_icu=3, admissions_ventilator=1))[:, 0]) == [2, 2, 1]


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        (table(13, ward=9), "only 13 days"),
        (table(deaths=1).drop(columns="admissions"), "in bed"),
    ],
)
def test_a_window_that_cannot_be_fitted_is_refused(counts, cause):
    with pytest.raises(InputError, match=cause):
        choose_window(counts)
