"""A forecast in the forecast hubs' (hubverse) layout."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.series import CENSUS

if TYPE_CHECKING:
    from aced.forecast.prediction import Prediction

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
DAYS_DUE_EARLY = 3  # a forecast is due on the Wednesday before its reference date, with data up to the day before
_US_STATES = (
    "AL01 AK02 AZ04 AR05 CA06 CO08 CT09 DE10 DC11 FL12 GA13 HI15 ID16 IL17 IN18 IA19 KS20 KY21 LA22 ME23 MD24 MA25 "
    "MI26 MN27 MS28 MO29 MT30 NE31 NV32 NH33 NJ34 NM35 NY36 NC37 ND38 OH39 OK40 OR41 PA42 RI44 SC45 SD46 TN47 TX48 "
    "UT49 VT50 VA51 WA53 WV54 WI55 WY56 PR72"
)
FIPS_CODES = {state[:2]: state[2:] for state in _US_STATES.split()} | {"USA": "US", "US": "US"}


def reference_date(last_day: pd.Timestamp) -> pd.Timestamp:
    """The Saturday of the first round that data up to this day are in time for."""
    earliest = last_day + pd.Timedelta(days=DAYS_DUE_EARLY + 1)
    return earliest + pd.Timedelta(days=(SATURDAY - earliest.day_of_week) % 7)


def target_of(series: str, weekly: bool, disease: str = "") -> str:
    is_named = series == "admissions" and disease in ("flu", "covid", "rsv")
    return f"{'wk' if weekly else 'day'} {f'inc {disease} hosp' if is_named else TARGETS[series]}"


def locations_of(sites: Iterable[str], country: str) -> dict[str, str]:
    """US states go by their FIPS codes, without the regions and territories that the US hubs do not take."""
    sites = list(sites)
    states = {site: FIPS_CODES[site] for site in sites if site in FIPS_CODES}
    are_states = states and (country == "US" or (not country and len(states) > max(len(sites) / 2, 2)))
    return states if are_states else {site: site for site in sites}


def quantile_rows(
    draws: np.ndarray, dates: pd.DatetimeIndex, last_day: pd.Timestamp, target: str, location: str, weekly: bool
) -> pd.DataFrame:
    """`draws` is (date, draw). Horizons count days from the data's last, or weeks from the reference date."""
    reference = reference_date(last_day) if weekly else last_day
    columns = {
        "reference_date": reference.strftime("%Y-%m-%d"),
        "target": target,
        "horizon": np.repeat((dates - reference).days // (7 if weekly else 1), len(HUB_QUANTILES)),
        "target_end_date": np.repeat(dates.strftime("%Y-%m-%d"), len(HUB_QUANTILES)),
        "location": location,
        "output_type": "quantile",
        "output_type_id": np.tile(HUB_QUANTILES, len(dates)),
        "value": np.rint(quantiles_of(draws, HUB_QUANTILES)).ravel().astype(int),
    }
    return pd.DataFrame(columns)


def hub_table(forecast: "Prediction", location: str | None = None, *, weekly: bool = False) -> pd.DataFrame:
    """Quantiles of every series that the data measure, for the days after the data.

    Weeks run from Sunday to Saturday, and one that has begun includes its reported days. Beds are then Saturday's
    count, and the other series the week's total.
    """
    hospital = forecast.hospital
    is_ahead = forecast.dates > hospital.last_day
    dates = forecast.dates[is_ahead]
    kept = np.flatnonzero(dates.day_of_week == SATURDAY) if weekly else np.arange(len(dates))
    if not len(kept):
        raise InputError("The forecast does not reach a Saturday. Forecast 7 days or more (--days).")

    tables = []
    for series in filter(hospital.measures, TARGETS):
        paths = forecast.of(series)[is_ahead]
        if weekly and series not in CENSUS:
            begun = pd.date_range(end=hospital.last_day, periods=6 - kept[0])
            counted = hospital.observed.reindex(begun, columns=[series]).to_numpy()
            paths = np.vstack([np.where(np.isnan(counted), paths[0], counted), paths])
            values = paths[: 7 * len(kept)].reshape(len(kept), 7, -1).sum(axis=1)
        else:
            values = paths[kept]
        target = target_of(series, weekly)
        tables.append(quantile_rows(values, dates[kept], hospital.last_day, target, location or hospital.site, weekly))
    return pd.concat(tables, ignore_index=True)
