"""The bed bridge: from the beds that a month needs, through what each scheme closes, to what is left."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.decisions.capacity import Capacity
from aced.decisions.resources import Resources
from aced.forecast.changes import schedule_of
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.intervals import quantiles_of


class Beds(NamedTuple):
    """Of one kind."""

    series: str
    capacity: Capacity | None
    target: float  # the percent of them that are meant to be full

    def needed_for(self, patients: float) -> int:
        return math.ceil(round(100 * patients / self.target, 6))


@dataclass(frozen=True)
class Month:
    """Of one winter and one kind of bed, on the day when beds are tightest. A gap below 0 is beds to spare."""

    first_day: pd.Timestamp
    last_day: pd.Timestamp
    patients: int  # on that day, which is its busiest unless beds open or close in the month
    needed: int
    open: int  # 0 where no capacity is given
    in_full: dict[str, int]  # the beds that each scheme closes, if it is delivered whole
    closed: dict[str, int]  # and as far as it is likely to be

    @property
    def gap(self) -> int:
        return self.needed - self.open

    @property
    def left(self) -> int:
        return self.gap - sum(self.closed.values())


class Cost(NamedTuple):
    """Of one scheme in one month, or of opening beds for what is left."""

    ward_beds: int  # the most that it has open
    icu_beds: int
    ward_bed_days: int
    icu_bed_days: int
    days: int  # on which it runs
    once: float
    nurses: int  # on each shift, for its beds
    posts: float  # whole-time, for those nurses and any staff of its own
    money: float


def months_of(days: pd.DatetimeIndex) -> list[pd.DatetimeIndex]:
    months = days.to_period("M")
    return [days[months == month] for month in months.unique()]


def bridge(
    patients_with: Callable[[Scenario], np.ndarray],
    dates: pd.DatetimeIndex,
    months: Sequence[pd.DatetimeIndex],
    beds: Beds,
    schemes: Sequence[Scenario],
) -> list[Month]:
    """`patients_with` gives paths (day, draw) on `dates`, which begin the day after the data."""
    rows = [dates.get_indexer(month) for month in months]
    open_now = beds.capacity.open_on(dates) if beds.capacity else np.zeros(len(dates))

    def gaps(scenario: Scenario, paths: np.ndarray) -> np.ndarray:
        opened = open_now + _opened(scenario, dates, beds.series)
        short = 100 * paths.astype(float) / beds.target - (opened.clip(0) if beds.capacity else opened)[:, None]
        return np.array([quantiles_of(short[days].max(axis=0), [0.5])[0] for days in rows])

    def closed_by(among: Sequence[int]) -> np.ndarray:
        scenario = together([schemes[number] for number in among], dates)
        return unchanged - gaps(scenario, patients_with(scenario))

    patients = patients_with(NO_CHANGE)
    unchanged = gaps(NO_CHANGE, patients)
    shares = shared_out(closed_by, len(schemes))
    result = []
    for number, (month, days) in enumerate(zip(months, rows, strict=True)):
        tightest = days[np.argmax(100 * patients[days].mean(axis=1) / beds.target - open_now[days])]
        in_bed = round((unchanged[number] + open_now[tightest]) * beds.target / 100)
        in_full = {scheme.name: _whole(share[number]) for scheme, share in zip(schemes, shares, strict=True)}
        closed = {scheme.name: _whole(in_full[scheme.name] * scheme.likelihood / 100) for scheme in schemes}
        needed = beds.needed_for(in_bed)
        result.append(Month(month[0], month[-1], in_bed, needed, int(open_now[tightest]), in_full, closed))
    return result


def shared_out(closed_by: Callable[[Sequence[int]], np.ndarray], schemes: int) -> np.ndarray:
    """(scheme, month): shares that add up to what all the schemes close together, whatever their order.

    Each has what it closes alone. What they lose or gain by overlapping goes to those that cause it, in proportion to
    how differently each does alone and beside all the rest. Where schemes overlap only in pairs, and all to one side,
    this is the Shapley value (Shapley 1953), at a cost that grows with their number and not with two to its power.
    """
    every = range(schemes)
    alone = np.array([closed_by([number]) for number in every])
    if schemes < 2:
        return alone
    in_all = closed_by(every)
    beside_the_rest = np.array([in_all - closed_by([each for each in every if each != number]) for number in every])
    weights = np.abs(beside_the_rest - alone) + 1e-9
    return alone + (in_all - alone.sum(axis=0)) * weights / weights.sum(axis=0)


def has_begun(scheme: Scenario, today: pd.Timestamp) -> bool:
    return any(change.first_day(today) <= today for change in scheme.changes)


def still_to_come(running: Scenario, today: pd.Timestamp) -> Scenario:
    """Of a scheme whose effect is in the counts: any part that starts later, and the undoing of each part that ends."""
    changes = [each for each in running.changes if each.first_day(today) > today]
    for each in running.changes:
        last = each.last_day(today)
        if each.first_day(today) <= today and last and last >= today and each.what != "growth":
            size = each.size * (each.reach or 100) / 100
            undone = 10_000 / max(100 + size, 10) - 100 if each.unit == "percent" else -size
            timing = {"start": (last + pd.Timedelta(days=1)).date(), "start_in_days": 1, "ramp_days": 0}
            changes.append(
                each.model_copy(update=timing | {each.unit: undone} | dict.fromkeys(("end", "end_in_days", "reach")))
            )
    return running.model_copy(update={"changes": tuple(changes), "likelihood": 100})


def together(schemes: Sequence[Scenario], dates: pd.DatetimeIndex) -> Scenario:
    today = dates[0] - pd.Timedelta(days=1)
    return Scenario(name="The schemes", changes=tuple(each.dated(today) for one in schemes for each in one.changes))


def costs(
    scheme: Scenario, dates: pd.DatetimeIndex, months: Sequence[pd.DatetimeIndex], resources: Resources
) -> list[Cost]:
    """In full, however likely it is. Unless it has begun, its cost of starting falls in its first month."""
    dated = together([scheme], dates)
    ward, icu = (pd.Series(_opened(dated, dates, series), dates) for series in ("ward", "icu"))
    runs = pd.Series(not dated.changes, dates)
    for change in dated.changes:
        runs[change.first_day(dates[0]) : change.last_day(dates[0])] = True
    first = next((number for number, month in enumerate(months) if runs[month].any()), None)
    first = None if has_begun(scheme, dates[0] - pd.Timedelta(days=1)) else first
    return [
        _cost(ward[month], icu[month], int(runs[month].sum()), scheme.cost * (number == first), scheme, resources)
        for number, month in enumerate(months)
    ]


def cost_of_the_rest(left: int, left_in_icu: int, days: int, resources: Resources) -> Cost:
    """Of opening beds for all that is left, on every day of a month."""
    icu = max(left_in_icu, 0)
    on_wards, in_icu = (pd.Series(each, range(days)) for each in (max(left - icu, 0), icu))
    return _cost(on_wards, in_icu, days, 0, NO_CHANGE, resources)


def _cost(ward: pd.Series, icu: pd.Series, days: int, once: float, scheme: Scenario, resources: Resources) -> Cost:
    in_wards, in_icu = (int(max(each, key=abs)) for each in (ward, icu))
    nurses = resources.whole_nurses(in_wards, in_icu)
    of_beds = ward.sum() * resources.ward_bed_day_cost + icu.sum() * resources.icu_bed_day_cost
    posts, money = resources.posts(nurses) + scheme.staff * (days > 0), once + scheme.cost_per_day * days + of_beds
    return Cost(in_wards, in_icu, int(ward.sum()), int(icu.sum()), days, once, nurses, posts, float(money))


def _opened(scenario: Scenario, dates: pd.DatetimeIndex, series: str) -> np.ndarray:
    of_beds = [change for change in scenario.changes if change.what == "beds"]
    return schedule_of(of_beds, dates).extra_beds.get(series, np.zeros(len(dates)))


def _whole(beds: float) -> int:
    """Halves go away from nought, as in a spreadsheet."""
    return int(math.copysign(math.floor(round(abs(beds), 6) + 0.5), beds))
