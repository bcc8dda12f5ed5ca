"""Reads past seasons."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from aced.admissions.features import DISEASES, FEWEST_SITES
from aced.errors import InputError

ADMISSIONS_COLUMNS = {"disease", "site", "week_ending", "admissions"}
ILLNESS_COLUMNS = {"site", "week_ending", "percent"}
WORLD_COLUMNS = {"source", "country", "site", "disease", "measure", "week_ending", "value"}
# In these months visits for influenza-like illness do not tell of seasonal influenza.
PANDEMIC_ILLNESS = (("2009-04-15", "2010-07-31"), ("2020-03-01", "2100-01-01"))
PEOPLE = 5_000_000  # for whom a rate stands
UNFINISHED = pd.Timedelta(weeks=2)  # the end of a series, which its publisher had yet to complete

Period = tuple[str, str]  # the first and the last day
Source = Literal["states", "illness", "admissions", "detections", "simulated"]  # the first two are American


@dataclass(frozen=True, eq=False)
class File:
    """One publisher's counts of one disease."""

    disease: str
    source: Source
    table: pd.DataFrame  # a row for every week, and a column for each (country, site)
    bent: bool = False

    @property
    def countries(self) -> np.ndarray:
        return self.table.columns.get_level_values(0).to_numpy(str)

    @property
    def has_peers(self) -> bool:
        """Whether a user might have these sites together."""
        return len(set(self.countries)) == 1 and self.table.shape[1] >= FEWEST_SITES


def read_seasons(
    folder: Path, until: str | None = None, left_out: Sequence[Period] = (), without: Collection[str] = ()
) -> list[File]:
    """Every table of counts in the folder, and in its seasons/ and world/. What is not to be used goes at once."""
    unused = [*left_out, *([(str(pd.Timestamp(until) + pd.Timedelta(days=1)), "2100-01-01")] if until else [])]
    files: list[File] = []
    for path in (path for part in ("", "seasons", "world") for path in sorted((folder / part).glob("*.csv*"))):
        rows = pd.read_csv(path, dtype={"site": str}, keep_default_na=False, na_values="")  # NA is Namibia
        if "week_ending" in rows:
            rows = rows.assign(week_ending=pd.to_datetime(rows.week_ending), country=rows.get("country", "US"))
            files += _files_of(rows[~rows.country.isin(without)], unused)
    if not files:
        raise InputError(
            f"{folder} has no past seasons in those dates. It needs a CSV file with the columns "
            "disease, site, week_ending and admissions."
        )
    return files


def _files_of(rows: pd.DataFrame, unused: Sequence[Period]) -> Iterator[File]:
    if set(rows) >= ADMISSIONS_COLUMNS:
        for disease, part in _without(rows, unused).groupby("disease"):
            yield File(_as_known(disease), "states", _by_week(part, "admissions"))
    elif set(rows) >= ILLNESS_COLUMNS and len(rows := _without(rows, [*unused, *PANDEMIC_ILLNESS])):
        percent = _by_week(rows[rows.percent > 0], "percent")
        summer_floor = percent.rolling(104, min_periods=20, center=True).quantile(0.1)
        yield File("flu", "illness", (percent - 0.9 * summer_floor).clip(lower=0.03))
    elif set(rows) >= WORLD_COLUMNS:
        published = ["source", "disease", "measure"]
        rows = rows[rows.week_ending <= rows.groupby(published).week_ending.transform("max") - UNFINISHED]
        for (_, disease, measure), part in _without(rows, unused).groupby(published):
            table = _by_week(part, "value") * (PEOPLE / 100_000 if str(measure).endswith("per_100k") else 1)
            yield File(_as_known(disease), "detections" if measure == "detections" else "admissions", table)


def _as_known(disease: object) -> str:
    return str(disease) if disease in DISEASES else "other"


def _without(rows: pd.DataFrame, periods: Sequence[Period]) -> pd.DataFrame:
    for first, last in periods:
        rows = rows[~rows.week_ending.between(pd.Timestamp(first), pd.Timestamp(last) + pd.Timedelta(days=6))]
    return rows


def _by_week(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot_table(column, "week_ending", ["country", "site"]).asfreq("7D")
