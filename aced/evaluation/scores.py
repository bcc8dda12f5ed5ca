"""Scores of forecasts that are given as quantiles. Lower is better throughout."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

BANDS = {50: (0.25, 0.75), 80: (0.1, 0.9), 95: (0.025, 0.975)}
RANGES = {50: BANDS[50], 90: (0.05, 0.95)}  # those of sentences and charts; tables of scores have BANDS
LEAST_SCORE = 0.05  # added to both sides of a ratio, since an empty ICU can be forecast perfectly


def interval_score(quantiles: np.ndarray, quantile_levels: Sequence[float], observed: np.ndarray) -> np.ndarray:
    """The weighted interval score of each row of `quantiles`, in patients. For a single number it is the error."""
    over = quantiles - observed[:, None]
    return 2 * (over * ((over > 0) - np.asarray(quantile_levels))).mean(axis=1)


def score_days(quantiles: np.ndarray, quantile_levels: Sequence[float], observed: np.ndarray) -> pd.DataFrame:
    """A row of figures for each row of `quantiles`. NaN where nothing was observed, or a level is not given."""
    at = dict(zip(quantile_levels, quantiles.T, strict=True))
    missing = np.full(len(observed), np.nan)

    def share(happened: np.ndarray, needs: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(needs + observed), np.nan, happened)

    median, top = at.get(0.5, missing), at.get(0.975, missing)
    figures = {
        "observed": observed,
        "median": median,
        "error": np.abs(median - observed),
        "interval_score": interval_score(quantiles, quantile_levels, observed),
    }
    for band, ends in (BANDS | RANGES).items():
        low, high = (at.get(quantile_level, missing) for quantile_level in ends)
        figures[f"in_{band}"] = share((low <= observed) & (observed <= high), low + high)
    figures["above_median"] = share(observed > median, median)
    figures["above_95"] = share(observed > top, top)
    figures["above_90"] = share(observed > at.get(0.95, missing), at.get(0.95, missing))
    return pd.DataFrame(figures)


def geometric_mean(ratios: pd.Series) -> float:
    """The fair average of ratios: twice as good and twice as bad cancel."""
    return float(np.exp(np.log(ratios).mean()))
