"""Numbers, chances and dates as people say them. All of it is plain text."""

import re
from datetime import date

from aced.intervals import Interval
from aced.phrases import about as about
from aced.phrases import chance as chance
from aced.phrases import day as day
from aced.phrases import listed as listed
from aced.phrases import plural as plural
from aced.series import BED_NAMES as BED_NAMES
from aced.series import group_label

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


def short_day(when: date) -> str:
    return f"{when.day} {when:%b}"


def full_day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def days_between(first: date, last: date, short: bool = False) -> str:
    """Such as 2 to 14 January."""
    name = short_day if short else day
    if first == last:
        return name(last)
    return f"{first.day if (first.year, first.month) == (last.year, last.month) else name(first)} to {name(last)}"


def count(value: float) -> str:
    """A number that was counted or set, in full."""
    return f"{round(value):,}"


def signed(value: float) -> str:
    return f"+{about(value)}" if round(value) > 0 else about(value)


def span(interval: Interval) -> str:
    return f"{about(interval.low)} to {about(interval.high)}"


def estimate(interval: Interval) -> str:
    return about(interval.median) if interval.low == interval.high else f"{about(interval.median)} ({span(interval)})"


def change(interval: Interval) -> str:
    if interval.low == interval.high == 0:
        return "no change"
    if signed(interval.low) == signed(interval.high):
        return signed(interval.median)
    return f"{signed(interval.median)} ({signed(interval.low)} to {signed(interval.high)})"


def adding_up(before: float, after: float, difference: Interval) -> tuple[str, str, str]:
    """Two middle estimates and the gap between them, rounded alike so that a reader's subtraction comes out."""
    sizes = (len(str(round(max(abs(before), abs(after))))) - 3, len(str(round(abs(after - before)))) - 2)
    digits = -max(min(sizes), 0)
    first, second, low, high = (round(round(each), digits) for each in (before, after, difference.low, difference.high))
    gap = second - first
    least, middle, most = (
        f"{each:+,}".replace("-", "−") if each else "0" for each in (min(low, gap), gap, max(high, gap))
    )
    said = ("no change" if not gap else middle) if least == most else f"{middle} ({least} to {most})"
    return f"{first:,}", f"{second:,}", said


def chance_short_of(probability: float, wanted: float) -> str:
    """A chance that is less than the one wanted, and must not be rounded up to it."""
    return chance(min(probability, (round(100 * wanted) - 1) / 100))


def likelihood(probability: float) -> str:
    percent = round(100 * probability)
    scale = ((90, "very likely"), (60, "likely"), (40, "about as likely as not"), (10, "fairly unlikely"))
    word = next((word for lowest, word in scale if percent >= lowest), "very unlikely")
    return f"{'unlikely' if 10 <= percent <= 25 else word} ({chance(probability)})"


def unbroken(cell: object) -> str:
    """For a table, where a line may break before a range in brackets but not inside it."""
    return re.sub(
        r"\([^()]{0,4}\d[^()]{0,12} to [^()]{1,16}\)", lambda found: found[0].replace(" ", "\u00a0"), str(cell)
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def whose(group: str) -> str:
    """A group's name inside a sentence."""
    label = group_label(group)
    return label if label[:2].isupper() or label == group else label[:1].lower() + label[1:]


def bed_unit(series: str) -> str:
    return "ventilator" if series == "ventilator" else "bed"


def bed_noun(series: str) -> str:
    return {"hospital": "bed", "ward": "ward bed", "icu": "ICU bed", "ventilator": "ventilator"}[series]


def percent_full(fullness: Interval) -> str:
    low, middle, high = (f"{each:.0%}" for each in fullness)
    return middle if low == high else f"{middle} ({low} to {high})"
