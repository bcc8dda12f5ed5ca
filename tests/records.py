"""Synthetic patient records, from a hospital that shares no code and no shape of stay with ACED's model."""

import numpy as np
import pandas as pd

FIRST = pd.Timestamp("2025-01-06")
MEANS = {
    "ward_declining": 2.0,
    "icu_off_vent_declining": 1.5,
    "ventilator_declining": 8.0,
    "ventilator_recovering": 7.0,
    "icu_off_vent_recovering": 3.5,
    "ward_recovering": 6.0,
}
PLACES = ("Ward 7", "ICU", "ICU, ventilated")
ICU_SHARE, VENTILATED_OF_ICU, DEAD_OF_VENTILATED = 0.3, 0.5, 0.4
_VENTILATOR = 0.4 * 8.0 + 0.6 * 7.0
_ICU = 0.5 * 3.5 + 0.5 * (1.5 + _VENTILATOR + 0.6 * 3.5)
TRUTH = {f"{state}_stay_mean": mean for state, mean in MEANS.items()} | {
    "ventilator_stay_all_mean": _VENTILATOR,
    "icu_stay_all_mean": _ICU,
    "hospital_stay_all_mean": 0.7 * 6.0 + 0.3 * (2.0 + _ICU + 0.8 * 6.0),
    "icu_share": 0.3,
    "ventilator_share": 0.15,
    "death_share": 0.06,
    "ventilator_death_share": 0.4,
}


def moves(admissions, seed=0, longer=lambda day: 1.0, icu_share=lambda day: ICU_SHARE):
    """A row for each move of these many patients a day from FIRST on, followed until all have left."""
    rng, rows = np.random.default_rng(seed), []
    for number, day in enumerate(np.repeat(np.arange(len(admissions)), rng.poisson(admissions))):
        peak = (rng.random() < icu_share(day)) * (1 + (rng.random() < VENTILATED_OF_ICU))
        dies = peak == 2 and rng.random() < DEAD_OF_VENTILATED
        states = [0, 1, 2] if dies else [*range(peak), *range(5 - peak, 6)]
        time = day + rng.random()
        for state in states:
            stay = rng.gamma(2, list(MEANS.values())[state] / 2) * (longer(day) if state == 5 else 1)
            place = PLACES[min(state, 5 - state)]
            rows.append((f"ZQ{number:06d}", place, time, time + stay, "Died" if dies else "Home"))
            time += stay
    table = pd.DataFrame(rows, columns=["Encounter ID", "Ward", "In", "Out", "Outcome"])
    return table.assign(**{edge: FIRST + pd.to_timedelta(table[edge], "D").dt.floor("min") for edge in ("In", "Out")})


def day(number):
    return FIRST + pd.Timedelta(days=number)


def taken_on(table, number):
    """As the hospital's system would give it as this day begins."""
    is_open = table.groupby("Encounter ID")["Out"].transform("max") >= day(number)
    table = table.assign(Out=table["Out"].mask(table["Out"] >= day(number)), Outcome=table["Outcome"].mask(is_open))
    return table[table["In"] < day(number)]


def as_stays(table):
    """A row a stay, with dates only."""
    by_stay = table.groupby("Encounter ID")
    stays = by_stay.agg(admitted=("In", "min"), discharged=("Out", "max"), outcome=("Outcome", "last"))
    stays["discharged"] = stays["discharged"].mask(by_stay["Out"].count() < by_stay.size())
    return stays.assign(admitted=stays["admitted"].dt.floor("D"), discharged=stays["discharged"].dt.floor("D"))


def in_bed(table, date, places=PLACES):
    """At the end of that day."""
    midnight = date + pd.Timedelta(days=1)
    return int(((table["In"] < midnight) & ~(table["Out"] < midnight) & table["Ward"].isin(places)).sum())
