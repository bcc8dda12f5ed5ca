"""Whether, when and by how much a forecast passes the beds that there are. All of it comes from whole paths."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from aced.errors import InputError, validating
from aced.intervals import Interval, quantiles_of
from aced.paths import Paths
from aced.series import BedSeries
from aced.stored import Stored

Beds = Annotated[int, Field(ge=0, le=10_000_000)]
USUAL_NAME = "capacity"
LEAST_CHANCE_DATED = 0.05  # below it, the dates would rest on a handful of paths


class DatedBeds(Stored):
    start: date
    beds: Beds


class Capacity(Stored):
    """A number of beds. It is passed on a day with more patients than that."""

    series: BedSeries
    name: Annotated[str, Field(min_length=1, max_length=60)] = USUAL_NAME
    beds: Beds
    steps: tuple[DatedBeds, ...] = ()  # later changes, as when a ward opens
    percent: Annotated[float, Field(gt=0, le=200)] | None = None  # of the beds open in the data, which `beds` follows
    beds_open: Beds | None = None  # what the percent is of

    @property
    def share(self) -> float:
        return (self.percent or 100) / 100

    def patients_in(self, beds: np.ndarray) -> np.ndarray:
        """The most that so many beds may hold, at this share."""
        return np.floor(np.round(beds * self.share, 6))

    def beds_for(self, patients: float) -> int:
        """The fewest to have open, so that these patients are within this share of them."""
        return math.ceil(round(patients / self.share, 6))

    def open_on(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """The beds of which `on` is the share."""
        lines, exactly = self.on(dates), self.beds_open or self.beds_for(self.beds)
        return np.where(lines == self.beds, exactly, np.ceil(np.round(lines / self.share, 6)))

    def with_more(self, beds: int, start: date) -> "Capacity":
        """With so many more open from that day on."""
        days = pd.DatetimeIndex(sorted({start, *(step.start for step in self.steps)}))
        lines = self.patients_in(self.open_on(days) + beds * (days >= pd.Timestamp(start)))
        steps = (DatedBeds(start=day.date(), beds=int(line)) for day, line in zip(days, lines, strict=True))
        return self.model_copy(update={"steps": tuple(steps)})

    def on(self, dates: pd.DatetimeIndex) -> np.ndarray:
        beds = np.full(len(dates), float(self.beds))
        for step in sorted(self.steps, key=lambda step: step.start):
            beds[dates >= pd.Timestamp(step.start)] = step.beds
        return beds

    def on_day(self, day: pd.Timestamp) -> float:
        return float(self.on(pd.DatetimeIndex([day]))[0]) if self.steps else self.beds


@dataclass(frozen=True, eq=False)
class Risk:
    capacity: Capacity
    chance_by: pd.Series  # of having been above the level on some day up to each date
    chance_on: pd.Series  # of being above it on that very date
    already_above: bool  # at the last count, which is before the first date
    first_date: tuple[pd.Timestamp, pd.Timestamp, pd.Timestamp] | None  # early, likely and late, if it is passed
    days_above: Interval
    bed_days_short: Interval
    usual_excess: float  # the patients beyond it, on a day when there are any

    @property
    def chance(self) -> float:
        return float(self.chance_by.iloc[-1])

    @property
    def urgency(self) -> tuple[bool, float, float]:
        """The most pressing capacity is the likeliest to be passed; among near-certain ones, the soonest."""
        return self.already_above, round(self.chance, 2), self.chance_by.mean()

    @property
    def alarm(self) -> float:
        """What colours and alerts go by: a capacity that is passed already counts as certain to be."""
        return 1.0 if self.already_above else self.chance

    @property
    def is_lasting(self) -> bool:
        """Whether it is so sure to be passed, and so often, that the days over it say more than the chance."""
        return self.chance > 0.95 and self.days_above.median >= len(self.chance_by) / 3

    @property
    def first_days(self) -> tuple[pd.Timestamp, pd.Timestamp] | None:
        """The range of the first day above, where there is one worth telling."""
        if self.already_above or self.first_date is None or self.chance < LEAST_CHANCE_DATED:
            return None
        return self.first_date[0], self.first_date[2]


def beds_open_on(paths: Paths, capacity: Capacity) -> np.ndarray:
    """(day,), with any beds that the paths' scenario opens."""
    return np.maximum(capacity.open_on(paths.dates) + paths.extra_beds.get(capacity.series, 0), 0)


def beds_on(paths: Paths, capacity: Capacity) -> np.ndarray:
    """(day,): the patients that they may hold."""
    return capacity.patients_in(beds_open_on(paths, capacity))


def following(capacity: Capacity, open_beds: Mapping[str, float]) -> Capacity:
    """A percent, of the beds that are now open. Where the data no longer say, the last number stands."""
    with suppress(InputError):
        if capacity.percent is not None:
            now = share_of_open(open_beds, capacity.series, capacity.percent)
            return capacity.model_copy(update={"beds": now.beds, "beds_open": now.beds_open})
    return capacity


def share_of_open(open_beds: Mapping[str, float], series: str, percent: float, name: str | None = None) -> Capacity:
    """A capacity that follows the beds open in the data."""
    known = dict(open_beds)
    if {"hospital", "icu"} <= set(known):
        known["ward"] = known["hospital"] - known["icu"]
    if series not in known:
        raise InputError(f"The data do not say how many beds are open ({series}), so give a number, not a percent.")
    with validating("Capacity"):
        name = name or (USUAL_NAME if percent == 100 else f"{percent:g}% full")
        beds_open = round(known[series])
        sizes = {"beds": int(round(beds_open * percent / 100, 6)), "percent": percent, "beds_open": beds_open}
        return Capacity.model_validate({"series": series, "name": name} | sizes)


def beds_to_add(paths: Paths, capacity: Capacity, confidence: float) -> int:
    """The fewest further beds, open from the first day, that keep within it on every day in this share of paths."""
    short = paths.of(capacity.series) / capacity.share - beds_open_on(paths, capacity)[:, None]
    return max(math.ceil(round(quantiles_of(short.max(axis=0), [confidence])[0], 6)), 0)


def shortfall(paths: Paths, capacity: Capacity) -> np.ndarray:
    """(day, draw): patients beyond the beds."""
    return np.maximum(paths.of(capacity.series) - beds_on(paths, capacity)[:, None], 0)


def assess(paths: Paths, capacity: Capacity) -> Risk:
    """Days that are over carry no risk, so `paths` are of the days ahead."""
    short = shortfall(paths, capacity)
    above = short > 0
    passed = np.logical_or.accumulate(above)
    first_days = above.argmax(axis=0)[passed[-1]]
    first_date = None
    if len(first_days):
        early, likely, late = (paths.dates[int(day)] for day in Interval.of(first_days))
        first_date = (early, likely, late)
    latest = paths.latest.get(capacity.series)
    return Risk(
        capacity,
        pd.Series(passed.mean(axis=1), paths.dates),
        pd.Series(above.mean(axis=1), paths.dates),
        latest is not None and latest[1] > capacity.on_day(latest[0]),
        first_date,
        Interval.of(above.sum(axis=0)),
        Interval.of(short.sum(axis=0)),
        float(np.median(short[above])) if above.any() else 0,
    )


def beds_enough(paths: Paths, series: str, confidence: float) -> int:
    """The fewest beds that are enough on every day, in this share of the paths."""
    return int(quantiles_of(paths.of(series).max(axis=0), [confidence])[0])


def peak_date(paths: Paths, series: str) -> pd.Timestamp | None:
    """When the mean path is highest, if it has a true peak."""
    mean = paths.of(series).mean(axis=1)
    day = int(mean.argmax())
    stands_out = mean[day] > 1.05 * max(mean[0], mean[-1]) + 0.5
    return paths.dates[day] if stands_out else None


def fullness(paths: Paths, capacity: Capacity) -> np.ndarray:
    """(day, draw): the patients, as a share of that day's beds open."""
    return paths.of(capacity.series) / beds_open_on(paths, capacity).clip(1)[:, None]
