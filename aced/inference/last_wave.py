"""Out of season, the days of the last wave. A few summer patients say little about the stays of the next one."""

import numpy as np
import pandas as pd

from aced.counts.daily import stretches
from aced.counts.reports import WEEK, covered
from aced.inference.window import Window, usual_days
from aced.series import CENSUS

QUIET_SHARE = 0.2  # of a wave's admissions; above it, the latest days foretell the next wave's stays as well
DAYS_SEARCHED = 548  # 18 months, which reach the last winter from any day of the next
RISING_DAYS = 2 * WEEK
FEWEST_IN_A_WAVE = 30  # admissions; a cluster of fewer is no wave, and teaches little


def last_wave(latest: Window) -> Window | None:
    """The busiest window of the last wave, if the latest one is quiet beside it.

    Where only beds are counted, the admissions are those that they imply.
    """
    beds = [series for series in latest.series if series in CENSUS]
    if not beds or latest.series == (latest.implied_from,):  # no window of such counts teaches anything
        return None
    days = usual_days(latest.seen)
    admitted = _admitted_by_window(latest, days)
    if not (admitted >= FEWEST_IN_A_WAVE).any():
        return None
    is_busy = admitted >= max(QUIET_SHARE * admitted.max(), FEWEST_IN_A_WAVE)
    spell = (~is_busy).cumsum()[is_busy]
    of_the_wave = admitted[is_busy][spell == spell.iloc[-1]]
    end = of_the_wave.index[int(of_the_wave.argmax())]
    # A new wave shows in the last days long before it fills the window.
    lately = latest.table["admissions"]
    if max(lately.mean(), lately.iloc[-RISING_DAYS:].mean()) * days >= QUIET_SHARE * of_the_wave.max():
        return None
    wave = Window(latest.seen, end - pd.Timedelta(days=days - 1), end)
    return wave if all(map(wave.measures, beds)) else None


def _admitted_by_window(latest: Window, days: int) -> pd.Series:
    """By its last day, for each recent window that ends on a count of beds. NaN if it spans a long gap."""
    spans = latest.seen.spans.filter(CENSUS).max(axis=1)
    has_beds = np.zeros(len(spans), bool)
    for start, stop in stretches(covered(spans.to_numpy(int))):
        has_beds[start:stop] = True
    admitted = latest.known["admissions"].where(has_beds).loc[: latest.end].iloc[-DAYS_SEARCHED:]
    return admitted.rolling(days).sum()[spans > 0]
