"""The measurements behind a verdict, on plain arrays."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np


def split_r_hat(values: np.ndarray, population: np.ndarray) -> float:
    """Split R-hat on ranks (Vehtari et al. 2021). It is here because importing a library for it takes too long."""
    chains = [values[population == number] for number in np.unique(population)]
    half = min(map(len, chains)) // 2
    halves = np.array([part for chain in chains for part in (chain[:half], chain[len(chain) - half :])])
    _, places, ties = np.unique(halves, return_inverse=True, return_counts=True)
    if half < 2 or len(ties) < 2:
        return 1.0
    ranks = ties.cumsum() - (ties - 1) / 2
    scores = np.array(list(map(NormalDist().inv_cdf, (ranks - 3 / 8) / (halves.size + 1 / 4))))
    scores = scores[places].reshape(halves.shape)
    within = max(scores.var(axis=1, ddof=1).mean(), 1e-12)
    return float(np.sqrt((half - 1) / half + scores.mean(axis=1).var(ddof=1) / within))


@dataclass(frozen=True)
class Gap:
    typical: float
    beyond_chance: float


def gap_between(observed: np.ndarray, expected: np.ndarray, is_census: bool) -> Gap:
    seen = ~np.isnan(observed)
    observed, expected = observed[seen], expected[seen]
    if not is_census:
        weeks = np.arange(0, max(len(observed) - 3, 1), 7)
        observed, expected = np.add.reduceat(observed, weeks), np.add.reduceat(expected, weeks)
    level = max((observed.mean() + expected.mean()) / 2, 1e-9)
    miss = np.abs(observed - expected)
    return Gap(miss.mean() / level, np.maximum(miss - np.sqrt(expected + 1), 0).mean() / level)
