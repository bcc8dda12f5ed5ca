"""Read a forecast of admissions: a plain table, one with an interval, or the forecast hubs' quantiles."""

import re

import numpy as np
import pandas as pd

from aced.admissions.supplied import AdmissionsTable
from aced.counts.choices import Reading
from aced.errors import InputError, validating
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES
from aced.phrases import name_day, quote
from aced.reading.cells.numerals import shown_decimal_mark, to_numbers
from aced.reading.hub import hub_rows, is_hub_file
from aced.reading.plain import parse_dates, parse_estimates, parse_numbers, read_table
from aced.reading.questions import AmbiguityError, Option, flag
from aced.reading.read import open_data
from aced.reading.source import Data, Source, as_sources
from aced.reading.spelling import key

_INTERVAL = {"lower": 0.025, "mean": 0.5, "median": 0.5, "": 0.5, "upper": 0.975}  # the usual 95%


def read_admissions(data: Data, location: str | None = None) -> AdmissionsTable:
    sources = as_sources(data)
    name = sources[0].name if isinstance(sources[0], Source) else "Admissions"
    cells = read_table(sources[0]).rename(columns=key)
    cells = cells.loc[:, ~cells.columns.duplicated()]
    if is_hub_file(cells):
        return _from_hub(_at(cells, name, location), name)
    if "date" in cells and {key(column) for column in HUB_COLUMNS} <= set(cells):
        return _from_own_table(_at(cells, name, location), name)
    if "date" in cells and len(bounds := _interval_columns(cells)) > 1:
        cells = _at(cells, name, location)
        texts = cells[list(bounds.values())].to_numpy().ravel().tolist()
        if in_doubt := to_numbers(texts, None, None)[1]:
            raise _thousands_or_decimals(name, f"Numbers such as {in_doubt}")
        mark = shown_decimal_mark(texts)
        quantiles = pd.DataFrame({level: parse_numbers(cells[header], name, mark) for level, header in bounds.items()})
        return _table(name, quantiles.set_axis(parse_dates(cells["date"], name)), weekly=False)
    opened = open_data(sources, Reading(cumulative={"admissions": False}))
    if len(opened.sites) > 1 and location is None:
        raise _which_location(name, [site.key for site in opened.sites])
    counts = opened.unchecked(*([location] if location and opened.sites else []), admissions_only=True)
    for finding in counts.findings:
        if finding.kind == "unreadable" and finding.series == "admissions":
            raise InputError(f"{finding.found}. Correct it.")
        if finding.kind == "thousands" and finding.series == "admissions":
            raise _thousands_or_decimals(name, finding.found)
    counted = counts.original[["admissions"]].dropna().set_axis([0.5], axis=1)
    by_week = "end" in key(counts.notes[0].header) and (np.diff(counted.index) == np.timedelta64(7, "D")).all()
    return _table(name, counted, bool(by_week))


def _table(name: str, quantiles: pd.DataFrame, weekly: bool) -> AdmissionsTable:
    """From dates x levels."""
    quantiles = quantiles.dropna(how="all").sort_index().sort_index(axis=1)
    if quantiles.empty:
        raise InputError(f"{name}: holds no admissions. Give a count for each day ahead.")
    for cause, bad in (
        ("stands more than once", quantiles.index.duplicated()),
        ("lacks some of its quantiles", quantiles.isna().any(axis=1)),
        ("has negative admissions", (quantiles < 0).any(axis=1)),
        ("has quantiles that do not rise", (quantiles.diff(axis=1) < -0.5).any(axis=1)),
    ):
        if bad.any():
            raise InputError(f"{name}: {name_day(quantiles.index[bad][0])} {cause}. Correct that date.")
    with validating(name):
        return AdmissionsTable(
            name=name,
            dates=tuple(day.date() for day in quantiles.index),
            values=tuple(map(tuple, quantiles.cummax(axis=1).to_numpy().tolist())),
            levels=tuple(map(float, quantiles.columns)),
            period_days=7 if weekly else 1,
        )


def _interval_columns(cells: pd.DataFrame) -> dict[float, str]:
    """Such as admissions, lower and upper; or admis_mean, admis_lower and admis_upper."""
    matches = (re.fullmatch(r"(admis|admissions)?(lower|upper|mean|median|)", str(header)) for header in cells)
    found = {_INTERVAL[match[2]]: match[0] for match in matches if match and match[0]}
    return found if len(found) == 3 and any(header.startswith("admis") for header in found.values()) else {}


def _from_own_table(cells: pd.DataFrame, name: str) -> AdmissionsTable:
    """What `aced admissions` or `aced forecast` wrote: of the latter, the baseline's admissions."""
    for header, kept in (("series", "admissions"), ("scenario", "baseline")):
        cells = cells[cells[header] == kept] if header in cells else cells
    dates = parse_dates(cells["date"], name)
    quantiles = {
        level: parse_estimates(cells[key(column)], name)
        for level, column in zip(HUB_QUANTILES, HUB_COLUMNS, strict=True)
    }
    if len(dates) == 1:
        raise InputError(f"{name}: one date does not show whether it is a day or a week. Forecast more days (--days).")
    return _table(name, pd.DataFrame(quantiles).set_axis(dates), weekly=set(dates.diff().dt.days.dropna()) == {7})


def _from_hub(cells: pd.DataFrame, name: str) -> AdmissionsTable:
    """The latest forecast in the file."""
    rows = hub_rows(cells, name, usual_target="wk inc hosp", begun=True).query("series == 'admissions'")
    if rows.empty:
        there = f" Its targets are {quote(cells['target'].unique())}." if "target" in cells else ""
        raise InputError(f"{name}: has no quantiles of hospital admissions.{there}")
    for made in cells.columns.intersection(["referencedate", "forecastdate", "origindate"]):
        dates = parse_dates(cells.loc[rows.index, made], name)
        rows = rows[dates == dates.max()]
    for header in cells.columns.intersection(["modelid", "model", "scenarioid", "agegroup", "target"]):
        if len(kinds := cells.loc[rows.index, header].str.replace(r"^-?\d+ \w+ ahead ", "", regex=True).unique()) > 1:
            raise InputError(f"{name}: holds several forecasts ({quote(kinds)}). Keep the rows of one.")
    if (bad := rows.duplicated(["date", "level"]) | ~rows["level"].between(0, 1)).any():
        raise InputError(f"{name}, row {rows.index[bad][0]}: its quantile is repeated, or is not between 0 and 1.")
    # Hubs forecast weeks, unless the target says days.
    by_day = "target" in cells and cells.loc[rows.index, "target"].str.contains(r"(?i)\bda(?:y|ily)\b").any()
    inner = rows[rows["level"].between(0, 1, inclusive="neither")]
    return _table(name, inner.pivot(index="date", columns="level", values="value"), weekly=not by_day)


def _at(cells: pd.DataFrame, name: str, location: str | None) -> pd.DataFrame:
    headers = [header for header in ("location", "locationname", "site", "state", "region") if header in cells]
    if not headers or (location is None and cells[headers[0]].nunique() == 1):
        return cells
    for header in headers:
        if location is not None and (here := cells[header].map(key) == key(location)).any():
            return cells[here]
    raise _which_location(name, sorted(cells[headers[0]].unique()), location)


def _which_location(name: str, locations: list[str], wrong: str | None = None) -> AmbiguityError:
    question = f"has no location {quote([wrong])}" if wrong else f"holds forecasts for {len(locations)} locations"
    options = [Option(location, flag("location", location), {"location": location}) for location in locations]
    return AmbiguityError(f"{name}: {question}.", options, "location")


def _thousands_or_decimals(name: str, numbers: str) -> InputError:
    """Counts come whole, but a forecast need not, and a wrong guess is wrong a thousand times over."""
    return InputError(
        f"{name}: {numbers[0].lower()}{numbers[1:]} could be thousands or have three decimals. "
        "Write whole numbers, without a thousands mark."
    )
