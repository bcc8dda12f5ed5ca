"""From patients to beds, nurses, money and supplies."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from aced.counts.places import Currency, currencies
from aced.decisions.capacity import Capacity, fullness, shortfall
from aced.decisions.impact import Impact
from aced.forecast.changes import Beds, Change, OfOthers, Planned
from aced.forecast.scenario import Scenario
from aced.intervals import Interval, quantiles_of
from aced.paths import Paths
from aced.series import BEDS, BedSeries
from aced.stored import Stored

HOURS_A_WEEK = 168
BED_COSTS = ("ward_bed_day_cost", "icu_bed_day_cost")
_Ratio = Annotated[float, Field(ge=0.1, le=100)]
_Money = Annotated[float, Field(ge=0, le=1e9)]
_Stay = Annotated[float, Field(ge=1, le=120)]
SOURCES = (
    "Starting values: 5 ward patients for each nurse (California, Title 22 §70217) and 2 in ICU (the same, quoted "
    "second-hand); £345 a day for a bed alone, without treatment (England 2020/21, parliamentary written answer "
    "165361). £720 in ICU is the same share of its £1,881. That, the shifts, hours and leave are ACED's own "
    "assumptions. In another currency these English costs are converted at 2025's rate, so set your own."
)


class Item(Stored):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    per_patient_day: Annotated[float, Field(ge=0, le=1e9)]
    series: BedSeries = "hospital"


class Resources(Stored):
    """The user's own figures. The titles are shown beside them."""

    ward_patients_per_nurse: _Ratio = Field(default=5, title="Ward patients for each nurse")
    icu_patients_per_nurse: _Ratio = Field(default=2, title="ICU patients for each nurse")
    shifts_a_day: Annotated[int, Field(ge=1, le=6, title="Shifts a day")] = 2
    hours_a_week: Annotated[float, Field(ge=1, le=100, title="Hours a week of a whole-time post")] = 37.5
    leave_percent: Annotated[float, Field(ge=0, le=90, title="Percent of those hours on leave")] = 22
    currency: Annotated[str, Field(min_length=1, max_length=8, title="Currency")] = "£"
    ward_bed_day_cost: _Money = Field(default=345, title="Daily cost of a ward bed alone")
    icu_bed_day_cost: _Money = Field(default=720, title="Daily cost of an ICU bed alone")
    # What a lever needs where the data lack it. None until the user says.
    planned_share: Annotated[float, Field(gt=0, le=100)] | None = Field(
        default=None, title="Planned patients' percent of beds"
    )
    planned_stay_days: _Stay | None = Field(default=None, title="Planned patients' mean stay, in days")
    other_stay_days: _Stay | None = Field(default=None, title="Other patients' mean stay, in days")
    items: Annotated[tuple[Item, ...], Field(max_length=30)] = ()

    def completed(self, scenario: Scenario) -> Scenario:
        """With the shares and the stays that are given here, wherever a change has none of its own."""

        def completed(change: Change) -> Change:
            given = {"share": self.planned_share, "stay_days": self.planned_stay_days}
            if not isinstance(change, Planned):
                given = {"stay_days": self.other_stay_days} if isinstance(change, OfOthers) else {}
            return change.model_copy(update={name: getattr(change, name) or value for name, value in given.items()})

        return scenario.model_copy(update={"changes": tuple(map(completed, scenario.changes))})

    def nurses(self, ward: np.ndarray, icu: np.ndarray) -> np.ndarray:
        """On each shift."""
        return ward / self.ward_patients_per_nurse + icu / self.icu_patients_per_nurse

    def nurses_for(self, series: str, beds: float, in_icu: float = 0) -> int:
        """On each shift, for so many beds of one kind. Of all beds, some may be `in_icu`."""
        in_icu = beds if series in ("icu", "ventilator") else min(in_icu, beds)
        return self.whole_nurses(beds - in_icu, in_icu)

    def whole_nurses(self, ward: float, icu: float) -> int:
        """On each shift, rounded up."""
        return math.ceil(round(ward / self.ward_patients_per_nurse + icu / self.icu_patients_per_nurse, 6))

    @property
    def starting_currency(self) -> Currency | None:
        """That in which the costs of beds are ACED's starting ones, whatever the sign. None for the user's own."""
        for currency in sorted(currencies().values(), key=lambda each: each.sign != self.currency):
            starting = starting_resources(currency)
            if all(getattr(self, name) == getattr(starting, name) for name in BED_COSTS):
                return currency
        return None

    def starting_in(self, currency: Currency) -> "Resources":
        """With its sign and its starting costs."""
        starting = starting_resources(currency)
        return self.model_copy(update={name: getattr(starting, name) for name in ("currency", *BED_COSTS)})

    def bed_day_cost(self, series: str) -> float:
        return self.icu_bed_day_cost if series in ("icu", "ventilator") else self.ward_bed_day_cost

    def posts(self, nurses: float) -> int:
        """Whole-time posts that keep so many on every shift."""
        return math.ceil(nurses * HOURS_A_WEEK / (self.hours_a_week * (1 - self.leave_percent / 100)))


USUAL_RESOURCES = Resources()


def starting_resources(currency: Currency) -> Resources:
    """The English costs, converted at its rate."""
    costs = {name: float(f"{getattr(USUAL_RESOURCES, name) * currency.per_pound:.3g}") for name in BED_COSTS}
    return USUAL_RESOURCES.model_copy(update={"currency": currency.sign, **costs})


@dataclass(frozen=True)
class Needs:
    """Over some days ahead, such as a week."""

    first_day: pd.Timestamp
    last_day: pd.Timestamp
    beds: dict[str, int]  # to have open, by kind: enough on the busiest day, at any target and the confidence asked for
    fullness: dict[str, Interval]  # on the busiest day, by kind of bed with a capacity; 1 is full
    nurses: int  # on each shift, for those beds
    shifts: int
    posts: int
    over_capacity: tuple[Interval, ...]  # patient-days, for each capacity
    put_off: Interval | None  # bed-days of those who wait or are put off
    items: dict[str, Interval]


def needs(
    paths: Paths,
    days: slice,
    capacities: Sequence[Capacity],
    targets: Mapping[str, Capacity],
    resources: Resources,
    confidence: float,
) -> Needs:
    """`targets` are the most pressing of the capacities, by kind of bed."""
    dates, put_off = paths.dates[days], paths.put_off("hospital")
    beds = {series: math.ceil(quantiles_of(paths.of(series)[days].max(axis=0), [confidence])[0]) for series in BEDS}
    beds |= {series: target.beds_for(beds[series]) for series, target in targets.items()}
    nurses = resources.nurses_for("hospital", beds["hospital"], beds["icu"])
    used = {item.name: item.per_patient_day * paths.of(item.series)[days].sum(axis=0) for item in resources.items}
    return Needs(
        dates[0],
        dates[-1],
        beds,
        {series: Interval.of(fullness(paths, target)[days].max(axis=0)) for series, target in targets.items()},
        nurses,
        nurses * resources.shifts_a_day * len(dates),
        resources.posts(nurses),
        tuple(Interval.of(shortfall(paths, capacity)[days].sum(axis=0)) for capacity in capacities),
        None if put_off is None else Interval.of(put_off[days].sum(axis=0)),
        {name: Interval.of(amounts) for name, amounts in used.items()},
    )


@dataclass(frozen=True)
class Bill:
    """A scenario less its baseline, draw by draw: what is below 0 is saved."""

    bed_days: Interval  # of patients
    nurse_shifts: Interval  # with those of any beds that it opens
    own_cost: float  # of the measure, with any beds that it opens
    money: Interval  # of that, and of the beds that it fills or empties, other than by putting care off
    averted: Interval  # admissions, likewise
    operations_put_off: int  # planned admissions
    items: dict[str, Interval]


def bill(impact: Impact, priced: Impact, scenario: Scenario, resources: Resources) -> Bill:
    """`priced` is of `to_price(scenario)`."""

    def more(series: str, of: Impact = impact) -> np.ndarray:
        return of.difference(series).sum(axis=0)

    def cost(ward: np.ndarray, icu: np.ndarray) -> np.ndarray:
        return ward * resources.ward_bed_day_cost + icu * resources.icu_bed_day_cost

    changed, ward, icu = impact.scenario, more("ward"), more("icu")
    new_ward, new_icu = (np.sum(changed.extra_beds.get(series, 0)) for series in ("ward", "icu"))
    spans = [(change.first_day(changed.origin), change.last_day(changed.origin)) for change in scenario.changes]
    days = sum(any(first <= day <= (last or day) for first, last in spans) or not spans for day in changed.dates)
    own_cost = scenario.cost + scenario.cost_per_day * days + cost(new_ward, new_icu)
    return Bill(
        Interval.of(ward + icu),
        Interval.of(
            resources.shifts_a_day * resources.nurses(more("ward", priced) + new_ward, more("icu", priced) + new_icu)
        ),
        float(own_cost),
        Interval.of(cost(more("ward", priced), more("icu", priced)) + own_cost),
        Interval.of(-more("admissions", priced)),
        max(round(np.median(more("admissions", priced) - more("admissions"))), 0),
        {item.name: Interval.of(item.per_patient_day * more(item.series)) for item in resources.items},
    )


def to_price(scenario: Scenario) -> Scenario:
    """Without the care that it puts off, which is no saving, and without its beds, which are paid for full or empty."""
    changes = tuple(each for each in scenario.changes if not (each.puts_off_care() or isinstance(each, Beds)))
    return scenario.model_copy(update={"changes": changes})
