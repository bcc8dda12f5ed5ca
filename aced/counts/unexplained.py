"""Whether the newest counts are incomplete, from plain arrays of days with NaN for missing.

Admissions = the rise in beds + those who left. A real turn keeps that balance, and late reports break it.
"""

from typing import NamedTuple

import numpy as np

from aced.counts.daily import carried_on
from aced.counts.reports import WEEK
from aced.counts.weekdays import weekday_factors

DAYS_READ = 63
MOST_LATE_DAYS = 5
FEWEST_DAYS_TO_JUDGE = 18
# Limits are set with benchmarks/lateness.py. These are shares: of the late days' admissions, and of the last day's.
LEAST_SHORTFALL, LAST_DAY_SHORTFALL = 0.22, 0.25
LEAST_FALL, LEAST_FALL_OF_BEDS_ALONE = 0.15, 0.25
RISE_EXPECTED = 0.01  # a day, at most: a rise that levels off is a peak, and no sign of lateness
# In standard deviations: under the trend, unexplained in the beds, their sum, and one sign that has no second.
UNDER_TREND, UNEXPLAINED, BOTH_SIGNS, ONE_SIGN = 1.0, 1.8, 3.8, 4.0
MOST_ABOVE_TREND = 1.3  # times the shortfall: beds also jump for other reasons
STEEP_RISE = 0.6  # from this share of the beds, within a fortnight


class Residuals(NamedTuple):
    """By day: how far a count is from what was expected, and the variance that chance alone would give."""

    excess: np.ndarray
    variance: np.ndarray

    def surprise(self, days: int) -> float:
        """Of the last days' sum, in units of chance or of the site's own scatter, whichever is larger."""
        excess, variance = (np.convolve(each, np.ones(days), "valid") for each in self)
        scores = excess / np.sqrt(variance)
        earlier = scores[:-MOST_LATE_DAYS][~np.isnan(scores[:-MOST_LATE_DAYS])]
        if len(earlier) < WEEK or np.isnan(scores[-1]):
            return 0.0
        return float(scores[-1] / max(1, np.sqrt(np.mean(earlier.clip(-8, 8) ** 2))))


def late_admissions(admitted: np.ndarray, beds: np.ndarray, left: np.ndarray | None) -> np.ndarray:
    """For each of the last days that look incomplete, the admissions that beds and the trend imply; else NaN."""
    admitted, beds = admitted[-DAYS_READ:], beds[-DAYS_READ:]
    if np.count_nonzero(~np.isnan(admitted)) < FEWEST_DAYS_TO_JUDGE:
        return np.zeros(0)
    balance, found = _balance(admitted, beds, left), []
    for days in range(1, MOST_LATE_DAYS + 1):
        trend = _against_trend(admitted, days)
        expected = (admitted - trend.excess)[-days:]
        short = -trend.excess[-days:]
        if not (short.sum() > LEAST_SHORTFALL * expected.sum() and short[-1] > LAST_DAY_SHORTFALL * expected[-1]):
            continue
        low, unexplained = -trend.surprise(days), balance.surprise(days)
        if np.isnan(balance.excess[-days:]).any():
            if low > ONE_SIGN and short[-1] > 0.4 * expected[-1]:
                found.append((low, np.full(days, np.nan)))
        elif low > UNDER_TREND and unexplained > UNEXPLAINED and low + unexplained > BOTH_SIGNS:
            if balance.surprise(min(days, 2)) < UNEXPLAINED / 2:  # the newest days would be the latest
                continue
            missing = ((short + balance.excess[-days:]) / 2).clip(0)
            missing *= min(1, MOST_ABOVE_TREND * short.sum() / max(missing.sum(), 1))
            found.append((low + unexplained, np.rint(admitted[-days:] + missing)))
    if not found:
        return np.zeros(0)
    # The earliest late days are nearly complete, so the longest run that is almost as telling is taken.
    best = max(score for score, _ in found)
    return [estimates for score, estimates in found if score > 0.85 * best][-1]


def late_census_days(admitted: np.ndarray, beds: np.ndarray, left: np.ndarray | None, least_fall: float) -> int:
    """On how many last days beds have emptied by far more than those who left can explain."""
    admitted, beds = admitted[-DAYS_READ:], beds[-DAYS_READ:]
    if np.count_nonzero(~np.isnan(beds)) < FEWEST_DAYS_TO_JUDGE:
        return 0
    best, late = ONE_SIGN, 0
    balances = _balance(admitted, beds, left), _against_own_course(beds)
    for days in range(1, MOST_LATE_DAYS + 1):
        alone = bool(np.isnan(balances[0].excess[-days:]).any())
        balance, before = balances[alone], beds[-days - 1]
        lost = -balance.excess[-days:].cumsum() / max(before, 1)
        enough = max(least_fall, LEAST_FALL_OF_BEDS_ALONE) if alone else least_fall
        # Soon after a steep rise, beds can truly fall as steeply, and without admissions nothing tells the two apart.
        fortnight = beds[-days - 2 * WEEK : -days]
        if alone and not np.fmin.reduce(fortnight) > STEEP_RISE * before:
            continue
        fell = lost[-1] > enough and lost.min() > enough / 3 and beds[-1] < (1 - enough) * before
        if fell and (surprise := -balance.surprise(days)) > (best if not late else 0.85 * best):
            best, late = max(best, surprise), days
    return late


def late_week(admitted: np.ndarray, beds: np.ndarray) -> float | None:
    """From a figure a week: the last week's admissions as its beds imply them, if they look incomplete."""
    admitted, beds = admitted[-13:] + 1, beds[-13:] + 1
    steps = np.diff(np.log(admitted / beds))
    earlier = steps[:-1][~np.isnan(steps[:-1])]
    if len(earlier) < 4 or np.isnan(steps[-1]):
        return None
    scatter = np.sqrt(max(np.mean(earlier**2), (1 / admitted[-2:] + 0.3 / beds[-2:]).sum()))
    if steps[-1] < -max(0.3, 2.5 * scatter) and admitted[-1] < 0.8 * admitted[-2] and beds[-1] > 0.9 * beds[-2]:
        # Beds lag admissions, so at a real turn some of the fall in their ratio is true.
        return float(np.rint(admitted[-1] * np.exp(-0.8 * steps[-1]) - 1))
    return None


def copied_rows(rows: np.ndarray, is_census: np.ndarray) -> np.ndarray:
    """Which of the (report, series) rows repeat the one before, more exactly and for longer than chance could."""
    same = np.r_[False, ((rows[1:] == rows[:-1]) | (np.isnan(rows[1:]) & np.isnan(rows[:-1]))).all(axis=1)]
    copied = np.zeros(len(rows), bool)
    edges = np.flatnonzero(np.diff(np.r_[same, False])) + 1
    for start, stop in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        steps = np.diff(rows[max(start - 29, 0) : start], axis=0)
        if len(steps) < 6:
            continue
        by_chance = 1 / np.sqrt(1 + 2 * np.pi * np.where(is_census, 0.15, 2) * np.nan_to_num(rows[start]))
        by_habit = (steps == 0).sum(axis=0) / np.maximum((~np.isnan(steps)).sum(axis=0), 1)
        # A large count that usually moves is copied when it does not, however often that happens.
        by_habit[(rows[start] >= 100) & (by_habit < 0.7)] = 0
        chance = np.maximum(by_chance, by_habit)[~np.isnan(rows[start])].prod() ** (stop - start)
        copied[start:stop] = chance < (3e-4 if stop == len(rows) else 1e-5)
    return copied


def expected_after(counts: np.ndarray, days: int) -> np.ndarray:
    """The last days' counts, as the days before them and their weekdays would have them."""
    factors = weekday_factors(counts[:-days], np.ones(len(counts) - days), days)
    return carried_on(counts[:-days] / factors[:-days], days) * factors[-days:]


def _against_trend(admitted: np.ndarray, days: int) -> Residuals:
    """Earlier days are set against the week around them, to show how much this site's counts scatter."""
    earlier = admitted[:-days]
    factors = weekday_factors(earlier, np.ones(len(earlier)), days)
    level = np.convolve(earlier / factors[:-days], np.ones(WEEK) / WEEK, "same")
    level[:3] = level[-3:] = np.nan
    expected = np.r_[level, carried_on(earlier / factors[:-days], days, RISE_EXPECTED)] * factors
    return Residuals(admitted - expected, 1 + expected + days * (0.06 * expected) ** 2)


def _balance(admitted: np.ndarray, beds: np.ndarray, left: np.ndarray | None) -> Residuals:
    """The patients who appeared in bed without being admitted. Uncounted leavers are a steady share of the beds."""
    before = np.r_[np.nan, beds[:-1]]
    gone = admitted - (beds - before)
    counted = left is not None and not np.isnan(left[-WEEK:]).any()
    if counted and left is not None:
        gone = gone - left[-len(gone) :]
    settled = np.flatnonzero(~np.isnan(gone[:-MOST_LATE_DAYS]))[-21:]
    rate = gone[settled].sum() / max(before[settled].sum(), 1)
    excess = _without_weekdays(rate * before - gone, before)
    return Residuals(excess, 1 + (0.03 if counted else 0.8 * max(rate, 0.05)) * before)


def _against_own_course(beds: np.ndarray) -> Residuals:
    before = np.r_[np.nan, beds[:-1]]
    steps = (beds - before) / (before + 1)
    falling = np.nan_to_num(steps[-MOST_LATE_DAYS - WEEK : -MOST_LATE_DAYS]).mean().clip(max=0)
    return Residuals(_without_weekdays(beds - before - falling * before, before), 1 + 0.3 * before)


def _without_weekdays(excess: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Fewer are sent home at weekends. Each weekday's usual share is shrunk, since few weeks show it."""
    days = np.flatnonzero(~np.isnan(excess[:-MOST_LATE_DAYS]))
    weeks, weight = np.bincount(days % WEEK, minlength=WEEK), np.bincount(days % WEEK, size[days], WEEK)
    shares = np.bincount(days % WEEK, excess[days], WEEK) / (weight + 1) * weeks / (weeks + 2)
    return excess - np.resize(shares, len(excess)) * size
