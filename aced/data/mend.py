"""From the table as read to the table that is fitted."""

import pandas as pd

from aced.data.findings import Finding
from aced.data.reading import Reading
from aced.errors import InputError


def mend(
    original: pd.DataFrame, reading: Reading, site: str, running_totals: set[str]
) -> tuple[pd.DataFrame, list[Finding]]:
    table = original.dropna(axis=1, how="all").where(lambda counts: counts >= 0)
    table = table.loc[table.first_valid_index() : table.last_valid_index()].copy()
    if len(table) < 14:
        raise InputError(f"{site}: has {len(table)} days of data, and a fit needs at least 14.")
    if "admissions" not in table or not table["admissions"].sum() > 0:
        raise InputError(f"{site}: has no admissions at all.")
    missing = table.index[table["admissions"].isna()]
    table["admissions"] = table["admissions"].interpolate(limit_direction="both").round()
    found = Finding(
        kind="missing",
        series="admissions",
        days=tuple(day.date() for day in missing),
        found="No count",
        done="Filled in.",
    )
    return table, [found] if len(missing) else []
