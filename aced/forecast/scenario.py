"""What-ifs: changes to admissions, stays and the chance of getting worse."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from aced.errors import InputError
from aced.inference.window import Window
from aced.model.flow import StayChange
from aced.model.parameters import STATES
from aced.series import STAGES
from aced.stored import Stored

BASELINE = "baseline"
LARGEST_ADMISSIONS_FACTOR = 10_000  # of all changes together; far more would overflow the counts
MOST_CHANGES = 2000  # in a scenario that is read or run; a stored project may hold more, and still opens
Stage = Literal["ward", "icu_off_vent", "ventilator"]
Patients = Literal["recovering", "declining", "all"]
ALL_STAGES: tuple[Stage, ...] = ("ward", "icu_off_vent", "ventilator")


class Change(Stored):
    what: Literal["admissions", "stay", "deterioration"]
    percent: Annotated[float, Field(ge=-100, le=1000, strict=True)] | None = None
    days: Annotated[float, Field(ge=-120, le=120, strict=True)] | None = None
    patients: Patients = "all"
    stages: Annotated[tuple[Stage, ...], Field(min_length=1)] = ALL_STAGES
    start: date | None = None
    start_in_days: Annotated[int, Field(ge=-1000, le=1000)] = 1  # 1 is the day after the last fitted one
    ramp_days: Annotated[int, Field(ge=0, le=1000)] = 0

    @model_validator(mode="after")
    def _means_one_thing(self) -> Self:
        if self.what == "stay":
            if (self.percent is None) == (self.days is None):
                raise ValueError("a change of stay takes either percent or days")
        elif self.percent is None or self.days is not None:
            raise ValueError(f"a change of {self.what} takes percent, and not days")
        elif self.patients != "all":
            raise ValueError("patients is for a change of stay only")
        if self.what == "admissions" and set(self.stages) != set(ALL_STAGES):
            raise ValueError("a change of admissions takes no stages")
        if self.start is not None and self.start_in_days != 1:
            raise ValueError("give start or start_in_days, not both")
        return self

    def first_day(self, last_fitted: pd.Timestamp) -> pd.Timestamp:
        return pd.Timestamp(self.start) if self.start else last_fitted + pd.Timedelta(days=self.start_in_days)


class Scenario(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, serialize_by_alias=True)

    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=120, pattern=r"\S")]
    source: Annotated[str, Field(max_length=2000)] = ""  # where its figures come from
    changes: Annotated[tuple[Change, ...], Field(validation_alias="change", serialization_alias="change")] = ()

    def first_day(self, window: Window) -> pd.Timestamp:
        """The first day to report on: the day after the window, or the start of a change inside it."""
        for number, change in enumerate(self.changes, 1):
            start = change.first_day(window.end)
            if start < window.start:
                raise InputError(
                    f'Scenario "{self.name}", change {number}: it starts on {start:%Y-%m-%d}, before the first fitted '
                    f"day ({window.start:%Y-%m-%d}). Start it later, or fit again with a longer window "
                    f"(--window {(window.end - start).days + 1}) or up to an earlier date (--until)."
                )
        return min([window.end + pd.Timedelta(days=1), *(change.first_day(window.end) for change in self.changes)])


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
    admissions, deterioration, stays = np.ones(len(dates)), np.ones((len(dates), len(STAGES))), []
    for change in scenario.changes:
        days_in = np.asarray((dates - change.first_day(last_fitted)).days) + 1
        strength = np.clip(days_in / max(change.ramp_days, 1), 0, 1)
        size = (change.percent or 0) / 100
        if change.what == "admissions":
            admissions *= 1 + strength * size
        elif change.what == "deterioration":
            deterioration[:, np.isin(STAGES, change.stages)] *= 1 + strength[:, None] * size
        elif size or change.days:
            courses = ("recovering", "declining") if change.patients == "all" else (change.patients,)
            states = tuple(STATES.index(f"{stage}_{course}") for stage in change.stages for course in courses)
            stays.append(StayChange(states, 1 + size, change.days or 0, strength))
    if (admissions > LARGEST_ADMISSIONS_FACTOR).any():
        raise InputError(
            f'Scenario "{scenario.name}": its changes multiply admissions by more than {LARGEST_ADMISSIONS_FACTOR:,}. '
            "Remove some, or make them smaller."
        )
    return Schedule(admissions, deterioration, tuple(stays))
