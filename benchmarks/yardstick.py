"""One forecast of one series, set against "no change"."""

import numpy as np

from aced.evaluation.baselines import DAYS_READ, WEEKS_READ, no_change
from aced.evaluation.scores import LEAST_SCORE, interval_score
from aced.intervals import HUB_QUANTILES

BAND = [HUB_QUANTILES.index(0.025), HUB_QUANTILES.index(0.975)]


def against_no_change(quantiles: np.ndarray, known: np.ndarray, happened: np.ndarray, weekly: bool) -> dict[str, float]:
    """Both mean interval scores, and the share that the 95% band held, over the steps ahead that were counted.

    `quantiles` is (step, quantile), and `known` holds the earlier counts without their gaps.
    """
    counted = ~np.isnan(happened)
    simple = no_change(known[-(WEEKS_READ if weekly else DAYS_READ) - 1 :], len(happened))
    ours, theirs = (interval_score(each, HUB_QUANTILES, happened)[counted].mean() for each in (quantiles, simple))
    low, high = quantiles[:, BAND].T
    held = (happened >= np.floor(low)) & (happened <= np.ceil(high))  # a week's mean of beds is published whole
    return {"aced": ours + LEAST_SCORE, "no_change": theirs + LEAST_SCORE, "in_95": held[counted].mean()}
