"""How often late last days are noticed at synthetic sites, and how often complete or real ones are called late.

The folder, if given, holds a tidy table for each real site. They are taken as final, so every finding there is wrong.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.checking import checked
from aced.counts.counts import Counts
from aced.series import COLUMNS

SIZES = (5, 20, 60, 200)  # admissions a day
DAYS = 70
# The share of the final count that the last days hold.
LATE_ADMISSIONS = ((0.9, 0.8, 0.6, 0.4), (0.8, 0.5), (0.7, 0.7, 0.7), (0.4,))
LATE_EVERYTHING = ((0.85, 0.7, 0.55), (0.7,), (0.75, 0.75))
DAYS_AFTER_A_PEAK = (0, 3, 6, 9)


def synthetic_site(rng: np.random.Generator, size: float, turn: bool = False) -> pd.DataFrame:
    """Patient by patient, with weekdays in admissions and in going home. A turn halves admissions in the last week."""
    day = np.arange(-40, DAYS)
    growth = rng.uniform(0.01, 0.04) if turn else rng.uniform(-0.02, 0.035)
    rate = size * np.exp(
        growth * (day - DAYS) - turn * (growth + 0.1) * np.clip(day - DAYS + rng.integers(4, 9), 0, None)
    )
    weekday = (day + rng.integers(7)) % 7
    admitted = rng.poisson(rate * np.where(weekday >= 5, rng.uniform(0.75, 1), 1) * rng.lognormal(0, 0.05, len(day)))
    first = np.repeat(np.arange(len(day)), admitted)
    gone = first + np.ceil(rng.gamma(1.7, rng.uniform(4, 10) / 1.7, len(first))).astype(int)
    gone += ((gone + weekday[0]) % 7 == 6) & (rng.random(len(first)) < 0.3)
    in_icu = rng.random(len(first)) < 0.15

    def census(who: np.ndarray) -> np.ndarray:
        return (
            np.bincount(first[who], minlength=len(day)) - np.bincount(gone[who], minlength=300)[: len(day)]
        ).cumsum()

    table = {"admissions": admitted, "hospital": census(first >= 0), "icu": census(in_icu)}
    dates = pd.date_range(end="2025-03-09", periods=len(day), name="date", unit="us")
    return pd.DataFrame(table, dates, dtype=float).iloc[-DAYS:]


def made_late(
    table: pd.DataFrame, shares: tuple[float, ...], names: list[str], rng: np.random.Generator
) -> pd.DataFrame:
    late = table.copy()
    days = late.index[-len(shares) :]
    late.loc[days, names] = rng.binomial(late.loc[days, names].to_numpy(int), np.array(shares)[:, None])
    return late


def is_called_late(table: pd.DataFrame) -> bool:
    findings, last_days = checked(Counts("", table, table)).findings, set(table.index[-3:].date)  # type: ignore[attr-defined]
    return any(each.kind in ("late", "frozen", "last_day") and last_days & set(each.days) for each in findings)


def synthetic_shares(size: float, sites: int, seed: int = 0) -> dict[str, float]:
    rng, called = np.random.default_rng([seed, int(size)]), []
    for number in range(sites):
        site = synthetic_site(rng, size)
        cases = {
            "Admissions late": made_late(site, LATE_ADMISSIONS[number % len(LATE_ADMISSIONS)], ["admissions"], rng),
            "Every series late": made_late(site, LATE_EVERYTHING[number % len(LATE_EVERYTHING)], list(site), rng),
            "Complete": site,
            "A real turn": synthetic_site(rng, size, turn=True),
        }
        called.append({name: is_called_late(table) for name, table in cases.items()})
    return pd.DataFrame(called).mean().to_dict()  # type: ignore[return-value]


def real_cases(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each site cut at and just after every peak of its admissions, and on every tenth day."""
    for path in sorted(set(folder.glob("*.csv")) - {folder / "cases.csv"}):
        table = pd.read_csv(path, index_col="date", parse_dates=True, encoding="utf-8").filter(COLUMNS).astype(float)
        level = table["admissions"].rolling(7, center=True).mean()
        is_peak = (level == level.rolling(61, center=True, min_periods=40).max()) & (level > level.max() / 4)
        ends = [("At real peaks", day + later) for day in np.flatnonzero(is_peak) for later in DAYS_AFTER_A_PEAK]
        for name, end in [*ends, *(("On any day", day) for day in range(DAYS, len(table), 10))]:
            if 28 <= end < len(table):
                yield name, table.iloc[max(end - DAYS, 0) : end + 1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panel", type=Path, nargs="?")
    parser.add_argument("--sites", type=int, default=200, help="synthetic ones of each size")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    shares = pd.DataFrame({size: synthetic_shares(size, options.sites, options.seed) for size in SIZES}).T
    print("Called late, by admissions a day:", shares.to_string(float_format="{:.1%}".format), sep="\n")
    if options.panel:
        called = pd.DataFrame([(name, is_called_late(table)) for name, table in real_cases(options.panel)])
        for name, rows in called.groupby(0)[1]:
            print(f"{name}: {rows.mean():.1%} of {len(rows)}")


if __name__ == "__main__":
    main()
