"""Why the band is wide: each source of uncertainty let loose alone."""

import numpy as np
import pandas as pd

from aced.forecast.forecaster import Forecaster
from aced.forecast.others import overlap
from aced.forecast.outlook import Outlook
from aced.forecast.pathway import Pathway
from aced.intervals import quantiles_of
from aced.paths import Paths
from aced.series import OTHERS, sum_of_outputs

SOURCES = ("admissions", "parameters", "drift", "chance")  # keys of `aced plan --json`; the last is the scatter


def sources_of_uncertainty(forecaster: Forecaster, outlook: Outlook, paths: Paths, series: str) -> pd.DataFrame:
    """For each day of `paths`, which have no change, each source's share of the variance; all 0 on a day with none."""
    paths = paths.demand or paths
    effects, has_others = np.zeros((len(SOURCES), outlook.days, forecaster.site.draws)), OTHERS in paths.groups
    others = paths.of(series, OTHERS) if has_others else 0
    for group in (group for group in paths.groups if group != OTHERS):
        pathway = forecaster.pathways[group]
        if has_others and not pathway.fit.is_wave:  # they follow the total's steady level
            others = others + paths.of(series, group)
            continue
        own = _effects(pathway, forecaster.admissions(group, outlook).paths, series)[:, -outlook.days :]
        displaced = overlap(series, outlook.wave_share) if has_others and pathway.fit.is_wave else 0
        effects += (1 - displaced) * forecaster.in_own_order(group, own)
        others = others + displaced * paths.of(series, group)
    effects[SOURCES.index("drift")] += others
    # The band ends at 95%, so the few wildest paths should not decide what it is put down to.
    lowest, highest = np.split(quantiles_of(effects, [0.025, 0.975]), 2, axis=-1)
    variances = effects.clip(lowest, highest).var(axis=-1)
    shares = variances / np.maximum(variances.sum(axis=0), 1e-12)
    return pd.DataFrame(shares.T, paths.dates, list(SOURCES))


def _effects(pathway: Pathway, admissions: np.ndarray, series: str) -> np.ndarray:
    """(source, day, draw)"""
    window = pathway.fit.window
    typical = np.broadcast_to(quantiles_of(admissions, [0.5]), admissions.shape)
    _, expected = pathway.run(admissions, (), window.end + pd.Timedelta(days=1))
    _, if_typical = pathway.run(typical, (), window.end + pd.Timedelta(days=1))

    def counts(expected: np.ndarray, drift: bool = False, scatter: bool = False) -> np.ndarray:
        anchored = pathway.anchors.apply(expected, len(window.table), drift=drift, scatter=scatter)
        return sum_of_outputs(anchored, series)

    calm = counts(if_typical)
    drift, scatter = counts(if_typical, drift=True) - calm, counts(if_typical, scatter=True) - calm
    return np.array([counts(expected) - calm, calm, drift, scatter])
