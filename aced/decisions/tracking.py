"""Whether a winter is going to the plan that was fixed for it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from aced.forecast.winter.choices import HEIGHTS, FixedPlan
from aced.forecast.winter.past import FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK

LADDER = ("below", *HEIGHTS, "above")
SHIFTS, USUAL_SHIFT = (0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6), 4  # in weeks
FEWEST_WEEKS = 2
LEAST_PARTING = 1.5  # from the mild winter to the severe, in square roots of the patients: a census varies by one


@dataclass(frozen=True, eq=False)
class Tracking:
    fixed: FixedPlan
    series: str
    counts: pd.Series  # on every day up to the last in use, and NaN where there is none

    @cached_property
    def weeks(self) -> pd.DataFrame:
        """By each week's last day: the mean patients in the three winters, and as they were `counted`."""
        table = pd.DataFrame(zip(*self.fixed.of(self.series), strict=False), columns=list(HEIGHTS))
        table.index = pd.date_range(self.fixed.last_day, periods=len(table) + 1, freq="7D")[1:]
        return table.assign(counted=self.counts.rolling(7, min_periods=1).mean().reindex(table.index))

    @cached_property
    def so_far(self) -> pd.DataFrame:
        """The weeks that were counted, from the first of its winter."""
        return self.weeks[pd.Timestamp(self.fixed.since) :].dropna()

    @property
    def can_tell(self) -> bool:
        """Whether there were enough patients, and the winters have parted by more than counts vary by chance."""
        weeks = self.so_far
        least = max(FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK * self.weeks["typical"].max())
        has_parted = weeks["severe"] - weeks["mild"] >= LEAST_PARTING * np.sqrt(weeks["typical"])
        return bool(has_parted.sum() >= FEWEST_WEEKS and weeks[["counted", "typical"]].max().max() >= least)

    @property
    def follows(self) -> tuple[str, int]:
        """One of LADDER, and the weeks by which the counts are later than it.

        It is the nearest course, unless the busiest week so far is already nearer to a higher winter's peak.
        """
        roots, counted = self.weeks[list(HEIGHTS)] ** 0.5, self.so_far["counted"] ** 0.5
        step = (roots["severe"] - roots["mild"]) / 2
        roots = roots.assign(below=roots["mild"] - step, above=roots["severe"] + step)

        def misfit(name: str, shift: int) -> float:
            course = roots[name].shift(shift).bfill().ffill()[counted.index]
            return float(np.square(course - counted).sum() * (1 + (shift / USUAL_SHIFT) ** 2))

        name, shift = min(product(LADDER, SHIFTS), key=lambda each: misfit(*each))
        reached = min(LADDER, key=lambda each: abs(roots[each][counted.index[0] :].max() - counted.max()))
        return (name, shift) if LADDER.index(name) >= LADDER.index(reached) else (reached, 0)
