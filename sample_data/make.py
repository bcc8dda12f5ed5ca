"""Make the synthetic examples, their true parameters, and the fitted project that the dashboard opens on.

Run it from the top of the checkout: python sample_data/make.py
"""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.counts import tidy_csv
from aced.inference.fitting import fit
from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.outcomes import headline_figures
from aced.model.parameters import PARAMETER_NAMES, Parameters
from aced.series import sum_of_outputs
from aced.workflow import Capacity, Checked, project_of, ready_scenarios, save_project
from aced.workflow.backtest import backtest
from aced.workflow.examples import example_counts

FOLDER = Path(__file__).parent
LAST_DAY = "2025-01-06"
WARM_UP_DAYS = 60
LONGEST_STAY = 44
WEEKDAY_FACTORS = np.array([1.1, 1.08, 1.05, 1.03, 1.02, 0.88, 0.84])
MISSING_CELLS = 5


@dataclass(frozen=True)
class Site:
    seed: int
    days: int
    series: tuple[str, ...]
    calm: float  # admissions a day between waves
    waves: tuple[
        tuple[float, float, float], ...
    ]  # the peak's day (0 is the last day), its height, and the width in days
    values: tuple[float, ...]  # in the order of PARAMETER_NAMES


SITES = {
    "region": Site(
        seed=1,
        days=220,
        series=("ward", "icu", "ventilator", "deaths", "discharges"),
        calm=22,
        waves=((-135, 45, 24), (32, 85, 30)),
        values=(0.78, 0.5, 0.5, 0.2, 0.1, 1.8, 2.5, 8, 9, 3, 5, 0.3, 0.4, 0.8, 0.8, 0.4, 0.7),
    ),
    "hospital": Site(
        seed=2,
        days=150,
        series=("hospital", "icu", "ventilator", "deaths"),
        calm=4,
        waves=((-16, 18, 22),),
        values=(0.74, 0.55, 0.45, 0.25, 0.12, 2.2, 2, 7, 8, 4, 7, 0.4, 0.5, 0.7, 0.7, 0.5, 0.6),
    ),
    "small_hospital": Site(
        seed=3,
        days=120,
        series=("hospital", "icu", "deaths"),
        calm=0.7,
        waves=((-24, 2.6, 20),),
        values=(0.8, 0.6, 0.5, 0.25, 0.1, 1.5, 2, 6, 7, 3, 5, 0.2, 0.5, 0.7, 0.7, 0.5, 0.6),
    ),
}


def counts_of(site: Site) -> pd.DataFrame:
    rng = np.random.default_rng(site.seed)
    dates = pd.date_range(end=LAST_DAY, periods=site.days + WARM_UP_DAYS, name="date")
    day = np.arange(1 - len(dates), 1)
    rate = site.calm + sum(height * np.exp(-0.5 * ((day - peak) / width) ** 2) for peak, height, width in site.waves)
    admissions = rng.poisson(rate * WEEKDAY_FACTORS[dates.day_of_week])
    inflow = Inflow.into_empty_beds(np.outer([1, 0, 0], admissions))
    outputs = flow.run(Parameters.from_values(np.array(site.values), LONGEST_STAY), inflow, rng).counts[:, 1:, 0]
    columns = {"admissions": admissions} | {name: sum_of_outputs(outputs, name) for name in site.series}
    table = pd.DataFrame(columns, dates, dtype=float).iloc[WARM_UP_DAYS:].copy()
    for row in rng.choice(np.arange(7, site.days - 7), MISSING_CELLS, replace=False):
        table.iloc[row, rng.integers(table.shape[1])] = np.nan
    return table


def truth_of(site: Site) -> dict[str, dict[str, float]]:
    figures = headline_figures(Parameters.from_values(np.array(site.values), LONGEST_STAY), np.array([1.0, 0, 0]))
    return {
        "parameters": dict(zip(PARAMETER_NAMES, site.values, strict=True)),
        "quantities": {name: round(float(draws[0]), 4) for name, draws in figures.items()},
    }


def main() -> None:
    for key, site in SITES.items():
        (FOLDER / f"synthetic_{key}.csv").write_bytes(tidy_csv(counts_of(site)))
    truth = {"longest_stay": LONGEST_STAY} | {key: truth_of(site) for key, site in SITES.items()}
    (FOLDER / "truth.json").write_text(json.dumps(truth, indent=1) + "\n", encoding="utf-8")

    project = project_of(fit(example_counts("region")))
    ready = ready_scenarios()
    project = project.changed(
        capacity=(
            Capacity(series="icu", name="normal", beds=120),
            Capacity(series="icu", name="surge", beds=160),
            Capacity(series="ward", beds=750),
            Capacity(series="ventilator", beds=90),
        ),
        scenarios=(ready["admissions-down-50"], ready["recovery-25-shorter"]),
        track_record=backtest(Checked(project)),
    )
    save_project(project, FOLDER / "synthetic_region.aced")


if __name__ == "__main__":
    main()
