"""What a project keeps of its forecast when newer data replace it, so as to say what changed."""

from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from aced.decisions.capacity import Capacity
from aced.intervals import Interval
from aced.stored import Stored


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
