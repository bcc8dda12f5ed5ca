"""A rise that has lasted, and goes on. Past waves mostly turned, so neither they nor a fading trend foresee one."""

from dataclasses import dataclass

import numpy as np

from aced.admissions.features import to_level
from aced.admissions.history import History
from aced.admissions.weekly import own_weeks


@dataclass(frozen=True)
class Surge:
    fortnights: int = 3
    least_rise: float = 0.15  # in logs, from each fortnight to the next
    still_rising: float = 0.8  # the last rise, as a share of their mean; one that has slowed more is turning
    spread: float = 0.25  # of the growth, in logs

    def growth(self, history: History) -> float:
        """The mean weekly growth in logs, or 0 where no rise has lasted."""
        totals = own_weeks(history, 2 * self.fortnights + 2).reshape(-1, 2).sum(axis=1)
        rises = np.diff(to_level(totals if totals[1] else totals[1:]))  # a wave from nobody may be a fortnight younger
        has_lasted = (rises > self.least_rise).all() and rises[-1] > self.still_rising * rises.mean()
        return float(rises.mean() / 2) if has_lasted else 0

    def levels(self, growth: float, today: float, weeks: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """(week, draw), from today's level."""
        return today + np.outer(np.arange(0.5, weeks), growth * rng.lognormal(0, self.spread, draws))
