"""The columns that were chosen for a series, and what each series counts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.measures import Measure
from aced.reading.spelling import key

Values = Callable[[Measure], np.ndarray]
COUNTS = {
    "admissions": "patients admitted",
    "hospital": "all patients in bed, ICU included",
    "ward": "patients in bed outside ICU",
    "icu": "patients in ICU, the ventilated included",
    "icu_off_vent": "patients in ICU who are not ventilated",
    "ventilator": "patients on a ventilator",
    "deaths": "deaths in hospital",
    "discharges": "patients discharged",
    "admissions_icu": "the admissions that went straight to ICU",
    "admissions_ventilator": "the admissions that went straight to a ventilator",
    "beds_open": "beds open, ICU included",
    "icu_beds_open": "ICU beds open",
    "escalation_beds_open": "the beds open that are escalation beds",
    "beds_closed": "the beds open that are empty and cannot be used",
    "ready_to_leave": "the patients in bed who are ready to leave",
    "reporting": "the share of hospitals that reported",
}


@dataclass(frozen=True)
class Choice:
    measures: tuple[Measure, ...]  # added up, if several
    why: str
    certain: bool  # named for its series, or by the user or the publisher
    published: bool = False  # as its publisher has it
    guess: bool = False

    @property
    def header(self) -> str:
        return " + ".join(measure.header for measure in self.measures)

    def values(self, values: Values) -> np.ndarray:
        return np.sum([values(measure) for measure in self.measures], axis=0)


def unchosen(measures: list[Measure], chosen: dict[str, Choice]) -> list[Measure]:
    used = {measure for choice in chosen.values() for measure in choice.measures}
    return [measure for measure in measures if measure not in used]


def find_header(header: str, series: str, measures: list[Measure], place: str) -> tuple[Measure, ...]:
    def one(text: str) -> Measure | None:
        exact = (measure for measure in measures if measure.header == text.strip())
        return next(exact, None) or next((measure for measure in measures if key(measure.header) == key(text)), None)

    for texts in ([header], header.split(" + "), header.split("+")):
        if None not in (found := [one(text) for text in texts]):
            return tuple(measure for measure in found if measure)
    there = quote((measure.header for measure in measures), 12)
    raise InputError(f"{place}: has no column {quote([header])} to read as {series}. Its counts are {there}.")
