"""Why the band is wide: each source of uncertainty let loose alone."""

import numpy as np
import pandas as pd

from aced.forecast.pathway import admissions_ahead, anchors_of, run_model
from aced.forecast.prediction import Outlook
from aced.forecast.scenario import NO_CHANGE
from aced.inference.posterior import GroupFit, once_per_fit
from aced.intervals import quantiles_of
from aced.series import sum_of_outputs

SOURCES = ("admissions", "parameters", "drift", "chance")


@once_per_fit
def sources_of_uncertainty(fit: GroupFit, outlook: Outlook, series: str) -> pd.DataFrame:
    """For each day ahead, each source's share of the variance; all 0 on a day with none."""
    first_day = fit.window.end + pd.Timedelta(days=1)
    admissions = admissions_ahead(fit, outlook.admissions, outlook.days)
    typical = np.broadcast_to(quantiles_of(admissions, [0.5]), admissions.shape)
    expected, expected_if_typical = (run_model(fit, each, NO_CHANGE, first_day)[1] for each in (admissions, typical))

    def counts(expected: np.ndarray, drift: bool = False, scatter: bool = False) -> np.ndarray:
        anchored = anchors_of(fit).apply(expected, len(fit.window.table), drift=drift, scatter=scatter)
        return sum_of_outputs(anchored, series)

    calm = counts(expected_if_typical)
    effects = np.array(
        [
            counts(expected) - calm,
            calm,
            counts(expected_if_typical, drift=True) - calm,
            counts(expected_if_typical, scatter=True) - calm,
        ]
    )
    # The band ends at 95%, so the few wildest paths should not decide what it is put down to.
    ends = quantiles_of(effects, [0.025, 0.975])
    variances = effects.clip(ends[..., :1], ends[..., 1:]).var(axis=-1)
    shares = variances / np.maximum(variances.sum(axis=0), 1e-12)
    return pd.DataFrame(shares.T, pd.date_range(first_day, periods=outlook.days, name="date"), list(SOURCES))
