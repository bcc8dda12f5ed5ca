"""Steps of escalation: which wards to open, by when to decide, and when to stand them down."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from aced.decisions.capacity import Capacity, beds_open_on
from aced.intervals import quantiles_of
from aced.paths import Paths
from aced.series import BedSeries
from aced.stored import Stored

MOST_STEPS = 20
WEEK = 7


class Step(Stored):
    """Beds that can be opened together, such as a ward. The steps of one kind of bed are opened in their order."""

    name: Annotated[str, Field(min_length=1, max_length=60, pattern=r"\S")]
    beds: Annotated[int, Field(ge=1, le=1_000_000)]
    series: BedSeries = "hospital"
    notice_days: Annotated[int, Field(ge=0, le=90)] = 0
    cost_per_day: Annotated[float, Field(ge=0, le=1e9)] | None = None  # None for the cost of its beds alone
    action: Annotated[str, Field(max_length=300)] = ""
    is_open: bool = False  # its beds are then among the beds open
    opens: date | None = None  # where that is decided already

    @model_validator(mode="after")
    def _is_open_or_will_be(self) -> Self:
        if self.is_open and self.opens:
            raise ValueError("a step is either open now or opens on a date, not both")
        return self


class Escalation(Stored):
    steps: Annotated[tuple[Step, ...], Field(max_length=MOST_STEPS)] = ()
    # The chance, in percent, that a step is needed in a week. Between the two, advice stays as it was.
    open_at: Annotated[int, Field(ge=2, le=99)] = 50
    close_at: Annotated[int, Field(ge=1, le=98)] = 20

    @model_validator(mode="after")
    def _can_be_followed(self) -> Self:
        if self.close_at >= self.open_at:
            raise ValueError("the chance at which to stand down must be lower than the chance at which to open")
        if len({step.name for step in self.steps}) < len(self.steps):
            raise ValueError("each step needs a name of its own")
        return self


@dataclass(frozen=True, eq=False)
class Advice:
    step: Step
    what: Literal["open", "hold", "planned", "keep", "close"]  # the first two are of a step that is closed
    without: pd.Series  # by date: the patients who can be held without it
    by_week: pd.Series  # the chance that it is needed on some day, by each week's first
    highest: float  # that chance in any seven days
    open_by: pd.Timestamp | None = None
    stand_down: pd.Timestamp | None = None  # the first day on which it can be closed, if that is in sight
    is_withdrawn: bool = False  # it was to be opened before the last update, and no longer is

    @property
    def is_on_call(self) -> bool:
        return self.what in ("open", "hold")

    @property
    def decide_by(self) -> pd.Timestamp | None:
        """It may have passed."""
        return self.open_by and self.open_by - pd.Timedelta(days=self.step.notice_days)


def advise(
    paths: Paths, capacity: Capacity, steps: Sequence[Step], sureness: Escalation, advised: Collection[str] = ()
) -> list[Advice]:
    """For the steps of this capacity's kind. Those that were `advised` before stay so until they could stand down."""
    own, dates = [step for step in steps if step.series == capacity.series], paths.dates
    open_now, on_call = [step for step in own if step.is_open], [s for s in own if not s.is_open and not s.opens]
    found = []
    for step in own:
        if step.opens:
            further = -step.beds * (dates >= pd.Timestamp(step.opens))
        elif step.is_open:
            further = np.full(len(dates), -sum(each.beds for each in open_now[open_now.index(step) :]))
        else:
            further = np.full(len(dates), sum(each.beds for each in on_call[: on_call.index(step)]))
        without = capacity.patients_in(beds_open_on(paths, capacity) + further)
        is_needed = paths.of(capacity.series) > without[:, None]
        open_at = sureness.close_at if step.name in advised else sureness.open_at
        advice = _advice(step, pd.Series(without, dates), is_needed, open_at / 100, sureness.close_at / 100)
        found.append(replace(advice, is_withdrawn=advice.what == "hold" and step.name in advised))
    return found


def _advice(step: Step, without: pd.Series, is_needed: np.ndarray, open_at: float, close_at: float) -> Advice:
    dates = pd.DatetimeIndex(without.index)
    weeks = [is_needed[first : first + WEEK].any(axis=0).mean() for first in range(len(dates))]
    chances, by_week = np.array(weeks[: max(len(dates) - WEEK + 1, 1)]), pd.Series(weeks, dates).iloc[::WEEK]
    likely = np.flatnonzero(chances >= close_at)
    # After the last seven days in which it may well be needed, if a whole week without it is in sight.
    last = likely[-1] + 1 if len(likely) else 0
    stand_down = dates[last] if last < len(chances) else None
    told = (without, by_week, float(chances.max()))
    if step.opens:
        return Advice(step, "planned", *told, pd.Timestamp(step.opens))
    if step.is_open:
        return Advice(step, "keep" if len(likely) else "close", *told, None, stand_down)
    if not (chances >= open_at).any():
        return Advice(step, "hold", *told)
    # In the first such week, open it in time for three in four of the outcomes that need it.
    first = int((chances >= open_at).argmax())
    week = is_needed[first : first + WEEK]
    open_by = dates[first + int(quantiles_of(week.argmax(axis=0)[week.any(axis=0)], [0.25])[0])]
    return Advice(step, "open", *told, open_by, stand_down and max(stand_down, open_by + pd.Timedelta(days=1)))
