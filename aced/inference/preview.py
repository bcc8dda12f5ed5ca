"""The counts that a prior implies for a site's own admissions, before anything is fitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.counts.reports import over_spans
from aced.inference.diagnostics import by_week
from aced.inference.window import Window
from aced.intervals import quantiles_of
from aced.model import flow
from aced.model.parameters import Parameters
from aced.model.prior import DEFAULT_PRIOR, Prior
from aced.series import CENSUS, sum_of_outputs

BAND_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
EXTREME_TAIL = 0.01
MOST_DAYS_OUTSIDE = 0.15


@dataclass(frozen=True, eq=False)
class Preview:
    series: str
    observed: pd.Series
    bands: pd.DataFrame  # a row a date, and a column for each of BAND_LEVELS
    above: float  # the share of counts that are higher than nearly all that the prior allows
    below: float

    @property
    def outside_band(self) -> float:
        """The share of counts outside the wider of the two bands."""
        outside = (self.observed < self.bands[BAND_QUANTILES[0]]) | (self.observed > self.bands[BAND_QUANTILES[-1]])
        return float(outside.sum() / self.observed.count())

    @property
    def conflicts(self) -> bool:
        return self.above + self.below > MOST_DAYS_OUTSIDE


def preview(draws: Parameters, window: Window, prior: Prior = DEFAULT_PRIOR) -> list[Preview]:
    """One for each fitted series, from draws of the prior."""
    inflow, rng = window.inflow(), np.random.default_rng(0)
    admitted = inflow.admissions[..., None] * window.admission_factors(draws, prior)
    expected = flow.run(draws, inflow._replace(admissions=admitted)).counts
    previews = []
    for series in window.series:
        observed, means = window.table[series], sum_of_outputs(expected, series)
        counts = rng.poisson(means)  # near enough to the model's own chance, and far quicker
        bands = pd.DataFrame(quantiles_of(counts, BAND_QUANTILES), index=window.dates, columns=list(BAND_QUANTILES))
        seen = observed.notna().to_numpy()
        actual, counts = observed.to_numpy()[seen], over_spans(counts, window.spans[series].to_numpy())[seen]
        if series not in CENSUS and not window.is_weekly(
            series
        ):  # by the week, so that late reports do not count as conflict
            actual, counts = by_week(actual), by_week(counts)
        lowest, highest = quantiles_of(counts, (EXTREME_TAIL, 1 - EXTREME_TAIL)).T
        previews.append(
            Preview(series, window.centred[series], bands, (actual > highest).mean(), (actual < lowest).mean())
        )
    return previews
