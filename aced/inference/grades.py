"""What a verdict is made of."""

from dataclasses import dataclass
from typing import Literal

Grade = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
# The figures that are checked, as they are named in a sentence.
MAIN_FIGURES = {
    "hospital_stay_all_mean": "{} days in hospital per admission",
    "ward_days_per_admission": "{} ward days per admission",
    "icu_days_per_admission": "{} ICU days per admission",
    "icu_share": "{} of 100 patients reaching ICU",
    "ventilator_share": "{} of 100 patients being ventilated",
    "death_share": "{} of 100 patients dying",
}


@dataclass(frozen=True)
class Check:
    name: str  # "follows_<series>", "assumptions", "agreement", "data" or "basis"
    grade: Grade
    text: str
    advice: str = ""  # what to try; empty for a good check
    fault: str = ""  # a clause for the headline; empty for a good check


def grade_of(value: float, limits: tuple[float, float]) -> Grade:
    return GRADES[sum(bool(value > limit) for limit in limits)]
