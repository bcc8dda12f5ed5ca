"""Read someone else's forecast: mean, lower and upper as IHME gives them, a forecast hub's file, or ACED's own CSV."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from aced.errors import InputError, validating
from aced.evaluation.other import OtherForecast, OtherSeries
from aced.reading.hub import forecast_dates, hub_rows, is_hub_file, series_of
from aced.reading.plain import parse_estimates, read_table
from aced.reading.source import OneInput
from aced.series import CENSUS, SERIES

LOCATION_HEADERS = ("location_name", "location", "site")
# A file may hold many forecasts, told apart by these columns.
VERSION_HEADERS = ("model_id", "model", "scenario_id", "scenario", "reference_date", "origin_date", "forecast_date")
ENDS = {"lower": 0.025, "mean": 0.5, "upper": 0.975}
IHME_SERIES = {"allbed": "hospital", "icubed": "icu", "invven": "ventilator", "admis": "admissions"}
MOST_SHOWN = 8


class ChoiceNeededError(InputError):
    """The file holds several forecasts. Read it again with `choices[header]` set to one of the options."""

    def __init__(self, place: str, header: str, options: Sequence[str]) -> None:
        self.header, self.options = header, tuple(options)
        shown = ", ".join(options[:MOST_SHOWN]) + (", …" if len(options) > MOST_SHOWN else "")
        super().__init__(f"{place}: choose one {header.replace('_', ' ')} of {shown} (--other-where {header}=...).")


def read_other_forecast(
    data: OneInput, choices: Mapping[str, str] | None = None, until: date | None = None, site: str = ""
) -> OtherForecast:
    """`choices` pick rows by header; a location named as `site` needs none. `until` is by default the file's own."""
    place = "The forecast" if isinstance(data, pd.DataFrame) else Path(str(getattr(data, "name", data))).name
    table = read_table(data).rename(columns=lambda header: header.strip().lower())
    table = table.loc[:, ~table.columns.duplicated()]
    table, location = _one_forecast(table, {key.lower(): value for key, value in (choices or {}).items()}, site, place)

    by_level = is_hub_file(table)
    across = any(_level_in(header) for header in table.columns)
    cells = (hub_rows if by_level else _from_quantile_columns if across else _from_bounds)(table, place)
    cells = cells.dropna(subset="value")
    if cells.empty:
        raise InputError(
            f"{place}: has no forecast of beds, admissions, deaths or discharges. It needs a date, and columns such as "
            "icu_mean, icu_lower and icu_upper; or series, q0.025, q0.5 and q0.975; or a forecast hub's layout."
        )
    # Where a series is given by the day and by the week, the days say more.
    cells = cells[cells["days"] == cells.groupby("series")["days"].transform("min")]
    tables = {
        (str(name), int(str(days))): _by_date(rows, place) for (name, days), rows in cells.groupby(["series", "days"])
    }
    last_known = pd.Timestamp(until) if until else _last_known(tables)

    with validating(place):
        found = [
            OtherSeries.model_validate(
                {
                    "series": name,
                    "days": days,
                    "levels": list(ahead.columns),
                    "dates": [day.date() for day in ahead.index],
                    "quantiles": ahead.clip(lower=0).to_numpy().tolist(),
                }
            )
            for (name, days), quantiles in tables.items()
            if len(ahead := quantiles[quantiles.index >= last_known + pd.Timedelta(days=days)])
        ]
        if not found:
            raise InputError(f"{place}: has no days after {last_known:%Y-%m-%d}. Give an earlier day (--other-until).")
        return OtherForecast(
            name=(Path(place).stem + (f" ({location})" if location else ""))[:200],
            until=last_known.date(),
            middle_is_mean=not by_level and not across,
            series=tuple(sorted(found, key=lambda each: SERIES.index(each.series))),
        )


def _one_forecast(table: pd.DataFrame, choices: dict[str, str], site: str, place: str) -> tuple[pd.DataFrame, str]:
    """The rows of one forecast for one location, and that location's name."""
    for header, wanted in choices.items():
        if header not in table:
            raise InputError(f"{place}: has no column {header}. Choose by one of {', '.join(table.columns[:20])}.")
        chosen = table[header].str.casefold() == wanted.casefold()
        if not chosen.any():
            raise ChoiceNeededError(f"{place} has no {wanted}", header, sorted(set(table[header])))
        table = table[chosen]
    location = next((header for header in LOCATION_HEADERS if header in table), "")
    for header in (location, *VERSION_HEADERS):
        if header and header in table and table[header].nunique() > 1:
            obvious = table[header].str.casefold() == (site.casefold() if header == location else "baseline")
            if not obvious.any():
                raise ChoiceNeededError(place, header, sorted(set(table[header])))
            table = table[obvious]
    return table, table[location].iloc[0] if location else ""


def _from_quantile_columns(table: pd.DataFrame, place: str) -> pd.DataFrame:
    levels = {header: level for header in table.columns if (level := _level_in(header))}
    return _stack(table, [(_series_column(table, place), level, header) for header, level in levels.items()], place)


def _from_bounds(table: pd.DataFrame, place: str) -> pd.DataFrame:
    columns: list[tuple[str | pd.Series, float, str]] = []
    for header in table.columns:
        name, _, end = header.rpartition("_")
        if end in ENDS and (not name or IHME_SERIES.get(name, name) in SERIES):
            columns.append((IHME_SERIES.get(name, name) or _series_column(table, place), ENDS[end], header))
    return _stack(table, columns, place) if columns else pd.DataFrame(columns=["value"])


def _stack(table: pd.DataFrame, columns: Sequence[tuple[str | pd.Series, float, str]], place: str) -> pd.DataFrame:
    days = pd.DataFrame({"date": forecast_dates(table, place), "days": 1})
    parts = [
        days.assign(series=s, level=level, value=parse_estimates(table[name], place)) for s, level, name in columns
    ]
    return pd.concat(parts).dropna(subset="series")


def _series_column(table: pd.DataFrame, place: str) -> pd.Series:
    if "series" not in table:
        raise InputError(f"{place}: does not say what is forecast. Add a column named series: {', '.join(SERIES)}.")
    return table["series"].map({name: series_of(name) for name in set(table["series"])})


def _level_in(header: str) -> float | None:
    match = re.fullmatch(r"(?:q|quantile)?[ _]?(0\.\d+)", header)
    return float(match[1]) if match else None


def _by_date(cells: pd.DataFrame, place: str) -> pd.DataFrame:
    """One series: a row a date and a column a level."""

    def refuse(rows: pd.DataFrame, cause: str) -> None:
        if len(rows):
            first = rows.iloc[0]
            raise InputError(f"{place}, row {rows.index[0]}: {first['series']} on {first['date']:%Y-%m-%d} {cause}")

    cells = cells.assign(level=cells["level"].round(6))
    refuse(cells[~cells["level"].between(0, 1, "neither")], "needs a quantile level between 0 and 1, such as 0.975.")
    refuse(cells[cells.duplicated(["date", "level"])], "is forecast twice. Keep one forecast, for one place.")
    table = cells.pivot(index="date", columns="level", values="value")
    refuse(
        cells[cells["date"].isin(table.index[table.isna().any(axis=1)])], "lacks a number that other days have. Add it."
    )
    if list(table.columns) == list(ENDS.values()):
        table[0.5] = table[0.5].clip(table[0.025], table[0.975])  # a mean can lie outside a narrow band
    # Rounding leaves neighbouring quantiles a hair out of order.
    falling = table.index[(table.diff(axis=1) < -1e-3).any(axis=1)]
    refuse(cells[cells["date"].isin(falling)], "has a lower bound above a higher one. Check the columns' names.")
    return table.cummax(axis=1)


def _last_known(tables: dict[tuple[str, int], pd.DataFrame]) -> pd.Timestamp:
    """Files often begin with past days, which have no band. IHME's do so for deaths alone, so those come first."""
    if weekly := [table.index[0] for (_, days), table in tables.items() if days == 7]:
        return min(weekly) - pd.Timedelta(days=7)
    for name in ("deaths", *CENSUS):
        table = tables.get((name, 1))
        if table is not None and (banded := table.iloc[:, -1] > table.iloc[:, 0]).any():
            return table.index[banded][0] - pd.Timedelta(days=1)
    return min(table.index[0] for table in tables.values()) - pd.Timedelta(days=1)
