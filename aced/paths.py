"""Draws of what lies ahead. All that a planner reads is a function of these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.series import sum_of_outputs


@dataclass(frozen=True, eq=False)
class Paths:
    """Wherever an array has several of the axes (group, series, day, draw), they come in that order."""

    dates: pd.DatetimeIndex
    groups: tuple[str, ...]  # no patient is in two of them
    values: np.ndarray  # the series are admissions, and then the model's outputs
    origin: pd.Timestamp  # the last day of data; a scenario may start before it
    latest: Mapping[str, tuple[pd.Timestamp, float]]  # the last count of each series that the data have

    def of(self, series: str) -> np.ndarray:
        """(day, draw), of all groups together."""
        by_group = [each[0] if series == "admissions" else sum_of_outputs(each[1:], series) for each in self.values]
        return sum(by_group[1:], by_group[0])

    def quantiles(self, series: str, quantile_levels: Sequence[float] = HUB_QUANTILES) -> pd.DataFrame:
        """A row a date."""
        return pd.DataFrame(quantiles_of(self.of(series), quantile_levels), self.dates, list(quantile_levels))

    def days_ahead(self) -> Self:
        """Without the past days that a scenario starting before the origin brings with it."""
        ahead = slice(int((self.dates <= self.origin).sum()), None)
        return replace(self, dates=self.dates[ahead], values=self.values[:, :, ahead])
