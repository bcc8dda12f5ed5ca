"""A site's beds as a ladder: its usual capacity, and the steps above it that are open, decided or on call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from aced.decisions.capacity import USUAL_NAME, Capacity
from aced.decisions.escalation import Step
from aced.forecast.changes import Beds
from aced.forecast.walls import BedPlan
from aced.series import BEDS_OPEN, beds_that_include

FROM_THE_DATA = "the escalation beds"


@dataclass(frozen=True)
class Ladder:
    """A site's beds: its capacities with the steps that are decided, and all its steps."""

    capacities: tuple[Capacity, ...]
    steps: tuple[Step, ...]

    @classmethod
    def of(cls, capacities: Sequence[Capacity], steps: Sequence[Step], escalated: int, today: date) -> "Ladder":
        """`escalated` are the escalation beds that the data say are open."""
        steps = list(steps)
        unlisted = escalated - sum(step.beds for step in steps if _is_open(step, today) and step.series == "hospital")
        if unlisted > 0:
            steps.insert(0, Step(name=FROM_THE_DATA, beds=unlisted, is_open=True))
        names = {step.name for step in steps}
        levels = {level: step for level, step in _levels_as_steps(capacities, today) if step.name not in names}
        steps += levels.values()

        def with_those_decided(capacity: Capacity) -> Capacity:
            for step in steps if capacity not in levels else ():
                # The data's beds open hold a step once it has opened.
                if step.opens and capacity.series in beds_that_include(step.series):
                    is_counted = capacity.percent is not None and step.opens <= today
                    capacity = capacity if is_counted else capacity.with_more(step.beds, step.opens)
            return capacity

        now = (
            step.model_copy(update={"is_open": True, "opens": None}) if _is_open(step, today) else step
            for step in steps
        )
        return cls(tuple(map(with_those_decided, capacities)), tuple(now))


def _is_open(step: Step, today: date) -> bool:
    return step.is_open or (step.opens is not None and step.opens <= today)


def usual_of(capacities: Sequence[Capacity], series: str) -> Capacity | None:
    """The level of this kind that stands for the beds open."""
    own = [each for each in capacities if each.series == series]
    return min(own, key=lambda each: (each.name != USUAL_NAME and each.percent is None, each.beds), default=None)


def _levels_as_steps(capacities: Sequence[Capacity], today: date) -> list[tuple[Capacity, Step]]:
    """A named level above the usual one is a step: on call if it is higher now, and else decided for its date."""
    found, on_call = [], dict.fromkeys((each.series for each in capacities), 0)
    for level in sorted(capacities, key=lambda each: each.beds):
        usual = usual_of(capacities, level.series)
        if usual is None or level is usual or level.name == USUAL_NAME or level.percent is not None:
            continue
        days = pd.DatetimeIndex([today, *sorted(each.start for each in level.steps if each.start > today)])
        more = (level.on(days) - usual.open_on(days)).astype(int)
        if (beds := more[0] - on_call[level.series]) > 0:
            on_call[level.series] += beds
            found.append((level, Step(name=level.name, series=level.series, beds=beds)))
        elif more[0] <= 0 and more.max() > 0:
            first = int((more > 0).argmax())
            found.append(
                (level, Step(name=level.name, series=level.series, beds=more[first], opens=days[first].date()))
            )
    return found


def plan_of(capacities: Sequence[Capacity], open_beds: Mapping[str, float], today: date) -> BedPlan:
    changes, targets = [], []
    for series in BEDS_OPEN:
        if (usual := usual_of(capacities, series)) is None or series not in open_beds:
            continue
        targets.append((series, min(1, *(each.share for each in capacities if each.series == series))))
        ahead = sorted(each.start for each in usual.steps if each.start > today)
        (now, *later), so_far = usual.open_on(pd.DatetimeIndex([today, *ahead])), 0
        for start, total in zip(ahead, later, strict=True):
            # A capacity that was set below the beds open must pass them before it adds any.
            more = int(min(total - now, max(total - open_beds[series], 0)))
            changes.append(Beds.model_validate({"beds": more - so_far, "series": series, "start": start}))
            if series == "icu":  # all beds have a capacity of their own, which says what becomes of them
                changes.append(Beds(beds=so_far - more, start=start))
            so_far = more
    return BedPlan(tuple(changes), tuple(each for each in targets if each[1] < 1))
