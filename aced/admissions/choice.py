"""The choice of future admissions, and the paths that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from aced.admissions.growth import Continuing, Growing
from aced.admissions.history import History, Model
from aced.admissions.learned import WEEKS_EXPLAINED, Learned
from aced.admissions.steady import ARRIVALS
from aced.admissions.supplied import Actual, AdmissionsTable
from aced.stored import Stored

MOST_DAYS_AHEAD = 90
WeeklyPercent = Annotated[float, Field(ge=-90, le=300)]


class Kind(NamedTuple):
    title: str
    model: Callable[["FutureAdmissions"], Model]


@dataclass(frozen=True)
class Projected:
    """Ordinary patients are steady, and a disease comes in waves."""

    ceiling: float | None = None

    def describe(self, history: History, paths: np.ndarray) -> str:
        return self._model(history).describe(history, paths)

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        return self._model(history).paths(history, days, draws, rng)

    def _model(self, history: History) -> Model:
        return ARRIVALS if history.is_steady else Learned(self.ceiling)


# The keys are stored in projects, and are the words of --growth.
KINDS = {
    "projected": Kind("Projected from recent weeks and past seasons", lambda choice: Projected(choice.ceiling)),
    "continues": Kind("The present growth continues", lambda choice: Continuing(choice.ceiling)),
    "flat": Kind("Flat", lambda choice: Growing(choice.ceiling)),
    "growth": Kind(
        "A weekly growth that I set",
        lambda choice: Growing(choice.ceiling, choice.weekly_percent, choice.turn, choice.weekly_percent_after_turn),
    ),
    "table": Kind("My own table", lambda choice: choice.table or Actual()),
    "actual": Kind("What really followed", lambda _: Actual()),
}


class FutureAdmissions(Stored):
    kind: str = "projected"
    weekly_percent: WeeklyPercent = 0  # this and the next two are for "growth"
    turn: date | None = None
    weekly_percent_after_turn: WeeklyPercent = -20
    table: AdmissionsTable | None = None
    winter: None = Field(default=None, exclude=True)  # projects of format 2 hold this key, and it is always empty
    ceiling: Annotated[float, Field(gt=0)] | None = None  # admissions a day; None chooses

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind not in KINDS:
            raise ValueError(f"the kind of admissions must be one of {', '.join(KINDS)}")
        if self.kind == "table" and self.table is None:
            raise ValueError("a table of admissions is needed")
        return self

    @property
    def model(self) -> Model:
        return KINDS[self.kind].model(self)

    @property
    def is_given(self) -> bool:
        return self.kind in ("table", "actual")

    @property
    def can_name_a_peak(self) -> bool:
        """A projection cannot foresee a turn, so the day of its highest level means nothing."""
        return self.is_given or (self.kind == "growth" and self.turn is not None)


def days_covered(history: History, choice: FutureAdmissions) -> int:
    """How far ahead this choice can go."""
    if choice.kind == "actual":
        return min(len(history.followed), MOST_DAYS_AHEAD)
    if choice.kind == "table" and choice.table is not None:
        return min((pd.Timestamp(choice.table.last_date) - history.origin).days, MOST_DAYS_AHEAD)
    return MOST_DAYS_AHEAD


@dataclass(frozen=True, eq=False)
class Projection:
    """Paths of admissions, with the reason for those very paths."""

    paths: np.ndarray  # (day, draw), for the days after the history's origin
    _explain: Callable[[], str]

    @cached_property
    def reason(self) -> str:
        """Only when asked, since a learned model finds its reasons by forecasting several times more."""
        return self._explain()


def future_admissions(
    history: History, choice: FutureAdmissions, days: int, draws: int, rng: np.random.Generator
) -> Projection:
    """Admissions that are already reported for days after the origin are kept."""
    reported = history.daily.loc[history.origin :, "admissions"].to_numpy(float)[1 : days + 1]
    model, to_draw = choice.model, days - len(reported)
    if not (choice.is_given or history.is_steady):  # a wave's reason speaks of its fourth week
        to_draw = max(to_draw, 7 * WEEKS_EXPLAINED)
    drawn = model.paths(history, to_draw, draws, rng) if to_draw else np.empty((0, draws))
    if choice.ceiling and not choice.is_given:  # the models hold their trend under it, but not a day's noise
        drawn = np.minimum(drawn, np.floor(choice.ceiling))
    known = np.repeat(reported[:, None], draws, axis=1)
    return Projection(np.vstack([known, drawn])[:days], lambda: model.describe(history, drawn))
