"""Make the synthetic whole hospital that the dashboard opens on: three viruses among all patients, over three winters.

Run it from the top of the checkout: python sample_data/make_winter.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts import calendar
from aced.counts.checking import up_to
from aced.forecast.changes import Free, Planned
from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.series import sum_of_outputs
from aced.workflow import (
    Checked,
    Escalation,
    Project,
    Resources,
    Scenario,
    Step,
    fit_project,
    save_project,
    with_record,
)
from aced.workflow.backtest import backtest
from aced.workflow.examples import example_groups

FOLDER = Path(__file__).parent
DATES = pd.date_range("2022-06-01", "2024-12-14", name="date")
FIRST_DAY = "2022-08-07"
ADMISSION_WEEKDAYS = np.array([1.1, 1.08, 1.05, 1.03, 1.02, 0.88, 0.84])
BEDS_OPEN, ICU_BEDS_OPEN = 1200, 104
OTHERS, OTHERS_IN_ICU, OTHERS_STAY = 1065, 75, 5.5
STEPS = (
    Step(name="Ward 9", beds=28, notice_days=3, cost_per_day=11_000, action="Book bank staff for Ward 9."),
    Step(name="the day unit", beds=24, notice_days=7, cost_per_day=14_000, action="Move day cases to the clinic."),
    Step(name="theatre recovery", series="icu", beds=8, notice_days=2, action="Call in the anaesthetic rota."),
)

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
    Scenario(
        name="Free 30 beds by moving patients on",
        cost_per_day=4500,
        changes=(Free(beds=30, start_in_days=9, ramp_days=7),),
    ),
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

    habits = calendar.habits_of("GB")
    course = 1 + calendar.christmas(DATES) + calendar.season(DATES, habits.season) + wander(0.008, 60)
    beds = OTHERS * (course + np.take(habits.weekdays, DATES.day_of_week) + wander(0.012, 4))
    icu = OTHERS_IN_ICU * (course + wander(0.045, 4))
    admitted = rng.poisson((beds - viruses["hospital"] / 2) / OTHERS_STAY * ADMISSION_WEEKDAYS[DATES.day_of_week])
    in_bed, opened = within_walls(beds + viruses["hospital"] / 2, BEDS_OPEN, "hospital")
    in_icu, icu_opened = within_walls(icu + viruses["icu"] / 2, ICU_BEDS_OPEN, "icu")
    return pd.DataFrame({"admissions": admitted + viruses["admissions"], "hospital": in_bed, "icu": in_icu}).assign(
        beds_open=BEDS_OPEN + opened + icu_opened, icu_beds_open=ICU_BEDS_OPEN + icu_opened, escalation_beds_open=opened
    )


def within_walls(demand: pd.Series, beds: int, series: str) -> tuple[pd.Series, pd.Series]:
    """Those in bed, and the further beds open. A step opens on the day it is needed, and stays open for a week."""
    opened, lately = 0 * demand, demand.rolling(7, min_periods=1).max()
    for step in (step for step in STEPS if step.series == series):
        opened += step.beds * (lately > beds + opened)
    room = 0.8 * beds**0.5
    beyond = (demand - (beds + opened - room)).clip(lower=0)
    return demand - beyond + room * np.tanh(beyond / room), opened


def main() -> None:
    rng = np.random.default_rng(4)
    groups = {name: virus(name, rng) for name in VIRUSES}
    groups["all"] = everyone(sum(groups.values()), rng)
    table = pd.concat({name: each[FIRST_DAY:] for name, each in groups.items()}, names=["group"]).swaplevel()
    table.round().astype("Int64").to_csv(FOLDER / "synthetic_winter.csv", lineterminator="\n", encoding="utf-8")

    # Last week's data go first, so that the Overview can say what changed since.
    now = example_groups("winter")
    last_week = [up_to(counts, DATES[-8]) for counts in now]
    project = fit_project(fit_project(Project.start(*last_week, escalation=Escalation(steps=STEPS))).with_counts(*now))
    project = with_record(project, backtest(Checked(project)))
    save_project(
        replace(project, scenarios=SCENARIOS, resources=Resources(planned_share=12, planned_stay_days=4)),
        FOLDER / "synthetic_winter.aced",
    )


if __name__ == "__main__":
    main()
