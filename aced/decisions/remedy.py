"""The inverse question: the smallest cut that keeps the patients within a level."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from aced.decisions.capacity import Capacity, shortfall
from aced.forecast.changes import Admissions, Change, OtherStays, Planned, Stay
from aced.forecast.scenario import Scenario
from aced.paths import Paths
from aced.series import OTHERS

# The admissions, recoveries and all stays of the groups with a pathway; planned admissions; other patients' stays.
Lever = Literal["admissions", "recovery", "stays", "planned", "discharge"]
CUTS: dict[Lever, Change] = {
    "admissions": Admissions(percent=0),
    "recovery": Stay(percent=0, patients="recovering"),
    "stays": Stay(percent=0),
    "planned": Planned(percent=0),
    "discharge": OtherStays(percent=0, group=OTHERS, stages=("ward",)),
}
LARGEST_CUT: dict[Lever, int] = {"admissions": 100, "recovery": 90, "stays": 90, "planned": 100, "discharge": 50}
COARSE_STEP = 10


@dataclass(frozen=True)
class Remedy:
    lever: Lever
    start_in_days: int
    ramp_days: int
    percent: int | None  # 0 if no cut is needed; None if none is enough
    chance_within: float  # with that cut, or else at best


def cut(lever: Lever, percent: int, start_in_days: int = 1, ramp_days: int = 0) -> Change:
    return CUTS[lever].model_copy(
        update={"percent": -float(percent), "start_in_days": start_in_days, "ramp_days": ramp_days}
    )


def smallest_cut(
    paths_if: Callable[[Scenario], Paths],
    capacity: Capacity,
    confidence: float,
    lever: Lever,
    start_in_days: int = 1,
    ramp_days: int = 0,
) -> Remedy:
    """In whole percent: the answer keeps within the level on every day with this confidence, and one less does not."""
    chances: dict[int, float] = {}

    def is_enough(percent: int) -> bool:
        scenario = Scenario(name="cut", changes=(cut(lever, percent, start_in_days, ramp_days),))
        within = ~shortfall(paths_if(scenario), capacity).any(axis=0)
        chances[percent] = float(within.mean())
        return chances[percent] >= confidence

    # Upward in steps first, since more is not always better: shorter stays in ICU fill the ward sooner.
    enough = next(filter(is_enough, range(0, LARGEST_CUT[lever] + 1, COARSE_STEP)), None)
    if enough is None:
        return Remedy(lever, start_in_days, ramp_days, None, max(chances.values()))
    too_little = max(enough - COARSE_STEP, -1)
    while enough - too_little > 1:
        middle = (enough + too_little) // 2
        too_little, enough = (too_little, middle) if is_enough(middle) else (middle, enough)
    return Remedy(lever, start_in_days, ramp_days, enough, chances[enough])
