"""Numbers, chances and dates as people say them. All of it is plain text."""

import re
from datetime import date

from aced.intervals import Interval
from aced.phrases import chance as chance
from aced.phrases import day as day
from aced.phrases import listed as listed
from aced.phrases import plural as plural

RANGE_NOTE = "A number is the middle estimate, and the range in brackets holds 9 outcomes in 10."
DEATHS_NOTE = (
    "The deaths in these data include deaths outside hospital, so figures for deaths are too high for a hospital."
)
# What follows "the number of", or a number.
COUNTED = {
    "admissions": "admissions a day",
    "hospital": "patients in hospital",
    "ward": "patients on the ward",
    "icu": "patients in ICU",
    "icu_off_vent": "patients in ICU but not ventilated",
    "ventilator": "patients on a ventilator",
    "deaths": "deaths a day",
    "discharges": "discharges a day",
}
BED_NAMES = {"hospital": "hospital beds", "ward": "ward beds", "icu": "ICU beds", "ventilator": "ventilators"}


def short_day(when: date) -> str:
    return f"{when.day} {when:%b}"


def full_day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def count(value: float) -> str:
    """A number that was counted or set, in full."""
    return f"{round(value):,}"


def about(value: float) -> str:
    """An estimate: whole, and to three figures at most."""
    whole = round(value)
    return f"{round(whole, min(0, 3 - len(str(abs(whole))))):,}".replace("-", "−")


def signed(value: float) -> str:
    return f"+{about(value)}" if round(value) > 0 else about(value)


def span(interval: Interval) -> str:
    return f"{about(interval.low)} to {about(interval.high)}"


def estimate(interval: Interval) -> str:
    return about(interval.median) if interval.low == interval.high else f"{about(interval.median)} ({span(interval)})"


def change(interval: Interval) -> str:
    if interval.low == interval.high == 0:
        return "no change"
    return f"{signed(interval.median)} ({signed(interval.low)} to {signed(interval.high)})"


def likelihood(probability: float) -> str:
    percent = round(100 * probability)
    scale = ((90, "very likely"), (60, "likely"), (40, "about as likely as not"), (10, "fairly unlikely"))
    word = next((word for lowest, word in scale if percent >= lowest), "very unlikely")
    return f"{'unlikely' if 10 <= percent <= 25 else word} ({chance(probability)})"


def unbroken(cell: object) -> str:
    """For a table, where a line may break before a range in brackets but not inside it."""
    return re.sub(r"\([−+\d][^()]{0,12} to [^()]{1,12}\)", lambda found: found[0].replace(" ", "\u00a0"), str(cell))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
