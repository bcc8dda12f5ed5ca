"""How far simulated counts lie from the observed ones, in units of their own noise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.counts.reports import WEEK
from aced.inference.window import Window, parts_matrix
from aced.model.compiling import kernel
from aced.model.inflow import Inflow
from aced.model.prior_density import PriorDensity
from aced.model.simulator import simulate

SMOOTHING_DAYS = 5


class Target(NamedTuple):
    parts: np.ndarray  # (series, output)
    observed: np.ndarray  # (series, day); 0 where missing
    weights: np.ndarray  # (series, day); 0 where missing, and summing to 1
    smoothed: np.ndarray  # (series,): whether the simulated counts are smoothed before they are compared
    spans: np.ndarray  # (series, day): the days, up to this one, whose mean was reported


def smooth(counts: pd.Series) -> pd.Series:
    """A centred mean that stops at the ends, and leaves missing days missing."""
    return counts.rolling(SMOOTHING_DAYS, center=True, min_periods=1).mean().where(counts.notna())


def target_of(window: Window) -> Target:
    names, table = window.series, window.table
    spans = np.array([window.spans[name] for name in names], np.int64)
    smoothed = np.array([name == "deaths" and days.max() == 1 for name, days in zip(names, spans, strict=True)])
    observed = np.array([smooth(table[n]) if is_so else table[n] for n, is_so in zip(names, smoothed, strict=True)])
    # A figure weighs as much as the days that it speaks for, so that daily series do not drown weekly ones.
    days = np.maximum(spans, [[WEEK if window.is_weekly(name) else 1] for name in names])
    weights = np.linspace(0.5, 1.5, observed.shape[1]) * ~np.isnan(observed) * days
    return Target(parts_matrix(names), np.nan_to_num(observed), weights / weights.sum(), smoothed, spans)


@kernel
def fill_distances(counts: np.ndarray, target: Target, distances: np.ndarray) -> None:
    days, reach = counts.shape[2], SMOOTHING_DAYS // 2
    simulated, summed = np.zeros(days), np.zeros(days + 1)
    for draw in range(len(counts)):
        total = 0.0
        for series in range(len(target.parts)):
            for day in range(days):
                simulated[day] = 0.0
            for output in range(5):
                if target.parts[series, output]:
                    for day in range(days):
                        simulated[day] += counts[draw, output, day]
            if target.smoothed[series]:
                for day in range(days):
                    summed[day + 1] = summed[day] + simulated[day]
                for day in range(days):
                    first, stop = max(day - reach, 0), min(day + reach + 1, days)
                    simulated[day] = (summed[stop] - summed[first]) / (stop - first)
            for day in range(days):
                span = target.spans[series, day]
                if span > 1:  # the days inside it have no figure, so none of them is read again
                    for earlier in range(day + 1 - span, day):
                        simulated[day] += simulated[earlier]
                    simulated[day] /= span
            for day in range(days):
                observed = target.observed[series, day]
                middle = (simulated[day] + observed) / 2
                noise = np.sqrt(1 + middle + 0.0025 * middle * middle)  # chance, and 5% for all that the model lacks
                total += target.weights[series, day] * abs(simulated[day] - observed) / noise
        distances[draw] = total


def distances(counts: np.ndarray, target: Target) -> np.ndarray:
    """One distance for each draw of `counts` (draw, output, day)."""
    result = np.empty(len(counts))
    fill_distances(counts, target, result)
    return result


@dataclass(frozen=True, eq=False)
class SimulatedDistance:
    """What the sampler calls: simulate once at each point, and measure. A class, so that it can go to a cluster."""

    density: PriorDensity
    inflow: Inflow
    target: Target

    def __call__(self, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return distances(simulate(self.density.parameters(points), self.inflow, rng), self.target)
