"""What a column's numbers say about its meaning. Each function takes one value a day, with NaN for missing."""

import numpy as np

from aced.series import CENSUS


def _known(counts: np.ndarray) -> np.ndarray:
    return counts[~np.isnan(counts)]


def never_falls(counts: np.ndarray) -> bool:
    """As a running total does, give or take a correction. Daily counts fall about as often as they rise."""
    known = _known(counts)
    steps = np.diff(known[known > 0] if np.count_nonzero(known) > 10 else known)  # a zero amid it is a missed report
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises >= 5 and falls <= 0.08 * rises)


def often_falls(counts: np.ndarray) -> bool:
    steps = np.diff(_known(counts))
    return bool(np.count_nonzero(steps < 0) > max(3, 0.4 * np.count_nonzero(steps > 0)))


def rises_like_a_total(counts: np.ndarray) -> bool:
    """Its steps are less even than a made-up ramp's, and more even than chance allows daily counts of its size."""
    known = _known(counts)
    bends = np.diff(known, 2)
    return len(bends) >= 20 and bool((bends <= -2).mean() > 0.12 and np.mean(bends**2) < 2 * known.mean())


def per_day(counts: np.ndarray) -> np.ndarray:
    return from_running_total(counts) if never_falls(counts) else counts


def from_running_total(totals: np.ndarray) -> np.ndarray:
    """Each report's rise since the one before. The first has none, and a zero amid large totals is no report."""
    highest = np.fmax.accumulate(totals)
    reported = np.flatnonzero(~np.isnan(totals) & ~((totals == 0) & (highest >= 20) & never_falls(totals)))
    daily = np.full(len(totals), np.nan)
    daily[reported[1:]] = np.diff(totals[reported])
    if len(reported) and totals[reported[0]] == 0:
        daily[reported[0]] = 0
    return daily


def is_jagged(counts: np.ndarray) -> bool:
    """Arrivals are fresh each day, so a rise is usually followed by a fall. Patients in bed carry over."""
    steps = np.diff(_known(counts))
    if len(steps) < 10 or not steps.any():
        return False
    return bool(steps[1:] @ steps[:-1] / (steps @ steps) < -0.2 and steps @ steps > 0.8 * np.abs(_known(counts)).sum())


def carries_over(counts: np.ndarray) -> bool:
    """It moves less from day to day than chance would move a count of fresh arrivals."""
    known = _known(counts)
    smooth = len(known) >= 14 and np.mean(np.diff(known) ** 2) < 0.8 * known.mean()
    return bool(smooth and not never_falls(counts) and not mostly_fractions(counts))


def is_daily(counts: np.ndarray) -> bool:
    """Whether most reports follow one on the day before."""
    return bool(np.count_nonzero((counts[1:] > 0) & (counts[:-1] > 0)) > 0.6 * np.count_nonzero(counts > 0))


def hardly_changes(counts: np.ndarray) -> bool:
    known = _known(counts)
    return len(known) >= 14 and bool(np.median(known) >= 10 and np.count_nonzero(np.diff(known)) < 0.08 * len(known))


def mostly_fractions(counts: np.ndarray) -> bool:
    return bool(np.count_nonzero(_known(counts) % 1) > 0.5 * np.count_nonzero(_known(counts)))


def weakness(counts: np.ndarray, series: str) -> int:
    """Points off for a column that a better one should beat: one of zeros, of fractions, or of running totals."""
    running = series not in CENSUS and never_falls(counts)
    return 25 * (not np.nansum(np.abs(counts))) + 15 * mostly_fractions(counts) + 3 * running


def ratio(one: np.ndarray, other: np.ndarray) -> float:
    """Of their sums over the days that both have; NaN if there is too little to tell."""
    both = ~np.isnan(one + other)
    return float(one[both].sum() / other[both].sum()) if other[both].sum() >= 20 else np.nan


def agree(one: np.ndarray, other: np.ndarray) -> bool:
    both = ~np.isnan(one + other)
    return bool(both.any() and (one[both] == other[both]).mean() >= 0.95)


def often_under(whole: np.ndarray, part: np.ndarray) -> bool:
    both = (whole > 0) & (part > 0)
    return bool(np.count_nonzero(whole[both] < part[both]) > max(4, 0.2 * both.sum()))
