"""Do the 90% ranges of the clinical figures hold the truth? Fits synthetic hospitals drawn from the default prior.

python benchmarks/calibration.py [--data-sets 100] [--jobs N] [--out RESULTS.csv]
"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.inference.fitting import fit
from aced.inference.verdict import judge
from aced.model.inflow import LEAD_IN_DAYS, Inflow
from aced.model.outcomes import clinical_figures
from aced.model.prior import DEFAULT_PRIOR
from aced.model.prior_density import sample_prior
from aced.model.simulator import simulate
from aced.series import sum_of_outputs
from aced.workflow import FitSettings, GroupFit, Stays, Workers
from aced.workflow.reading import read_data

LEAST_COVERAGE = 0.8
DAYS = LEAD_IN_DAYS + 62
DAILY_ADMISSIONS = (3, 300)  # from a small hospital to a state
SERIES_SETS = (
    ("ward", "icu", "ventilator", "deaths"),
    ("hospital", "icu", "deaths"),
    ("hospital", "icu", "ventilator", "deaths", "discharges"),
    ("hospital", "ventilator", "discharges"),
)


def synthetic_site(number: int) -> tuple[Counts, dict[str, float]]:
    """One wave of any size and timing, with parameters drawn from the prior; and the true figures."""
    rng = np.random.default_rng([2021, number])
    truth = sample_prior(DEFAULT_PRIOR, 1, rng)
    peak_day, wave_days = rng.uniform(DAYS - 55, DAYS + 10), rng.uniform(12, 30)
    wave = 0.15 + np.exp(-0.5 * ((np.arange(DAYS) - peak_day) / wave_days) ** 2)
    admissions = rng.poisson(wave / wave[-62:].mean() * np.exp(rng.uniform(*np.log(DAILY_ADMISSIONS))))
    counted = simulate(truth, Inflow.into_empty_beds(np.outer([1, 0, 0], admissions)), rng)[0, :, 1:]
    columns = {name: sum_of_outputs(counted, name) for name in SERIES_SETS[number % len(SERIES_SETS)]}
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=DAYS), "admissions": admissions, **columns})
    counts = replace(read_data(table), site=f"Synthetic {number}", synthetic=True)
    return counts, {name: float(values[0]) for name, values in clinical_figures(truth).items()}


def against_truth(fitted: GroupFit, truth: dict[str, float]) -> pd.DataFrame:
    """A row a figure. `error` is the median's: relative for days, and in patients of 100 for shares."""
    rows = []
    for name, estimate in Stays(fitted).estimates.items():
        low, median, high = estimate.interval
        error = 100 * abs(median - truth[name]) / (truth[name] if estimate.figure.unit == "days" else 1)
        rows.append((name, estimate.figure.unit, estimate.label, low <= truth[name] <= high, error))
    return pd.DataFrame(rows, columns=["figure", "unit", "label", "held", "error"])


def report(results: pd.DataFrame) -> bool:
    by_figure = results.groupby("figure", sort=False)
    labels = pd.crosstab(results["figure"], results["label"], normalize="index")
    print(by_figure[["held"]].mean().join(labels).round(2).to_string(), end="\n\n")
    by_label = results.groupby(["unit", "label"]).agg(
        figures=("held", "size"),
        held=("held", "mean"),
        median_error=("error", "median"),
        ninth_decile_error=("error", lambda errors: errors.quantile(0.9)),
    )
    print(by_label.round(2).to_string(), "Errors are in percent for days, and in patients of 100 for shares.", sep="\n")
    held = by_figure["held"].mean()
    print(f"\n90% ranges held the truth {held.min():.0%} to {held.max():.0%} of the time, {held.mean():.0%} overall.")
    return bool(held.min() >= LEAST_COVERAGE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=100)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", help="a CSV file for every figure of every data set")
    options = parser.parse_args()
    tables, grades = [], []
    for number in range(options.data_sets):
        counts, truth = synthetic_site(number)
        fitted = fit(counts, settings=FitSettings(seed=number), workers=Workers(options.jobs))
        tables.append(against_truth(fitted, truth).assign(data_set=number))
        grades.append(judge(fitted).grade)
    results = pd.concat(tables)
    if options.out:
        results.to_csv(options.out, index=False, encoding="utf-8")
    passed = report(results)
    print("Verdicts:", dict(Counter(grades)))
    return 0 if passed else 1


if __name__ == "__main__":
    raise SystemExit(main())
