"""Whether a winter is going to the plan that was fixed for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aced.forecast.winter.choices import HEIGHTS, FixedPlan
from aced.forecast.winter.past import FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK

WEEKS_COMPARED, FEWEST_WEEKS = 3, 2
LEAST_PARTING = 1.5  # from the mild winter to the severe, in square roots of the patients: a census varies by one


@dataclass(frozen=True, eq=False)
class Tracking:
    fixed: FixedPlan
    series: str
    counts: pd.Series  # by date, up to the last day in use

    @cached_property
    def weeks(self) -> pd.DataFrame:
        """By each week's last day: the mean patients in each of the three winters, and as they were `counted`."""
        table = pd.DataFrame(zip(*self.fixed.of(self.series), strict=False), columns=list(HEIGHTS))
        table.index = pd.date_range(self.fixed.last_day, periods=len(table) + 1, freq="7D")[1:]
        counts = self.counts.dropna()
        counted = counts.groupby(table.index.searchsorted(counts.index)).mean()
        counted[0] = counts[table.index[0] - pd.Timedelta(days=6) : table.index[0]].mean()
        table["counted"] = counted.reindex(range(len(table))).to_numpy()
        return table.assign(counted=table["counted"].where(table.index <= self.counts.index[-1]))

    @cached_property
    def lately(self) -> pd.DataFrame:
        """The last few weeks that were counted."""
        return self.weeks.dropna().tail(WEEKS_COMPARED)

    @property
    def can_tell(self) -> bool:
        """Whether there are enough patients, and the winters have parted by more than counts vary by chance."""
        if len(self.lately) < FEWEST_WEEKS:
            return False
        now = self.lately.mean()
        least = max(FEWEST_PATIENTS, LEAST_SHARE_OF_PEAK * self.weeks["typical"].max())
        is_past_the_peak = self.lately.index[-1] > self.weeks["typical"].idxmax()
        has_parted = now["severe"] - now["mild"] >= LEAST_PARTING * np.sqrt(now["typical"])
        return bool(has_parted and (is_past_the_peak or max(now["counted"], now["typical"]) >= least))

    @property
    def follows(self) -> str:
        """One of HEIGHTS, or "above" or "below" them all by more than half of the step between two."""
        now = self.lately.mean()
        beyond = {"below": 2 * now["mild"] - now["typical"], "above": 2 * now["severe"] - now["typical"]}
        levels = {name: now[name] for name in HEIGHTS} | beyond
        return min(levels, key=lambda name: abs(levels[name] - now["counted"]))
