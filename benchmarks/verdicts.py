"""What the verdict says of sound data, and of data that were spoiled so that the model cannot explain them.

python benchmarks/verdicts.py [PANEL_FOLDER] [--sites 12] [--jobs N]

The sites are synthetic. PANEL_FOLDER adds real ones, as they are: tidy tables, and a cases.csv of `site` and `origin`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.inference.fitting import fit
from aced.inference.verdict import judge
from aced.model import flow
from aced.model.inflow import LEAD_IN_DAYS, Inflow
from aced.model.prior import DEFAULT_PRIOR
from aced.model.prior_density import sample_prior
from aced.series import sum_of_outputs
from aced.workflow import FitSettings, Workers
from aced.workflow.reading import read_data

FITTED_DAYS = 62
DAYS = LEAD_IN_DAYS + FITTED_DAYS
GRADES = ("good", "fair", "poor")
FAULTS = ("none", "census shuffled", "admissions from another site", "stays double halfway")
DAILY_ADMISSIONS = (3, 20, 150)
SMALL_FIT = FitSettings(populations=2, particles=100)
CENSUSES = ("hospital", "icu", "ventilator")


def wave(daily_admissions: float, peak_day: float, rng: np.random.Generator) -> np.ndarray:
    shape = 0.25 + np.exp(-0.5 * ((np.arange(DAYS) - peak_day) / rng.uniform(15, 30)) ** 2)
    return rng.poisson(daily_admissions * shape / shape[-FITTED_DAYS:].mean())


def synthetic_site(number: int, daily_admissions: float, fault: str) -> Counts:
    rng = np.random.default_rng([6, number])
    truth, peak_day = sample_prior(DEFAULT_PRIOR, 1, rng), rng.uniform(LEAD_IN_DAYS, DAYS)
    admissions = wave(daily_admissions, peak_day, rng)
    later = (np.arange(DAYS) >= DAYS - FITTED_DAYS // 2) * (fault == "stays double halfway")
    doubling = flow.StayChange(tuple(range(6)), 2, 0, later.astype(float))
    inflow = Inflow.into_empty_beds(np.outer([1, 0, 0], admissions))
    counts = flow.run(truth, inflow, rng, stay_changes=(doubling,)).counts[:, 1:, 0]
    table = pd.DataFrame({name: sum_of_outputs(counts, name) for name in (*CENSUSES, "deaths")})
    if fault == "census shuffled":
        table.loc[LEAD_IN_DAYS:, list(CENSUSES)] = rng.permutation(table.loc[LEAD_IN_DAYS:, list(CENSUSES)])
    if fault == "admissions from another site":  # of the same size, which is the hard case, and a month out of step
        admissions = wave(daily_admissions, LEAD_IN_DAYS + (peak_day - LEAD_IN_DAYS + 31) % FITTED_DAYS, rng)
    table = table.assign(date=pd.date_range("2024-01-01", periods=DAYS), admissions=admissions)
    return replace(read_data(table), site=f"Synthetic {number}", synthetic=True)


def cases(sites: int, panel: Path | None) -> Iterator[tuple[str, str, Counts, FitSettings]]:
    for size in DAILY_ADMISSIONS:
        for fault in FAULTS:
            for number in range(sites):
                yield f"synthetic, {size} admitted a day", fault, synthetic_site(number, size, fault), SMALL_FIT
    if panel:
        for site, origin in pd.read_csv(panel / "cases.csv").to_numpy():
            yield "real", "none", read_data(panel / f"{site}.csv"), FitSettings(until=origin)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel", nargs="?", type=Path)
    parser.add_argument("--sites", type=int, default=12)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    workers = Workers(options.jobs)
    rows = [
        (kind, fault, judge(fit(counts, settings=settings, workers=workers)).grade)
        for kind, fault, counts, settings in cases(options.sites, options.panel)
    ]
    grades = pd.DataFrame(rows, columns=["sites", "fault", "grade"])
    table = grades.groupby(["fault", "sites"])["grade"].value_counts().unstack(fill_value=0)
    print(table.reindex(columns=GRADES, fill_value=0).to_string())


if __name__ == "__main__":
    main()
