"""The inverse question: the smallest cut that keeps the patients within a level."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from aced.decisions.capacity import Capacity, shortfall
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.forecast.scenario import Change, Scenario
from aced.paths import Paths
from aced.series import OTHERS

# The admissions, recoveries and all stays of the groups with a pathway; planned admissions; other patients' stays.
Lever = Literal["admissions", "recovery", "stays", "planned", "discharge"]
LARGEST_CUT: dict[Lever, int] = {"admissions": 100, "recovery": 90, "stays": 90, "planned": 100, "discharge": 50}
COARSE_STEP = 10


@dataclass(frozen=True)
class Remedy:
    lever: Lever
    start_in_days: int
    ramp_days: int
    percent: int | None  # 0 if no cut is needed; None if none is enough
    chance_within: float  # with that cut, or else at best


def cut(
    lever: Lever, percent: int, start_in_days: int = 1, ramp_days: int = 0, resources: Resources = USUAL_RESOURCES
) -> Change:
    fields: dict[Lever, dict[str, Any]] = {
        "admissions": {"what": "admissions"},
        "recovery": {"what": "stay", "patients": "recovering"},
        "stays": {"what": "stay"},
        "planned": {"what": "planned", "share": resources.planned_share, "stay_days": resources.planned_stay_days},
        "discharge": {"what": "stay", "group": OTHERS, "stages": ("ward",), "stay_days": resources.other_stay_days},
    }
    return Change(percent=-percent, start_in_days=start_in_days, ramp_days=ramp_days, **fields[lever])


def smallest_cut(
    paths_if: Callable[[Scenario], Paths],
    capacity: Capacity,
    confidence: float,
    lever: Lever,
    start_in_days: int = 1,
    ramp_days: int = 0,
    resources: Resources = USUAL_RESOURCES,
) -> Remedy:
    """In whole percent: the answer keeps within the level on every day with this confidence, and one less does not."""
    chances: dict[int, float] = {}

    def is_enough(percent: int) -> bool:
        scenario = Scenario(name="cut", changes=(cut(lever, percent, start_in_days, ramp_days, resources),))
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
