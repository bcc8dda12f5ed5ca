"""Many draws, summed up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

HUB_QUANTILES = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
HUB_COLUMNS = tuple(f"q{quantile_level:g}" for quantile_level in HUB_QUANTILES)
RANGE_COLUMNS = ("q0.05", "q0.5", "q0.95")  # an Interval, in tables and JSON


def quantiles_of(draws: np.ndarray, quantile_levels: Sequence[float]) -> np.ndarray:
    """Over the last axis, and always values that some draw has, so that patients stay whole."""
    ranks = np.ceil(np.round(np.asarray(quantile_levels) * draws.shape[-1], 6)).astype(int) - 1
    return np.sort(draws, axis=-1)[..., ranks.clip(0)]


class Interval(NamedTuple):
    """The median, and the range that holds 9 draws in 10. Every range in a sentence or a table is of this kind."""

    low: float
    median: float
    high: float

    @classmethod
    def of(cls, draws: np.ndarray) -> "Interval":
        return cls(*map(float, quantiles_of(draws, (0.05, 0.5, 0.95))))


def weights_from_logs(log_weight: np.ndarray) -> np.ndarray:
    """They sum to 1."""
    weight = np.exp(log_weight - log_weight.max())
    return weight / weight.sum()


def tail_sums(chances: np.ndarray) -> np.ndarray:
    """Along the last axis, each entry plus all later ones: from the chance of each stay, that of one as long."""
    return np.flip(np.flip(chances, axis=-1).cumsum(axis=-1), axis=-1)
