"""The weekly rhythm of a daily count, as far as it stands out from the noise."""

import numpy as np
import pandas as pd

WEEKS = 8
CAUTION = 1.5  # noise is counted this many times over, since a false rhythm costs more than a missed one
LEAST_FACTOR = 0.05


def weekday_factors(counts: np.ndarray, shape: np.ndarray, days_ahead: int) -> np.ndarray:
    """A factor for each day of `counts` and each day ahead, beyond what `shape` explains. Missing counts are NaN."""
    shape = np.where(np.isnan(counts), np.nan, shape + 1e-9)
    usual = shape * weekly_mean(counts) / weekly_mean(shape)
    days = np.flatnonzero(~np.isnan(usual))
    days = days[days >= len(counts) - 7 * WEEKS]
    weekday, excess, size = days % 7, counts[days] - usual[days], usual[days] + 1
    seen = np.bincount(weekday, minlength=7) > 0
    if seen.sum() < 2 or len(days) < 2 * seen.sum():
        return np.ones(len(counts) + days_ahead)

    # Weighted by the root of the size: between chance, which favours busy weeks, and reporting, which does not.
    weight = np.sqrt(size)
    total = np.bincount(weekday, weight, 7) + 1e-9
    effect = np.bincount(weekday, weight * excess / size, 7) / total
    scatter = (weight * (excess / size - effect[weekday])) ** 2
    noise = np.mean((np.bincount(weekday, scatter, 7) / total**2)[seen]) * len(days) / (len(days) - seen.sum())
    effect[seen] -= effect[seen].mean()
    trust = max(0, 1 - CAUTION * noise / (effect[seen].var(ddof=1) + 1e-12))
    factors = np.maximum(1 + trust * effect, LEAST_FACTOR)
    return np.resize(factors / factors.mean(), len(counts) + days_ahead)


def weekly_mean(counts: np.ndarray) -> np.ndarray:
    """Centred on each day, and over as many of the seven days as there are."""
    return pd.Series(counts).rolling(7, center=True, min_periods=1).mean().to_numpy()
