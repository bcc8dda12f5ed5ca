"""Stays and outcomes as patient records measure them. Only these summaries and the counts are kept of the records."""

from typing import Annotated

from pydantic import Field

from aced.intervals import Interval
from aced.stored import Stored

FEWEST_PATIENTS = 10  # nothing is kept about fewer
Days = Annotated[float, Field(ge=0, le=10_000)]
Share = Annotated[float, Field(ge=0, le=1)]


class MeasuredStay(Stored):
    patients: Annotated[int, Field(ge=1)]
    mean: tuple[Days, Days, Days]  # as an Interval
    quartiles: tuple[Days, Days, Days]
    # The share who are there for more than 0, 1, 2, ... midnights, as a daily census would count them.
    still_in_bed: Annotated[tuple[Share, ...], Field(min_length=2, max_length=1000)]


class MeasuredStays(Stored):
    patients: Annotated[int, Field(ge=0)]
    not_ended: Annotated[int, Field(ge=0)]
    stays: dict[str, MeasuredStay] = {}  # by unit (hospital, icu, ventilator) or by the model's state
    shares: dict[str, tuple[Share, Share, Share]] = {}  # as Intervals, by the names of the summary's figures

    def figures(self) -> dict[str, Interval]:
        """By the names of the summary's figures."""
        means = {
            f"{name}_stay_mean" if name.endswith(("_declining", "_recovering")) else f"{name}_stay_all_mean": stay.mean
            for name, stay in self.stays.items()
        }
        return {name: Interval(*edges) for name, edges in (means | self.shares).items()}
