"""What a project keeps of its forecast when newer data replace it, so as to say what changed."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from aced.decisions.capacity import Capacity, assess
from aced.forecast.prediction import Prediction
from aced.intervals import Interval, quantiles_of
from aced.series import BEDS
from aced.stored import Stored

DAYS_KEPT = 28
_PERCENTILES = tuple((np.arange(100) + 0.5) / 100)


class EarlierForecast(Stored):
    last_day: date  # of its data
    until: date
    admissions: str  # the kind of future admissions that it took
    chances: tuple[tuple[Capacity, Annotated[float, Field(ge=0, le=1)]], ...]
    busiest: dict[str, Annotated[tuple[float, ...], Field(min_length=1)]]  # by kind of bed: percentiles of the peak
    # By kind of bed, for each day ahead: the range of its count, which may be the mean of the week up to it.
    expected: dict[str, tuple[Interval, ...]]
    admitted: dict[str, tuple[float, ...]]  # by group, for each day ahead: the median of all admitted up to it

    def chance_of(self, capacity: Capacity) -> tuple[float, Capacity] | None:
        """That it gave, with the capacity as it then was. For one that was set since, what it would have given."""
        for then, chance in self.chances:
            if (then.series, then.name) == (capacity.series, capacity.name):
                return chance, then
        if capacity.steps or capacity.series not in self.busiest:
            return None
        return float(np.mean(np.array(self.busiest[capacity.series]) > capacity.beds)), capacity


def remember(result: Prediction, capacities: Sequence[Capacity]) -> EarlierForecast:
    kinds = [series for series in BEDS if series in result.hospital.series]
    return EarlierForecast(
        last_day=result.origin.date(),
        until=result.dates[-1].date(),
        admissions=result.outlook.admissions.kind,
        chances=tuple((capacity, assess(result, capacity).chance) for capacity in capacities),
        busiest={each: tuple(quantiles_of(result.of(each).max(axis=0), _PERCENTILES).tolist()) for each in kinds},
        expected={each: _as_counted(result, each) for each in kinds if each in result.latest},
        admitted={
            fit.counts.group: tuple(
                np.median(result.of("admissions", fit.counts.group).cumsum(axis=0), axis=1).tolist()
            )
            for fit in result.hospital.fits
        },
    )


def _as_counted(result: Prediction, series: str) -> tuple[Interval, ...]:
    paths, period = result.of(series)[:DAYS_KEPT], result.hospital.period_of(series)
    means = (paths[max(day + 1 - period, 0) : day + 1].mean(axis=0) for day in range(len(paths)))
    return tuple(Interval.of(each.round()) for each in means)
