"""Make the synthetic whole hospital that the dashboard opens on: three viruses among all patients, over three winters.

Run it from the top of the checkout: python sample_data/make_winter.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from aced.admissions.steady import WEEKDAYS
from aced.counts import calendar
from aced.counts.checking import up_to
from aced.forecast.changes import Beds, Planned
from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.series import sum_of_outputs
from aced.workflow import Checked, Project, Resources, Scenario, fit_project, save_project, with_record
from aced.workflow.backtest import backtest
from aced.workflow.examples import example_groups

FOLDER = Path(__file__).parent
DATES = pd.date_range("2022-06-01", "2024-12-14", name="date")
FIRST_DAY = "2022-08-07"
ADMISSION_WEEKDAYS = np.array([1.1, 1.08, 1.05, 1.03, 1.02, 0.88, 0.84])
BEDS_OPEN, ICU_BEDS_OPEN = 1200, 104
OTHERS, OTHERS_IN_ICU, OTHERS_STAY = 1040, 72, 5.5

# Admissions a day between waves; each wave's peak, height and width in days; the 17 parameters.
VIRUSES = {
    "flu": (
        0.3,
        (("2022-12-27", 38, 17), ("2024-01-20", 24, 24), ("2025-01-12", 44, 23)),
        (0.86, 0.65, 0.6, 0.1, 0.1, 1.2, 1.5, 5, 5, 2, 3.2, 0.3, 0.4, 0.6, 0.6, 0.4, 0.5),
    ),
    "covid": (
        3.5,
        (
            ("2022-12-30", 13, 26),
            ("2023-09-20", 5, 25),
            ("2024-01-05", 10, 24),
            ("2024-08-10", 5, 28),
            ("2025-01-05", 7, 24),
        ),
        (0.86, 0.65, 0.55, 0.15, 0.1, 1.5, 2, 6, 6, 2, 4, 0.3, 0.4, 0.6, 0.6, 0.4, 0.6),
    ),
    "rsv": (
        0.15,
        (("2022-11-25", 9, 22), ("2023-12-12", 8, 23), ("2024-12-26", 9, 24)),
        (0.86, 0.75, 0.7, 0.05, 0.05, 1.2, 1.5, 5, 5, 2, 3.2, 0.3, 0.4, 0.6, 0.6, 0.4, 0.5),
    ),
}
SCENARIOS = (
    Scenario(name="Open 40 beds before Christmas", changes=(Beds(beds=40, start_in_days=9),)),
    Scenario(
        name="Put off half of planned admissions",
        source="Illustrative",
        changes=(Planned(percent=-50, share=12, stay_days=4, start_in_days=16),),
    ),
)


def virus(name: str, rng: np.random.Generator) -> pd.DataFrame:
    calm, waves, values = VIRUSES[name]
    rate = calm + sum(
        height * np.exp(-0.5 * ((DATES - pd.Timestamp(peak)).days / width) ** 2) for peak, height, width in waves
    )
    admissions = rng.poisson(np.asarray(rate) * ADMISSION_WEEKDAYS[DATES.day_of_week])
    inflow = Inflow.into_empty_beds(np.outer([1, 0, 0], admissions))
    outputs = flow.run(Parameters.from_values(np.array(values), 44), inflow, rng).counts[:, 1:, 0]
    censuses = {series: sum_of_outputs(outputs, series) for series in ("hospital", "icu")}
    return pd.DataFrame({"admissions": admissions} | censuses, DATES)


def everyone(viruses: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    def wander(spread: float, days: float) -> np.ndarray:
        steps = pd.Series(rng.normal(0, spread * np.sqrt(2 * days), len(DATES)))
        return steps.ewm(alpha=1 / days, adjust=False).mean().to_numpy()

    course = 1 + calendar.christmas(DATES) + calendar.january(DATES) + wander(0.008, 60)
    beds = OTHERS * (course + WEEKDAYS[DATES.day_of_week] + wander(0.01, 4))
    icu = OTHERS_IN_ICU * (course + wander(0.045, 4))
    admitted = rng.poisson((beds - viruses["hospital"] / 2) / OTHERS_STAY * ADMISSION_WEEKDAYS[DATES.day_of_week])
    columns = {
        "admissions": admitted + viruses["admissions"],
        "hospital": beds + viruses["hospital"] / 2,
        "icu": icu + viruses["icu"] / 2,
    }
    return pd.DataFrame(columns).assign(beds_open=BEDS_OPEN, icu_beds_open=ICU_BEDS_OPEN)


def main() -> None:
    rng = np.random.default_rng(4)
    groups = {name: virus(name, rng) for name in VIRUSES}
    groups["all"] = everyone(sum(groups.values()), rng)
    table = pd.concat({name: each[FIRST_DAY:] for name, each in groups.items()}, names=["group"]).swaplevel()
    table.round().astype("Int64").to_csv(FOLDER / "synthetic_winter.csv", lineterminator="\n", encoding="utf-8")

    # Last week's data go first, so that the Overview can say what changed since.
    now = example_groups("winter")
    last_week = [up_to(counts, DATES[-8]) for counts in now]
    project = fit_project(fit_project(Project.start(*last_week)).with_counts(*now))
    project = with_record(project, backtest(Checked(project)))
    save_project(
        replace(project, scenarios=SCENARIOS, resources=Resources(planned_share=12, planned_stay_days=4)),
        FOLDER / "synthetic_winter.aced",
    )


if __name__ == "__main__":
    main()
