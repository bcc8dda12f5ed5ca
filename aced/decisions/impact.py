"""A scenario against its baseline, compared draw by draw and then summed up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aced.decisions.capacity import Capacity, shortfall
from aced.intervals import Interval
from aced.paths import EVENTUAL_DEATHS, Paths


class Contrast(NamedTuple):
    baseline: Interval
    scenario: Interval
    change: Interval  # scenario minus baseline


@dataclass(frozen=True, eq=False)
class Impact:
    """Both run from the scenario's start. Totals count from there, and peaks are those of the days ahead."""

    baseline: Paths
    scenario: Paths

    def highest(self, series: str) -> Contrast:
        return self._contrast(lambda paths: paths.days_ahead().of(series).max(axis=0))

    def days_above(self, capacity: Capacity) -> Contrast:
        return self._contrast(lambda paths: (shortfall(paths.days_ahead(), capacity) > 0).sum(axis=0))

    def bed_days(self, series: str) -> Contrast:
        return self._contrast(lambda paths: paths.of(series).sum(axis=0))

    def deaths(self) -> Contrast:
        """That those admitted on these days will suffer, sooner or later."""
        return self._contrast(lambda paths: paths.of(EVENTUAL_DEATHS).sum(axis=0))

    def difference(self, series: str) -> np.ndarray:
        """(day, draw)"""
        return self.scenario.of(series) - self.baseline.of(series)

    def _contrast(self, figure: Callable[[Paths], np.ndarray]) -> Contrast:
        before, after = figure(self.baseline), figure(self.scenario)
        return Contrast(Interval.of(before), Interval.of(after), Interval.of(after - before))
