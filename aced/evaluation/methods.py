"""What ACED and each simple method forecast from one past date."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.evaluation import baselines
from aced.evaluation.autoregression import autoregressive_poisson
from aced.forecast.prediction import Outlook, Prediction, forecast
from aced.inference.posterior import GroupFit
from aced.intervals import HUB_COLUMNS
from aced.model.prior_density import sample_prior
from aced.series import BEDS, EXITS

# These keys are stored in projects.
METHODS = {
    "aced": "ACED",
    "no_change": "No change",
    "median": "The recent middle count",
    "line": "A straight line",
    "line_and_admissions": "A line with admissions",
    "autoregressive": "Recent growth carried on",
    "prior": "Assumptions alone",
}
MODES = ("unknown", "given")  # what a forecast knew of the admissions ahead
UNUSED = "unused"  # the mode of a method that takes no notice of them
KEYS = ["origin", "method", "admissions", "series", "days_ahead"]
QUANTILES = list(HUB_COLUMNS)
FEWEST_COUNTS = 4
PRIOR_DRAWS = 400


def forecasts_from(fit: GroupFit, later: Counts, origin: pd.Timestamp, days: int) -> pd.DataFrame:
    """KEYS and QUANTILES for the `days` after `origin`, the fit's last day of data. `later` gives only admissions."""
    uncounted = (origin - fit.window.end).days  # the last days may have no usable census
    tables = [
        pd.DataFrame(quantiles[uncounted:].astype(float), columns=QUANTILES).assign(
            origin=origin, method=method, admissions=mode, series=series, days_ahead=np.arange(1, days + 1)
        )
        for method, mode, series, quantiles in _every_method(fit, later, uncounted + days)
    ]
    return pd.concat(tables, ignore_index=True)[KEYS + QUANTILES]


def both_ways(fit: GroupFit, later: Counts, days: int, *, model_only: bool = False) -> dict[str, Prediction]:
    """The forecast in each of MODES."""
    outlook = Outlook(days=days)
    return {
        "unknown": forecast(fit, outlook, model_only=model_only),
        "given": forecast(replace(fit, counts=later), outlook.with_admissions(kind="actual"), model_only=model_only),
    }


def _every_method(fit: GroupFit, later: Counts, days: int) -> Iterator[tuple[str, str, str, np.ndarray]]:
    history = fit.observed.loc[fit.window.start : fit.window.end]
    admitted = fit.window.known.loc[: fit.window.end, "admissions"].to_numpy(float)
    assumed = replace(fit, posterior=sample_prior(fit.prior, PRIOR_DRAWS, fit.rng("prior alone")))
    ours, prior_alone = both_ways(fit, later, days), both_ways(assumed, later, days, model_only=True)

    for series in ("admissions", *BEDS, *EXITS):
        if series not in history or history[series].count() < FEWEST_COUNTS:
            continue
        counts, rng = history[series].to_numpy(float), fit.rng(f"baselines of {series}")
        yield "no_change", UNUSED, series, baselines.no_change(counts, days)
        yield "median", UNUSED, series, baselines.window_median(counts, days)
        yield "line", UNUSED, series, baselines.regression_on_day(counts, days, rng)
        yield "autoregressive", UNUSED, series, autoregressive_poisson(counts, days, rng)
        if series == "admissions":
            yield "aced", "unknown", series, ours["unknown"].quantiles(series).to_numpy()
            continue
        for mode in MODES:
            ahead = ours[mode].of("admissions")
            yield "aced", mode, series, ours[mode].quantiles(series).to_numpy()
            yield "prior", mode, series, prior_alone[mode].quantiles(series).to_numpy()
            yield "line_and_admissions", mode, series, baselines.regression_on_admissions(counts, admitted, ahead, rng)
