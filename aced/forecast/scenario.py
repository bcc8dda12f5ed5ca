"""What-ifs: changes to admissions, stays, the chance of getting worse, and the beds open."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Protocol, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from aced.errors import InputError
from aced.model.flow import StayChange
from aced.model.parameters import STATES
from aced.series import OTHERS, STAGES, BedSeries
from aced.stored import Stored

BASELINE = "baseline"
LARGEST_ADMISSIONS_FACTOR = 10_000  # of all changes together; far more would overflow the counts
MOST_CHANGES = 2000  # in a scenario that is read or run; a stored project may hold more, and still opens
What = Literal["admissions", "stay", "deterioration", "growth", "planned", "beds"]
MOST_STAY_CHANGES = 300  # in one that is run: each lengthens the table of stays that the next works on
Stage = Literal["ward", "icu_off_vent", "ventilator"]
Patients = Literal["recovering", "declining", "all"]
ALL_STAGES: tuple[Stage, ...] = ("ward", "icu_off_vent", "ventilator")


class Change(Stored):
    what: What
    percent: Annotated[float, Field(ge=-100, le=1000, strict=True)] | None = None  # for growth, each week
    days: Annotated[float, Field(ge=-120, le=120, strict=True)] | None = None
    beds: Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True)] | None = None
    series: BedSeries = "ward"  # the kind of beds opened
    group: Annotated[str, Field(min_length=1, max_length=120)] | None = None  # None for every group with a pathway
    patients: Patients = "all"
    stages: Annotated[tuple[Stage, ...], Field(min_length=1)] = ALL_STAGES
    # Where the data lack the patients that a change is about: their percent of other patients' beds, and mean stay.
    share: Annotated[float, Field(gt=0, le=100)] | None = None
    stay_days: Annotated[float, Field(ge=1, le=120)] | None = None
    start: date | None = None
    start_in_days: Annotated[int, Field(ge=-1000, le=1000)] = 1  # 1 is the day after the last fitted one
    ramp_days: Annotated[int, Field(ge=0, le=1000)] = 0

    @model_validator(mode="after")
    def _means_one_thing(self) -> Self:
        sizes = [name for name in ("percent", "days", "beds") if getattr(self, name) is not None]
        allowed = {"stay": ("percent", "days"), "beds": ("beds",)}.get(self.what, ("percent",))
        if len(sizes) != 1 or sizes[0] not in allowed:
            takes = "either percent or days" if self.what == "stay" else allowed[0]
            others = [name for name in sizes if name not in allowed]
            raise ValueError(f"a change of {self.what} takes {takes}" + (f", and not {others[0]}" if others else ""))
        if self.patients != "all" and (self.what != "stay" or self.group == OTHERS):
            raise ValueError("patients is for a change of stay only, in a group that has a pathway")
        if self.what not in ("stay", "deterioration") and set(self.stages) != set(ALL_STAGES):
            raise ValueError(f"a change of {self.what} takes no stages")
        if self.what in ("beds", "planned") and self.group is not None:
            raise ValueError(f"a change of {self.what} takes no group")
        if self.group == OTHERS and self.what not in ("admissions", "stay"):
            raise ValueError("of other patients, only admissions and stay can be changed")
        if (self.share or self.stay_days) and not (self.what == "planned" or self.group == OTHERS):
            raise ValueError('share and stay_days are for planned admissions, or for group = "others"')
        if self.series != "ward" and self.what != "beds":
            raise ValueError("series is for a change of beds only")
        if self.what == "growth" and (self.ramp_days or not -90 <= (self.percent or 0) <= 300):
            raise ValueError("a growth is between -90 and 300 percent a week, and takes no ramp_days")
        if self.start is not None and self.start_in_days != 1:
            raise ValueError("give start or start_in_days, not both")
        return self

    @property
    def changes_nothing(self) -> bool:
        """A growth of 0 is a change: it holds admissions level."""
        return not (self.percent or self.days or self.beds or self.what == "growth")

    def strength(self, dates: pd.DatetimeIndex, last_fitted: pd.Timestamp) -> np.ndarray:
        """How much of the change is in force on each day, from 0 to 1."""
        days_in = np.asarray((dates - self.first_day(last_fitted)).days) + 1
        return np.clip(days_in / max(self.ramp_days, 1), 0, 1)

    def dated(self, last_fitted: pd.Timestamp) -> "Change":
        return self.model_copy(update={"start": self.first_day(last_fitted).date(), "start_in_days": 1})

    def first_day(self, last_fitted: pd.Timestamp) -> pd.Timestamp:
        return pd.Timestamp(self.start) if self.start else last_fitted + pd.Timedelta(days=self.start_in_days)


class Fitted(Protocol):
    @property
    def first_day(self) -> pd.Timestamp: ...
    @property
    def last_day(self) -> pd.Timestamp: ...


class Scenario(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, serialize_by_alias=True)

    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=120, pattern=r"\S")]
    source: Annotated[str, Field(max_length=2000)] = ""  # where its figures come from
    changes: Annotated[tuple[Change, ...], Field(validation_alias="change", serialization_alias="change")] = ()
    cost: Annotated[float, Field(ge=-1e12, le=1e12)] = 0  # of the measure itself, once
    cost_per_day: Annotated[float, Field(ge=-1e12, le=1e12)] = 0  # and for each day from its first change

    def first_day(self, fitted: Fitted) -> pd.Timestamp:
        """The first day to report on: the day after the data, or the start of a change before that."""
        starts = [change.first_day(fitted.last_day) for change in self.changes]
        for number, start in enumerate(starts, 1):
            if start < fitted.first_day:
                raise InputError(
                    f'Scenario "{self.name}", change {number}: it starts on {start:%Y-%m-%d}, before the first fitted '
                    f"day ({fitted.first_day:%Y-%m-%d}). Start it later, or fit again on the last "
                    f"{(fitted.last_day - start).days + 1} days or up to an earlier date."
                )
        return min([fitted.last_day + pd.Timedelta(days=1), *starts])


NO_CHANGE = Scenario(name=BASELINE)


def require_few_changes(place: str, changes: int) -> None:
    if changes > MOST_CHANGES:
        raise InputError(f"{place}: has {changes:,} changes, and the limit is {MOST_CHANGES:,}. Merge or remove some.")


def check_names(scenarios: list[Scenario] | tuple[Scenario, ...]) -> None:
    """Results are told apart by name."""
    names = [BASELINE]
    for scenario in scenarios:
        if scenario.name in names:
            taken = "the forecast without changes" if scenario.name == BASELINE else "another scenario"
            raise InputError(f'The name "{scenario.name}" belongs to {taken}. Give this scenario a name of its own.')
        names.append(scenario.name)


@dataclass(frozen=True, eq=False)
class Schedule:
    """A scenario day by day, as the model takes it."""

    admissions: np.ndarray  # (day,): a factor
    deterioration: np.ndarray  # (day, stage): a factor
    stays: tuple[StayChange, ...]


def schedule(scenario: Scenario, dates: pd.DatetimeIndex, last_fitted: pd.Timestamp) -> Schedule:
    require_few_changes(f'Scenario "{scenario.name}"', len(scenario.changes))
    if (of_stay := sum(change.what == "stay" for change in scenario.changes)) > MOST_STAY_CHANGES:
        raise InputError(
            f'Scenario "{scenario.name}": has {of_stay:,} changes of stay, and the limit is {MOST_STAY_CHANGES}. '
            "Merge or remove some."
        )
    admissions, deterioration, stays = np.ones(len(dates)), np.ones((len(dates), len(STAGES))), []
    for change in scenario.changes:
        strength, size = change.strength(dates, last_fitted), (change.percent or 0) / 100
        if change.what == "admissions":
            admissions *= 1 + strength * size
        elif change.what == "deterioration":
            deterioration[:, np.isin(STAGES, change.stages)] *= 1 + strength[:, None] * size
        elif change.what == "stay" and not change.changes_nothing:
            courses = ("recovering", "declining") if change.patients == "all" else (change.patients,)
            states = tuple(STATES.index(f"{stage}_{course}") for stage in change.stages for course in courses)
            stays.append(StayChange(states, 1 + size, change.days or 0, strength))
    if (admissions > LARGEST_ADMISSIONS_FACTOR).any():
        raise InputError(
            f'Scenario "{scenario.name}": its changes multiply admissions by more than {LARGEST_ADMISSIONS_FACTOR:,}. '
            "Remove some, or make them smaller."
        )
    return Schedule(admissions, deterioration, tuple(stays))
