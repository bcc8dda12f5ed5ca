"""Read the whole hospitals that the advice and the winter plan are scored on."""

from pathlib import Path

import pandas as pd

COUNTRIES = {"england": "GB", "us": "US"}  # by file
COLUMNS = ["group", "admissions", "hospital", "icu", "beds_open", "icu_beds_open"]


def read_sites(folder: Path, file: str) -> dict[str, pd.DataFrame]:
    """A tidy table for each site, indexed by its days or by the last days of its weeks."""
    table = pd.read_csv(folder / f"{file}.csv.gz", index_col=1, parse_dates=True, encoding="utf-8")
    return {str(site): own[own.columns.intersection(COLUMNS)] for site, own in table.groupby("site")}


def as_given(table: pd.DataFrame) -> pd.DataFrame:
    """For `aced.fit`: with the dates in a column, and without the series that the site does not count."""
    return table.dropna(axis=1, how="all").reset_index()
