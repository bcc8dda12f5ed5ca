"""Days from weeks: a smooth curve through the weeks, with the site's weekdays and noise."""

import numpy as np

from aced.admissions.features import to_counts
from aced.admissions.trend import Trend

_DAYS = (np.arange(7) + 0.5) / 7
# What a week's start, middle and end each give to its days.
_TENTS = np.stack([np.interp(_DAYS, [0, 0.5, 1], corner) for corner in np.eye(3)], axis=1)


def daily_levels(levels: np.ndarray, start: np.ndarray | float) -> np.ndarray:
    """(week, day, draw) from (week, draw): an unbroken line from `start` that keeps each week's mean level."""
    ends = (levels + np.vstack([levels[1:], levels[-1:]])) / 2
    starts = np.vstack([np.broadcast_to(start, levels[:1].shape), ends[:-1]])
    return _TENTS @ np.stack([starts, 2 * levels - (starts + ends) / 2, ends], axis=1)


def daily_counts(
    levels: np.ndarray, start: np.ndarray | float, days: int, trend: Trend, rng: np.random.Generator
) -> np.ndarray:
    """(day, draw). Each week's total is shared among its days, since its level holds the week's noise already."""
    weeks = -(-days // 7)
    levels = np.pad(levels, ((0, max(weeks - len(levels), 0)), (0, 0)), mode="edge")[: weeks + 1]
    rates = np.exp(daily_levels(levels, start)[:weeks]) / 7
    # A stream for each, so that a day's numbers do not depend on how many days are asked for.
    for_noise, for_sharing = rng.spawn(2)
    shares = (rates * trend.weekdays[:, None] * trend.draw_noise(rates, for_noise) + 1e-12).transpose(0, 2, 1)
    totals = np.rint(to_counts(levels[:weeks])).astype(np.int64)
    counts = for_sharing.multinomial(totals, shares / shares.sum(axis=2, keepdims=True))
    return counts.transpose(0, 2, 1).reshape(7 * weeks, -1)[:days]
