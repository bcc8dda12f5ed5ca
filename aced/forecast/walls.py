"""A hospital holds only so many. Near its beds open, demand is bent under a wall, and the rest wait or are put off.

Above a knee, in bed = knee + (wall - knee) * tanh((demand - knee) / (wall - knee)). A census varies by about the
square root of its size, so that is the unit of the distances here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.forecast.changes import Beds
from aced.intervals import weights_from_logs
from aced.paths import TRACKS, Paths
from aced.series import PARTS

DAYS_READ = 365


@dataclass(frozen=True)
class WallSettings:
    days_remembered: int = 14  # beds that were filled so lately can be filled again
    headroom: float = 0.016  # the share of further beds that a hospital typically finds
    headroom_spread: float = 1.35  # in logs
    most_headroom: float = 0.25
    past_gap: float = 0.2  # from the beds open up to the wall, on the days that were counted
    depth: float = 2.0  # from that wall down to the knee, before the site's own counts have had their say
    depth_spread: float = 1.5  # in logs


USUAL_WALLS = WallSettings()


class BedPlan(NamedTuple):
    """What the capacity says of the walls, whatever the scenario."""

    changes: tuple[Beds, ...] = ()  # the beds that will open or close
    targets: tuple[tuple[str, float], ...] = ()  # by kind of bed, how full they are meant to be if not wholly


NO_PLAN = BedPlan()


@dataclass(frozen=True, eq=False)
class Wall:
    """Of one kind of bed."""

    past: pd.DataFrame  # the knee and the height, on the date of each count
    heights: np.ndarray  # (draw,): on the days ahead
    beds_open: float

    @classmethod
    def around(
        cls,
        counts: pd.Series,
        beds_open: pd.Series,
        draws: int,
        rng: np.random.Generator,
        settings: WallSettings = USUAL_WALLS,
    ) -> "Wall":
        """Counts that pass the day's beds open more than once show that the wall stands further out."""
        opened = beds_open.reindex(beds_open.index.union(counts.index)).ffill().bfill()
        over = (counts - opened[counts.index])[counts.index[-1] - pd.Timedelta(days=DAYS_READ) :]
        lately, reach = f"{settings.days_remembered}D", opened + max(over.nlargest(2).min(), 0)
        filled = counts.rolling(lately).max()
        most = filled.clip(lower=reach.rolling(lately).max()[counts.index])
        unit = most**0.5
        height = most + settings.past_gap * unit
        depth = _depth(settings, *(each[over.index].to_numpy() for each in (counts, height, unit)))
        headroom = settings.headroom * rng.lognormal(0, settings.headroom_spread, draws)
        heights = max(reach.iloc[-1], filled.iloc[-1]) * (1 + np.minimum(headroom, settings.most_headroom))
        return cls(pd.DataFrame({"knee": height - depth * unit, "height": height}), heights, opened.iloc[-1])

    def unbent(self, counts: pd.Series) -> pd.Series:
        """The demand that would have given these counts."""
        knee, height = self.past.loc[counts.index].to_numpy().T
        return pd.Series(_unbent(counts.to_numpy(), knee, height), counts.index)

    def in_bed(self, demand: Paths, series: str, opened: np.ndarray, target: float = 1) -> np.ndarray:
        """(day, draw). Beds `opened` on each day raise any wall that is lower, and those closed lower every wall.

        Those who were put off are let into new beds only up to the `target`, a share of all the beds then open.
        """
        counted = self.past.index.searchsorted(demand.dates).clip(max=len(self.past) - 1)
        knee, height = self.past.to_numpy()[counted].T[:, :, None]
        height, opened = np.where((demand.dates > demand.origin)[:, None], self.heights, height), opened[:, None]
        moved = np.where(opened > 0, np.maximum(np.floor(target * (self.beds_open + opened)) - height, 0), opened)
        room = np.maximum(height - knee, 1e-6)
        knee = np.minimum(knee, height) + moved
        beyond = np.maximum(demand.of(series) - knee, 0)
        return np.rint(demand.of(series) - beyond + room * np.tanh(beyond / room)).clip(0)


def _unbent(counts: np.ndarray, knee: np.ndarray, height: np.ndarray) -> np.ndarray:
    fullness = ((counts - knee) / (height - knee)).clip(0, 0.999)
    return counts + (height - knee) * (np.arctanh(fullness) - fullness)


def _depth(settings: WallSettings, counts: np.ndarray, height: np.ndarray, unit: np.ndarray) -> float:
    """How early this site bends: as makes its demand most like a normal autoregression, counts' density included."""
    logs = np.linspace(-2, 1, 10)
    knee = height - settings.depth * np.exp(logs)[:, None] * unit
    log_weight = -0.5 * (logs / settings.depth_spread) ** 2
    if len(counts) > 8:
        demand = _unbent(counts, knee, height)
        stretch = _unbent(counts + 0.5, knee, height) - _unbent(counts - 0.5, knee, height)
        demand -= demand.mean(axis=1, keepdims=True)
        before, after = demand[:, :-1], demand[:, 1:]
        memory = (before * after).sum(axis=1) / ((before**2).sum(axis=1) + 1e-9)
        variance = (after - memory[:, None] * before).var(axis=1) + 0.1
        log_weight += np.log(stretch[:, 1:]).sum(axis=1) - after.shape[1] / 2 * np.log(variance)
    return float(settings.depth * np.exp(weights_from_logs(log_weight) @ logs))


def within_walls(
    demand: Paths, walls: Mapping[str, Wall], opened: Mapping[str, np.ndarray], plan: BedPlan, are_steady: np.ndarray
) -> Paths:
    """Those whom ICU cannot take are on the ward. Those whom the hospital cannot take are not in it."""
    values, none = demand.values.copy(), np.zeros(len(demand.dates))
    for series in (series for series in ("icu", "hospital") if series in walls):
        excess = demand.of(series) - walls[series].in_bed(
            demand, series, opened.get(series, none), dict(plan.targets).get(series, 1)
        )
        taken = take_out(values, excess, PARTS[series], are_steady)
        if series == "icu":
            values[:, TRACKS.index("ward")] += taken
    return replace(demand, values=values, demand=demand, walled=tuple(walls))


def take_out(values: np.ndarray, patients: np.ndarray, stages: tuple[str, ...], are_steady: np.ndarray) -> np.ndarray:
    """Remove whole patients from `values`, as in `Paths`, and say how many (group, day, draw).

    The least ill go first, and among them steady patients before the waves, each group in proportion.
    """
    left, taken = patients.astype(float), np.zeros_like(values[:, 0])
    for stage in stages:
        for groups in (np.flatnonzero(are_steady), np.flatnonzero(~are_steady)):
            if not len(groups) or not left.any():
                continue
            in_stage = values[:, TRACKS.index(stage)]
            so_far = list(accumulate(in_stage[groups]))  # far quicker than `cumsum` along so short an axis
            going, everyone, gone = np.minimum(left, so_far[-1]), so_far[-1].clip(1), 0
            for group, running_total in zip(groups, so_far, strict=True):
                share = np.floor(running_total * going / everyone + 0.5) - gone
                in_stage[group] -= share
                taken[group] += share
                gone += share
            left -= going
    return taken
