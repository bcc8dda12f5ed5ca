"""Why the band is wide: each source of uncertainty let loose alone."""

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.forecast.ahead import admissions_ahead
from aced.forecast.hospital import Hospital
from aced.forecast.others import GIVING_WAY
from aced.forecast.pathway import anchors_of, run_model
from aced.forecast.prediction import Outlook, choice_for, forecast, in_order_of_its_own
from aced.forecast.scenario import NO_CHANGE
from aced.inference.posterior import GroupFit, once_per_fit
from aced.intervals import quantiles_of
from aced.series import CENSUS, OTHERS, sum_of_outputs

SOURCES = ("admissions", "parameters", "drift", "chance")  # keys of `aced plan --json`; the last is the scatter


@once_per_fit
def sources_of_uncertainty(fitted: Hospital | GroupFit, outlook: Outlook, series: str) -> pd.DataFrame:
    """For each day ahead, each source's share of the variance; all 0 on a day with none."""
    hospital = Hospital.of(fitted)
    result = forecast(hospital, outlook)
    effects = np.zeros((len(SOURCES), outlook.days, hospital.draws))
    others = result.of(series, OTHERS) if hospital.has_others else 0
    for fit in hospital.fits:
        days = (result.dates[-1] - fit.window.end).days
        own = _effects(fit, choice_for(hospital, fit, outlook), days, series)[:, -outlook.days :]
        displaced = GIVING_WAY if hospital.has_others and series in CENSUS and fit.counts.disease != "all" else 0
        effects += (1 - displaced) * in_order_of_its_own(hospital, fit, own)
        others = others + displaced * result.of(series, fit.counts.group)
    effects[SOURCES.index("drift")] += others
    # The band ends at 95%, so the few wildest paths should not decide what it is put down to.
    ends = quantiles_of(effects, [0.025, 0.975])
    variances = effects.clip(ends[..., :1], ends[..., 1:]).var(axis=-1)
    shares = variances / np.maximum(variances.sum(axis=0), 1e-12)
    return pd.DataFrame(shares.T, result.dates, list(SOURCES))


def _effects(fit: GroupFit, choice: FutureAdmissions, days: int, series: str) -> np.ndarray:
    """(source, day, draw)"""
    first_day = fit.window.end + pd.Timedelta(days=1)
    admissions = admissions_ahead(fit, choice, days)
    typical = np.broadcast_to(quantiles_of(admissions, [0.5]), admissions.shape)
    expected, expected_if_typical = (run_model(fit, each, NO_CHANGE, first_day)[1] for each in (admissions, typical))

    def counts(expected: np.ndarray, drift: bool = False, scatter: bool = False) -> np.ndarray:
        anchored = anchors_of(fit).apply(expected, len(fit.window.table), drift=drift, scatter=scatter)
        return sum_of_outputs(anchored, series)

    calm = counts(expected_if_typical)
    return np.array(
        [
            counts(expected) - calm,
            calm,
            counts(expected_if_typical, drift=True) - calm,
            counts(expected_if_typical, scatter=True) - calm,
        ]
    )
