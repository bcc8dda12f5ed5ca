"""A scenario against its baseline, compared draw by draw and then summed up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from aced.decisions.capacity import Capacity, Risk, assess, shortfall
from aced.intervals import Interval
from aced.paths import EVENTUAL_DEATHS, Paths
from aced.series import BEDS

Compared = TypeVar("Compared", bound=Paths)


class Contrast(NamedTuple):
    baseline: Interval
    scenario: Interval
    change: Interval  # scenario minus baseline

    @classmethod
    def of(cls, baseline: np.ndarray, scenario: np.ndarray) -> "Contrast":
        return cls(Interval.of(baseline), Interval.of(scenario), Interval.of(scenario - baseline))


@dataclass(frozen=True, eq=False)
class CapacityContrast:
    baseline: Risk
    scenario: Risk
    days_above: Contrast


@dataclass(frozen=True, eq=False)
class Impact(Generic[Compared]):
    baseline: Compared
    scenario: Compared
    highest: dict[str, Contrast]  # by kind of bed
    bed_days: dict[str, Contrast]
    deaths: Contrast  # that those admitted on these days will suffer, sooner or later
    capacity: tuple[CapacityContrast, ...]


def compare(baseline: Compared, scenario: Compared, capacities: Sequence[Capacity] = ()) -> Impact[Compared]:
    """The two must cover the same days, as those of `forecast_all` do."""
    both = (baseline, scenario)
    paths = {series: [forecast.of(series) for forecast in both] for series in (*BEDS, EVENTUAL_DEATHS)}
    return Impact(
        baseline,
        scenario,
        {series: Contrast.of(*(each.max(axis=0) for each in paths[series])) for series in BEDS},
        {series: Contrast.of(*(each.sum(axis=0) for each in paths[series])) for series in BEDS},
        Contrast.of(*(each.sum(axis=0) for each in paths[EVENTUAL_DEATHS])),
        tuple(
            CapacityContrast(
                assess(baseline, capacity),
                assess(scenario, capacity),
                Contrast.of(*((shortfall(forecast, capacity) > 0).sum(axis=0) for forecast in both)),
            )
            for capacity in capacities
        ),
    )
