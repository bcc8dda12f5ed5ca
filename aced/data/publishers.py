"""What some publishers' columns mean, where their names do not say. The files go through the same reader as any."""

from collections.abc import Iterable
from dataclasses import dataclass

from aced.data.spelling import key


@dataclass(frozen=True)
class Publisher:
    name: str
    columns: dict[str, tuple[str, str]]  # series -> its header, and what to know about it
    previous_day: tuple[str, ...] = ()  # series
    deaths_outside_hospital: bool = False
    first_admissions_are_placeholder: bool = False
    signature: tuple[str, ...] = ("admissions", "hospital")  # the series whose headers give the publisher away

    def series_of(self, header: str) -> str | None:
        return next((series for series, (known, _) in self.columns.items() if key(known) == key(header)), None)


PUBLISHERS = (
    Publisher(
        "the US Department of Health and Human Services",
        {
            "admissions": ("previous_day_admission_adult_covid_confirmed", "confirmed adults admitted"),
            "hospital": ("total_adult_patients_hospitalized_confirmed_covid", "confirmed adults in bed, ICU included"),
            "icu": ("staffed_icu_adult_patients_confirmed_covid", "confirmed adults in ICU"),
            "deaths": ("deaths_covid", "deaths in hospital, of all ages, suspected cases included"),
        },
        previous_day=("admissions", "deaths"),
    ),
    Publisher(
        "The COVID Tracking Project",
        {
            "admissions": ("hospitalizedIncrease", "the day's rise in the number ever admitted"),
            "hospital": ("hospitalizedCurrently", "patients in bed, ICU included"),
            "icu": ("inIcuCurrently", "patients in ICU"),
            "ventilator": ("onVentilatorCurrently", "patients on a ventilator"),
            "deaths": ("deathIncrease", "all of the state's deaths, in hospital or not"),
        },
        deaths_outside_hospital=True,
    ),
    Publisher(
        "NHS England",
        {
            "admissions": ("Hosp ads & diag", "patients admitted with COVID-19 or found to have it in hospital"),
            "hospital": ("All beds COVID", "confirmed patients in any bed"),
            "ventilator": ("MV beds COVID", "confirmed patients in mechanical ventilation beds"),
        },
    ),
    Publisher(
        "Visani et al. 2021",
        {
            "admissions": ("n_admitted_InGeneralWard", "patients admitted"),
            "hospital": ("n_occupied_beds", "patients in any bed"),
            "ward": ("n_InGeneralWard", "patients on the general ward"),
            "icu": ("n_InICU", "patients in ICU, ventilated or not"),
            "ventilator": ("n_OnVentInICU", "patients on a ventilator"),
            "deaths": ("n_TERMINAL", "all of the state's deaths, in hospital or not"),
            "discharges": ("n_discharged_InGeneralWard", "patients discharged"),
        },
        deaths_outside_hospital=True,
        first_admissions_are_placeholder=True,
    ),
    Publisher(
        "Sciensano",
        {
            "admissions": ("NEW_IN", "patients admitted for COVID-19, without those found positive in hospital"),
            "hospital": ("TOTAL_IN", "patients in bed, ICU included"),
            "icu": ("TOTAL_IN_ICU", "patients in ICU"),
            "ventilator": ("TOTAL_IN_RESP", "patients on a ventilator"),
            "discharges": ("NEW_OUT", "patients discharged"),
        },
        signature=("admissions", "icu", "ventilator"),
    ),
    Publisher(
        "COVID-19 Sledilnik",
        {
            "admissions": ("state.in_hospital.in", "patients admitted"),
            "hospital": ("state.in_hospital", "patients in bed, ICU included"),
            "icu": ("state.icu", "patients in ICU"),
            "ventilator": ("state.critical", "patients on a ventilator"),
            "deaths": ("state.deceased.hospital", "deaths in hospital"),
        },
    ),
)


def recognise(headers: Iterable[str]) -> Publisher | None:
    keys = {key(header) for header in headers}
    return next((p for p in PUBLISHERS if all(key(p.columns[series][0]) in keys for series in p.signature)), None)
