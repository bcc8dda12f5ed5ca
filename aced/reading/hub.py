"""A forecast hub's file: a row for each target, date and quantile."""

import re

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.reading.plain import parse_dates, parse_estimates
from aced.reading.spelling import key
from aced.series import CENSUS, SERIES

# The first pattern that a target matches says what it counts; None for what ACED does not forecast.
TARGETS = {
    r"\b(cum\w*|rate|prop|peak|change|cases?|ed)\b|\b(inc|new) icu\b|\bicu admissions?\b": None,
    r"death": "deaths",
    r"discharge": "discharges",
    r"not ventilated": "icu_off_vent",
    r"\bventil": "ventilator",
    r"\bicu\b": "icu",
    r"\bward\b": "ward",
    r"occupancy|census|\bbeds?\b": "hospital",
    r"hosp|admi": "admissions",
}


def is_hub_file(cells: pd.DataFrame) -> bool:
    headers = set(map(key, cells.columns))
    return "value" in headers and bool({"outputtypeid", "quantile"} & headers)


def series_of(target: str) -> str | None:
    if target.lower() in SERIES:
        return target.lower()
    words = target.lower().replace("_", " ")
    return next((series for pattern, series in TARGETS.items() if re.search(pattern, words)), None)


def forecast_dates(cells: pd.DataFrame, place: str) -> pd.Series:
    header = next((header for header in cells.columns if key(header) == "targetenddate"), None)
    header = header or next((header for header in cells.columns if key(header) in ("date", "datereported")), None)
    if header is None:
        raise InputError(f"{place}: has no column for the day that is forecast. Name it date, or target_end_date.")
    return parse_dates(cells[header], place)


def hub_rows(cells: pd.DataFrame, place: str, usual_target: str | None = None, begun: bool = False) -> pd.DataFrame:
    """The quantiles of the series that ACED knows: series, days, date, level and value, indexed by the file's row.

    A horizon below 0 had mostly been counted when the forecast was made, and is kept only with `begun`.
    """
    rows = cells.rename(columns=key)
    for kind in rows.columns.intersection(["outputtype", "type"]):
        rows = rows[rows[kind].str.lower() == "quantile"]
    if "horizon" in rows and not begun:
        rows = rows[~(parse_estimates(rows["horizon"], place) < 0)]
    targets = rows.get("target", rows.get("series", pd.Series(usual_target, rows.index)))
    if targets.isna().any():
        raise InputError(f"{place}: does not say what is forecast. Add a column named target, such as “wk inc hosp”.")
    series = targets.map({target: series_of(target) for target in set(targets)}).dropna()
    rows, targets = rows.loc[series.index], targets[series.index]
    weekly = targets.str.contains(r"\b(?:wk|week)", case=False) & ~series.isin(CENSUS)
    return pd.DataFrame(
        {
            "series": series,
            "days": np.where(weekly, 7, 1),
            "date": forecast_dates(rows, place),
            "level": parse_estimates(rows["outputtypeid" if "outputtypeid" in rows else "quantile"], place),
            "value": parse_estimates(rows["value"], place),
        }
    )
