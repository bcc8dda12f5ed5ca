"""A forecast in the forecast hubs' (hubverse) layout."""

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.forecast.prediction import Prediction
from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.series import CENSUS

# Each hub names its own targets. These follow the US hubs where they have one.
TARGETS = {
    "admissions": "inc hosp",
    "hospital": "hospital occupancy",
    "ward": "ward occupancy",
    "icu": "icu occupancy",
    "ventilator": "ventilator occupancy",
    "deaths": "inc death",
    "discharges": "inc discharge",
}
SATURDAY = 5


def hub_table(forecast: Prediction, location: str | None = None, *, weekly: bool = False) -> pd.DataFrame:
    """Quantiles of every series that the data measure, for the days after the last fitted one.

    By the day, horizons count from that day. By the week they count from 0, the first whole week from Sunday to
    Saturday; beds are then Saturday's count, and the other series the week's total.
    """
    hospital = forecast.hospital
    ahead = np.asarray((forecast.dates - hospital.last_day).days)
    kept = np.flatnonzero((ahead >= 7) & (forecast.dates.day_of_week == SATURDAY) if weekly else ahead >= 1)
    if not len(kept):
        raise InputError("The forecast holds no whole week from Sunday to Saturday. Forecast 14 days or more (--days).")
    dates = forecast.dates[kept]

    tables = []
    for series, target in TARGETS.items():
        if not hospital.measures(series):
            continue
        paths = forecast.of(series)
        days = 7 if weekly and series not in CENSUS else 1
        values = quantiles_of(np.sum([paths[kept - back] for back in range(days)], axis=0), HUB_QUANTILES)
        columns = {
            "reference_date": (dates[0] if weekly else hospital.last_day).strftime("%Y-%m-%d"),
            "target": f"{'wk' if weekly else 'day'} {target}",
            "horizon": np.repeat(np.arange(len(kept)) if weekly else ahead[kept], len(HUB_QUANTILES)),
            "target_end_date": np.repeat(dates.strftime("%Y-%m-%d"), len(HUB_QUANTILES)),
            "location": location or hospital.site,
            "output_type": "quantile",
            "output_type_id": np.tile(HUB_QUANTILES, len(kept)),
            "value": values.ravel().astype(int),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)
