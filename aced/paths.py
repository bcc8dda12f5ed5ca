"""Draws of what lies ahead. All that a planner reads is a function of these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.series import CENSUS, OUTPUTS, sum_of_outputs

EVENTUAL_DEATHS = "eventual_deaths"  # of each day's admissions, those who will die in hospital, however much later
TRACKS = ("admissions", *OUTPUTS, EVENTUAL_DEATHS)


def series_of(values: np.ndarray, series: str) -> np.ndarray:
    """From an array with the TRACKS on its first axis."""
    if series in TRACKS:
        return values[TRACKS.index(series)]
    return sum_of_outputs(values[TRACKS.index(OUTPUTS[0]) :], series)


@dataclass(frozen=True, eq=False)
class Paths:
    """Wherever an array has several of the axes (group, series, day, draw), they come in that order."""

    dates: pd.DatetimeIndex
    groups: tuple[str, ...]  # no patient is in two of them
    values: np.ndarray  # the series are TRACKS
    origin: pd.Timestamp  # the last day of data; a scenario may start before it
    latest: Mapping[str, tuple[pd.Timestamp, float]]  # the last count of each series that the data have
    extra_beds: Mapping[str, np.ndarray] = field(default_factory=dict, kw_only=True)  # (day,): opened by a scenario
    demand: "Paths | None" = field(default=None, kw_only=True)  # these patients and those put off, if there are walls
    walled: tuple[str, ...] = field(default=(), kw_only=True)  # the kinds of bed that have a wall

    def of(self, series: str, group: str | None = None) -> np.ndarray:
        """(day, draw), of one group or of all together."""
        return series_of(self._total if group is None else self.values[self.groups.index(group)], series)

    @cached_property
    def _total(self) -> np.ndarray:
        return self.values[0] if len(self.groups) == 1 else self.values.sum(axis=0)

    def put_off(self, series: str) -> np.ndarray | None:
        """(day, draw): those who need such a bed and get none. None where no wall is known."""
        return self.demand.of(series) - self.of(series) if self.demand and series in self.walled else None

    def only(self, group: str, latest: Mapping[str, tuple[pd.Timestamp, float]]) -> Self:
        number, demand = self.groups.index(group), self.demand and self.demand.only(group, latest)
        return replace(self, groups=(group,), values=self.values[number : number + 1], latest=latest, demand=demand)

    def by_week(self, series: str, group: str | None = None) -> tuple[pd.DatetimeIndex, np.ndarray]:
        """The last day of each whole seven days after the origin, and (week, draw): flows summed, censuses averaged."""
        first = int((self.dates <= self.origin).sum())
        weeks = (len(self.dates) - first) // 7
        days = self.of(series, group)[first : first + 7 * weeks]
        totals = days.reshape(weeks, 7, days.shape[-1]).sum(axis=1)
        return self.dates[first + 6 :: 7], totals / 7 if series in CENSUS else totals

    def quantiles(self, series: str, quantile_levels: Sequence[float] = HUB_QUANTILES) -> pd.DataFrame:
        """A row a date."""
        return pd.DataFrame(quantiles_of(self.of(series), quantile_levels), self.dates, list(quantile_levels))

    def days_ahead(self) -> Self:
        """Without the past days that a scenario starting before the origin brings with it."""
        if self.dates[0] > self.origin:
            return self
        ahead = slice(int((self.dates <= self.origin).sum()), None)
        return replace(
            self,
            dates=self.dates[ahead],
            values=self.values[:, :, ahead],
            extra_beds={series: beds[ahead] for series, beds in self.extra_beds.items()},
            demand=self.demand and self.demand.days_ahead(),
        )
