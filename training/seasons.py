"""Reads past seasons, and makes altered copies of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from aced.errors import InputError

ADMISSIONS_COLUMNS = {"disease", "site", "week_ending", "admissions"}
ILLNESS_COLUMNS = {"site", "week_ending", "percent"}
# In these months visits for influenza-like illness do not tell of seasonal influenza.
PANDEMIC_ILLNESS = (("2009-04-15", "2010-07-31"), ("2020-03-01", "2100-01-01"))
THINNING = (1, 1, 1, 0.3, 0.05, 0.015)  # from a state down to a small hospital

Period = tuple[str, str]  # the first and the last day


@dataclass(frozen=True, eq=False)
class File:
    """Sites that a user might have together."""

    disease: str
    source: Literal["admissions", "illness", "simulated"]
    table: pd.DataFrame  # a row for every week, a column a site
    bent: bool = False


def read_seasons(folder: Path, until: str | None = None, left_out: Sequence[Period] = ()) -> list[File]:
    """Every table of admissions or of influenza-like illness in the folder. Weeks not to be used go at once."""
    unused = [*left_out, *([(str(pd.Timestamp(until) + pd.Timedelta(days=1)), "2100-01-01")] if until else [])]
    files = []
    for path in sorted([*folder.glob("*.csv"), *folder.glob("*.csv.gz")]):
        rows = pd.read_csv(path, dtype={"site": str})
        if set(rows) >= ADMISSIONS_COLUMNS:
            for disease, part in _without(rows, unused).groupby("disease"):
                files.append(File(str(disease), "admissions", _by_week(part, "admissions")))
        elif set(rows) >= ILLNESS_COLUMNS and len(rows := _without(rows, [*unused, *PANDEMIC_ILLNESS])):
            percent = _by_week(rows[rows.percent > 0], "percent")
            summer_floor = percent.rolling(104, min_periods=20, center=True).quantile(0.1)
            files.append(File("flu", "illness", (percent - 0.9 * summer_floor).clip(lower=0.03)))
    if not files:
        raise InputError(
            f"{folder} has no past seasons in those dates. It needs a CSV file with the columns "
            "disease, site, week_ending and admissions."
        )
    return files


def altered(file: File, bend: bool, rng: np.random.Generator) -> File:
    """A copy in whole counts, at sites of other sizes. A bent one has steeper or flatter, higher or lower waves."""
    values = file.table.to_numpy(float)
    known = ~np.isnan(values)
    if file.source == "illness":
        values = values ** rng.uniform(1.1, 1.6)  # admissions rise more steeply than visits
        sizes = rng.lognormal(6, 1, values.shape[1])
        values = rng.poisson(np.nan_to_num(values / pd.DataFrame(values).quantile(0.96).to_numpy() * sizes))
    counts = np.nan_to_num(values).clip(0).round().astype(int)
    factor = rng.choice(THINNING, counts.shape[1] if rng.random() < 0.2 else 1) * np.ones(counts.shape)
    if bend:
        smooth = gaussian_filter1d(np.log1p(counts), 1.2, axis=0) / (gaussian_filter1d(1.0 * known, 1.2, axis=0) + 1e-9)
        height = np.nan_to_num(smooth - pd.DataFrame(smooth).where(known).quantile(0.9).to_numpy())
        power = rng.uniform(0.5, 1.1) if file.disease == "covid" else rng.uniform(0.7, 1.2)
        factor *= np.exp((power - 1) * height + 0.3 * smooth_noise((len(counts), 1), 5, rng))
    # Thinning and adding keep the noise of small counts what it would be.
    counts = rng.binomial(counts, np.minimum(factor, 1)) + rng.poisson(counts * np.maximum(factor - 1, 0))
    return replace(file, table=pd.DataFrame(np.where(known, counts, np.nan), file.table.index), bent=bend)


def smooth_noise(shape: tuple[int, int], weeks: float, rng: np.random.Generator) -> np.ndarray:
    """Of unit variance, and smooth over about so many weeks along the first axis."""
    noise = gaussian_filter1d(rng.normal(size=shape), weeks, axis=0, mode="wrap")
    return noise * np.sqrt(2 * np.sqrt(np.pi) * weeks)


def _without(rows: pd.DataFrame, periods: Sequence[Period]) -> pd.DataFrame:
    rows = rows.assign(week_ending=pd.to_datetime(rows.week_ending))
    for first, last in periods:
        rows = rows[~rows.week_ending.between(pd.Timestamp(first), pd.Timestamp(last) + pd.Timedelta(days=6))]
    return rows


def _by_week(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot_table(column, "week_ending", "site").asfreq("7D")
