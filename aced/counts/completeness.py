"""How late a site is, from what a newer file made of the newest figures of the one before."""

import numpy as np
import pandas as pd

from aced.counts.reports import WEEK

MOST_LATE_DAYS = 3 * WEEK
FEWEST_PATIENTS_ADDED = 5  # fewer are as likely a correction
RECOUNTED = 0.1  # where old figures change by more than this, the new ones say nothing of lateness
WEIGHT_OF_THE_PAST = 0.5  # lateness is not a constant


def learn_completeness(old: pd.Series, new: pd.Series, known: tuple[float, ...] = ()) -> tuple[float, ...]:
    """The share of its final value that the newest figure holds, then the one before it, and so on while below 1."""
    old, new = old.dropna(), new.dropna()
    both = pd.DataFrame({"old": old, "new": new}).reindex(old.index).iloc[::-1]
    if old.empty or not (later := int((new.index > old.index[-1]).sum())) or np.isnan(both["new"].iloc[0]):
        return known
    is_recent = (old.index[-1] - both.index).days < MOST_LATE_DAYS
    recent, settled = both[is_recent].ffill(), both[~is_recent].iloc[:MOST_LATE_DAYS].dropna()
    if (settled["new"] - settled["old"]).abs().sum() > RECOUNTED * settled["old"].sum():
        return known
    # What older figures gained too is a change in what is counted, and not lateness.
    shares = (recent["old"] / recent["new"].where(recent["new"] > 0)).fillna(1).to_numpy()
    shares = shares * (settled["new"].sum() + 1) / (settled["old"].sum() + 1)
    before = np.r_[known, np.ones(len(shares) + later)]
    shares = (shares * before[later : later + len(shares)]).clip(0, 1)  # the newer figures may not be final either
    if not known and (shares[0] > 0.95 or (recent["new"] - recent["old"]).sum() < FEWEST_PATIENTS_ADDED):
        return ()
    if known:
        shares = WEIGHT_OF_THE_PAST * before[: len(shares)] + (1 - WEIGHT_OF_THE_PAST) * shares
    shares = np.maximum.accumulate(shares)
    return tuple(shares[shares < 0.99].round(3).tolist())
