"""A scenario against its baseline, compared draw by draw and then summed up."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aced.forecast.capacity import Level, Risk, assess, shortfall
from aced.forecast.paths import Forecast
from aced.inference.intervals import Interval
from aced.series import BEDS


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
class Impact:
    baseline: Forecast
    scenario: Forecast
    highest: dict[str, Contrast]  # by kind of bed
    bed_days: dict[str, Contrast]
    deaths: Contrast
    capacity: tuple[CapacityContrast, ...]


def compare(baseline: Forecast, scenario: Forecast, levels: Sequence[Level] = ()) -> Impact:
    """The two must cover the same days, as those of `forecast_all` do."""
    both = (baseline, scenario)
    paths = {series: [forecast.paths(series) for forecast in both] for series in (*BEDS, "deaths")}
    return Impact(
        baseline,
        scenario,
        {series: Contrast.of(*(each.max(axis=0) for each in paths[series])) for series in BEDS},
        {series: Contrast.of(*(each.sum(axis=0) for each in paths[series])) for series in BEDS},
        Contrast.of(*(each.sum(axis=0) for each in paths["deaths"])),
        tuple(
            CapacityContrast(
                assess(baseline, level),
                assess(scenario, level),
                Contrast.of(*((shortfall(forecast, level) > 0).sum(axis=0) for forecast in both)),
            )
            for level in levels
        ),
    )
