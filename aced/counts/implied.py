"""Censuses that follow from others."""

import numpy as np
import pandas as pd

from aced.series import CENSUS, SUMS


def has_census(table: pd.DataFrame) -> np.ndarray:
    """For each day, whether any kind of bed was counted."""
    return table[table.columns.intersection(list(CENSUS))].notna().any(axis=1).to_numpy()


def with_implied_series(table: pd.DataFrame) -> pd.DataFrame:
    """Every census that was counted or follows from the others on that day, such as ward = all beds - ICU."""
    counts = with_implied_counts({name: table[name].to_numpy(float) for name in CENSUS if name in table})
    # Built in one go, since every forecast does this many times and pandas adds and drops columns slowly.
    columns = {name: table[name].to_numpy() for name in table} | counts
    return pd.DataFrame({name: each for name, each in columns.items() if not pd.isna(each).all()}, table.index)


def with_implied_counts(counted: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The same for arrays that broadcast together. Series without any count are left out."""
    counts = dict.fromkeys(CENSUS, np.array(np.nan)) | counted
    for whole, (one, other) in [*reversed(SUMS.items())] * 2:
        total, first, second = counts[whole], counts[one], counts[other]
        for name, implied in ((whole, first + second), (one, total - second), (other, total - first)):
            counts[name] = np.where(np.isnan(counts[name]), np.maximum(implied, 0), counts[name])
    return {name: values for name, values in counts.items() if not np.isnan(values).all()}
