"""A what-if: some changes under a name, with what they cost."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from aced.errors import InputError
from aced.forecast.changes import AnyChange, Change, schedule_of
from aced.forecast.site_fit import SiteFit

BASELINE = "baseline"
LARGEST_ADMISSIONS_FACTOR = 10_000  # of all changes together; far more would overflow the counts
MOST_CHANGES = 2000  # in a scenario that is read or run; a stored project may hold more, and still opens
MOST_STAY_CHANGES = 300  # in one that is run: each lengthens the table of stays that the next works on


class Scenario(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, serialize_by_alias=True)

    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=120, pattern=r"\S")]
    source: Annotated[str, Field(max_length=2000)] = ""  # where its figures come from
    changes: Annotated[tuple[AnyChange, ...], Field(validation_alias="change", serialization_alias="change")] = ()
    cost: Annotated[float, Field(ge=-1e12, le=1e12)] = 0  # of the measure itself, once
    cost_per_day: Annotated[float, Field(ge=-1e12, le=1e12)] = 0  # and for each day from its first change
    # For the winter plan: the percent of its effect that is counted on, and whole-time staff beside its beds' nurses.
    likelihood: Annotated[float, Field(ge=0, le=100)] = 100
    staff: Annotated[float, Field(ge=0, le=100_000)] = 0

    def first_day(self, first_fitted: pd.Timestamp, last_fitted: pd.Timestamp) -> pd.Timestamp:
        """The first day to report on: the day after the data, or the start of a change before that."""
        starts = [change.first_day(last_fitted) for change in self.changes]
        for number, start in enumerate(starts, 1):
            if start < first_fitted:
                raise InputError(
                    f'Scenario "{self.name}", change {number}: it starts on {start:%Y-%m-%d}, before the first fitted '
                    f"day ({first_fitted:%Y-%m-%d}). Start it later, or fit again on the last "
                    f"{(last_fitted - start).days + 1} days or up to an earlier date."
                )
        return min([last_fitted + pd.Timedelta(days=1), *starts])

    def is_outrun_by(self, site: SiteFit) -> bool:
        """Whether a change starts before it could, as when newer data have moved the fitted days on."""
        return any(change.first_day(site.last_day) < change.earliest_start(site) for change in self.changes)

    def by_group(self, site: SiteFit, dates: pd.DatetimeIndex) -> dict[str | None, tuple[Change, ...]]:
        """The changes that bear on each group, with their starts as dates. None stands for the site itself."""
        require_few_changes(f'Scenario "{self.name}"', len(self.changes))
        changes: dict[str | None, tuple[Change, ...]] = defaultdict(tuple)
        for number, change in enumerate(self.changes, 1):
            try:
                moved = change.dated(site.last_day).moves(site)
            except InputError as error:
                raise InputError(f'Scenario "{self.name}", change {number}: {error}') from None
            for group, own in moved.items() if not change.changes_nothing else ():
                changes[group] += (own,)
        for schedule in (schedule_of(own, dates) for own in changes.values()):
            if len(schedule.stays) > MOST_STAY_CHANGES:
                raise InputError(
                    f'Scenario "{self.name}": has {len(schedule.stays):,} changes of stay, and the limit is '
                    f"{MOST_STAY_CHANGES}. Merge or remove some."
                )
            if (schedule.admissions > LARGEST_ADMISSIONS_FACTOR).any():
                raise InputError(
                    f'Scenario "{self.name}": its changes multiply admissions by more than '
                    f"{LARGEST_ADMISSIONS_FACTOR:,}. Remove some, or make them smaller."
                )
        return changes


NO_CHANGE = Scenario(name=BASELINE)


def require_few_changes(place: str, changes: int) -> None:
    if changes > MOST_CHANGES:
        raise InputError(f"{place}: has {changes:,} changes, and the limit is {MOST_CHANGES:,}. Merge or remove some.")


def check_names(scenarios: Sequence[Scenario]) -> None:
    """Results are told apart by name."""
    names = [BASELINE]
    for scenario in scenarios:
        if scenario.name in names:
            taken = "the forecast without changes" if scenario.name == BASELINE else "another scenario"
            raise InputError(f'The name "{scenario.name}" belongs to {taken}. Give this scenario a name of its own.')
        names.append(scenario.name)
