"""Daily admissions for the simulator, which takes no others. They are derived here, and never believed as counts."""

import numpy as np

from aced.counts.draft import runs, whole
from aced.counts.reports import WEEK, comes_weekly, covered

LONGEST_GAP = 21  # days that are bridged; across a longer gap nothing is known
FASTEST_GROWTH = 0.1  # a day, in logs: no end is carried on more steeply


def daily_counts(totals: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Whole counts that keep each figure's total. NaN before the first figure, after the last, and in long gaps."""
    daily = np.full(len(totals), np.nan)
    for start, stop in stretches(covered(spans)):
        days = np.flatnonzero(spans[start:stop])
        figures, lengths = totals[start:stop][days], np.minimum(spans[start:stop][days].astype(int), days + 1)
        spread = _along_a_curve if comes_weekly(spans[start:stop]) else _evenly
        daily[start:stop] = spread(figures, days, lengths)
    return daily


def stretches(counted: np.ndarray) -> list[tuple[int, int]]:
    """The start and stop of each run of days without a long gap."""
    joined: list[tuple[int, int]] = []
    for start, stop in runs(counted):
        if joined and start - joined[-1][1] <= LONGEST_GAP:
            joined[-1] = joined[-1][0], stop
        else:
            joined.append((start, stop))
    return joined


def carried_on(daily: np.ndarray, days: int, fastest_rise: float = FASTEST_GROWTH) -> np.ndarray:
    """The next days, if the growth from the week before last to the last week holds. NaN counts are passed over."""
    recent, earlier = _mean(daily[-WEEK:]), _mean(daily[-2 * WEEK : -WEEK])
    if np.isnan(recent):
        return np.full(days, np.nan)
    growth = np.clip(np.nan_to_num(np.log((recent + 1) / (earlier + 1))) / WEEK, -FASTEST_GROWTH, fastest_rise)
    return recent * np.exp(growth * np.minimum(np.arange(days) + 4, 2 * WEEK))


def through_points(days: np.ndarray, values: np.ndarray, length: int) -> np.ndarray:
    """A curve that is straight in logs between the points, and goes on at the slope of each end."""
    logs, every = np.log(values + 0.5), np.arange(length)
    curve = np.interp(every, days, logs)
    if len(days) > 1:
        first, last = np.clip((np.diff(logs) / np.diff(days))[[0, -1]], -FASTEST_GROWTH, FASTEST_GROWTH)
        curve += first * np.clip(every - days[0], -WEEK, 0) + last * np.clip(every - days[-1], 0, WEEK)
    return np.maximum(np.exp(curve) - 0.5, 0)


def _mean(values: np.ndarray) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _evenly(figures: np.ndarray, days: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    daily = np.full(days[-1] + 1, np.nan)
    daily[days] = figures
    for at in np.flatnonzero(lengths > 1).tolist():
        daily[days[at] + 1 - lengths[at] : days[at] + 1] = whole(np.full(lengths[at], figures[at] / lengths[at]))
    missing = np.isnan(daily)
    daily[missing] = whole(np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), daily[~missing]))
    return daily


def _along_a_curve(figures: np.ndarray, days: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The curve's points are moved until it nearly holds each total, and it is then scaled to hold them exactly."""
    starts, middles, points = days + 1 - lengths, days - (lengths - 1) / 2, figures / lengths
    for _ in range(4):
        curve = through_points(middles, points, days[-1] + 1) + 1e-9
        summed = np.r_[0, curve.cumsum()]
        shortfall = figures / (summed[days + 1] - summed[starts])
        points = points * shortfall
    every = np.arange(len(curve))
    figure = np.searchsorted(days, every)
    return whole(curve * np.where(every >= starts[figure], shortfall[figure], 1))
