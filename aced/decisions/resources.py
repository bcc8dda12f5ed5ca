"""From patients to beds, nurses, money and supplies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from aced.decisions.capacity import Capacity, shortfall
from aced.decisions.impact import Impact
from aced.forecast.changes import Change, OfOthers, Planned
from aced.forecast.scenario import Scenario
from aced.intervals import Interval, quantiles_of
from aced.paths import Paths
from aced.series import BEDS, BedSeries
from aced.stored import Stored

HOURS_A_WEEK = 168
_Ratio = Annotated[float, Field(ge=0.1, le=100)]
_Money = Annotated[float, Field(ge=0, le=1e9)]
_Stay = Annotated[float, Field(ge=1, le=120)]
SOURCES = (
    "Starting values: 5 ward patients for each nurse (California, Title 22 §70217) and 2 in ICU (the same, quoted "
    "second-hand); £901 a bed-day and £1,881 in critical care (England 2020/21, parliamentary written answer 165361), "
    "which are average costs, not what an empty bed saves. Shifts, hours and leave are ACED's own assumptions."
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
    ward_bed_day_cost: _Money = Field(default=901, title="Cost of a ward bed-day")
    icu_bed_day_cost: _Money = Field(default=1881, title="Cost of an ICU bed-day")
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

    def nurses_for(self, series: str, beds: float) -> int:
        """On each shift, for so many more beds of one kind."""
        ratio = self.icu_patients_per_nurse if series in ("icu", "ventilator") else self.ward_patients_per_nurse
        return math.ceil(beds / ratio)

    def posts(self, nurses: float) -> int:
        """Whole-time posts that keep so many on every shift."""
        return math.ceil(nurses * HOURS_A_WEEK / (self.hours_a_week * (1 - self.leave_percent / 100)))


USUAL_RESOURCES = Resources()


@dataclass(frozen=True)
class Week:
    first_day: pd.Timestamp
    last_day: pd.Timestamp
    beds: dict[str, int]  # to have open, by kind: enough on its busiest day, with the confidence asked for
    nurses: int  # on each shift, likewise
    posts: int
    over_capacity: tuple[Interval, ...]  # patient-days, for each capacity
    put_off: Interval | None  # bed-days of other patients' care
    items: dict[str, Interval]


def weekly_needs(paths: Paths, capacities: Sequence[Capacity], resources: Resources, confidence: float) -> list[Week]:
    """For each seven days ahead. The last week may be short."""
    nurses = resources.nurses(paths.of("ward"), paths.of("icu"))
    short = [shortfall(paths, capacity) for capacity in capacities]

    def enough(daily: np.ndarray) -> int:
        return math.ceil(quantiles_of(daily.max(axis=0), [confidence])[0])

    weeks = []
    for first in range(0, len(paths.dates), 7):
        days = slice(first, first + 7)
        used = {item.name: item.per_patient_day * paths.of(item.series)[days].sum(axis=0) for item in resources.items}
        weeks.append(
            Week(
                paths.dates[first],
                paths.dates[days][-1],
                {series: enough(paths.of(series)[days]) for series in BEDS},
                enough(nurses[days]),
                resources.posts(enough(nurses[days])),
                tuple(Interval.of(each[days].sum(axis=0)) for each in short),
                None if paths.put_off is None else Interval.of(paths.put_off[days].sum(axis=0)),
                {name: Interval.of(amounts) for name, amounts in used.items()},
            )
        )
    return weeks


@dataclass(frozen=True)
class Bill:
    """A scenario less its baseline, draw by draw: what is below 0 is saved."""

    bed_days: Interval  # of patients
    nurse_shifts: Interval  # with those of any beds that it opens
    own_cost: float  # of the measure, with any beds that it opens
    money: Interval  # of both
    items: dict[str, Interval]


def bill(impact: Impact, scenario: Scenario, resources: Resources) -> Bill:
    def more(series: str) -> np.ndarray:
        return impact.difference(series).sum(axis=0)

    def cost(ward: np.ndarray, icu: np.ndarray) -> np.ndarray:
        return ward * resources.ward_bed_day_cost + icu * resources.icu_bed_day_cost

    changed, ward, icu = impact.scenario, more("ward"), more("icu")
    new_ward, new_icu = (np.sum(changed.extra_beds.get(series, 0)) for series in ("ward", "icu"))
    start = min((change.first_day(changed.origin) for change in scenario.changes), default=changed.dates[0])
    own_cost = scenario.cost + scenario.cost_per_day * int((changed.dates >= start).sum()) + cost(new_ward, new_icu)
    return Bill(
        Interval.of(ward + icu),
        Interval.of(resources.shifts_a_day * resources.nurses(ward + new_ward, icu + new_icu)),
        float(own_cost),
        Interval.of(cost(ward, icu) + own_cost),
        {item.name: Interval.of(item.per_patient_day * more(item.series)) for item in resources.items},
    )
