"""Learn each country's calendar of ordinary patients, by least squares over all its sites with correlated errors."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts import calendar
from aced.counts.calendar import Habits

FILES = {"GB": "england.csv.gz", "US": "us.csv.gz"}
US_WEEKS = ("2022-03-15", "2024-04-30")  # after Omicron's peak, and for as long as beds were weeks' means
WAVE_SHARE, FEWEST_PATIENTS = 0.5, 8
SEASONS = len(calendar.SEASON_DAYS) - 2
# Each effect's mean and spread before the data, and so what stands where they are silent.
PRIOR = np.array([*[(0, 0.005)] * SEASONS, (0.9, 0.5), (-0.1, 0.05), (-0.02, 0.02), *[(0, 0.02)] * 7])


def learn(table: pd.DataFrame, country: str, series: str) -> Habits:
    days = pd.date_range(table["date"].min() - pd.Timedelta(days=7), table["date"].max())
    features = pd.DataFrame(_features(days, country), days).rolling(7 if country == "US" else 1).mean()
    means, spreads = PRIOR.T
    precision, shift = np.diag(spreads**-2), means / spreads**2
    for counts in _stretches(table, series):
        shares, own = counts.to_numpy() / counts.mean() - 1, features.loc[counts.index].to_numpy()
        solved = np.linalg.solve(_kernel(counts), np.column_stack([own, shares]))
        weight = min(3 * len(shares) / (shares @ solved[:, -1]), 1)  # a site with wild counts says less
        precision, shift = precision + weight * own.T @ solved[:, :-1], shift + weight * own.T @ solved[:, -1]
    effects = (np.linalg.solve(precision, shift).round(4) + 0).tolist()
    christmas, thanksgiving, holiday, *weekdays = effects[SEASONS:]
    return Habits(effects[:SEASONS], christmas, thanksgiving, holiday, weekdays)


def _features(days: pd.DatetimeIndex, country: str) -> np.ndarray:
    seasons = [calendar.season(days, row.tolist()) for row in np.eye(SEASONS)]
    holidays = [calendar.christmas(days), calendar.thanksgiving(days, country), calendar.other_holidays(days, country)]
    return np.column_stack([*seasons, *holidays, np.eye(7)[days.day_of_week] - 1 / 7])


def _stretches(table: pd.DataFrame, series: str) -> Iterator[pd.Series]:
    """Each site's ordinary patients, apart wherever its counts stop for months."""
    for _, site in table.groupby("site"):
        groups = site.pivot(index="date", columns="group", values=series)
        if "all" in groups:
            counts = (groups["all"] - WAVE_SHARE * groups.drop(columns="all").sum(axis=1)).dropna()
            stretch = (counts.index.to_series().diff() > pd.Timedelta(days=90)).cumsum()
            yield from (each for _, each in counts.groupby(stretch) if each.mean() > FEWEST_PATIENTS)


def _kernel(counts: pd.Series) -> np.ndarray:
    """A site's own level, growth, slow wandering and daily departures."""
    days = (pd.DatetimeIndex(counts.index) - counts.index[0]).days.to_numpy()
    apart = np.abs(days[:, None] - days)
    departures = (0.007**2 + 0.3 / counts.mean()) * (np.exp(-apart / 4) + 0.1 * (apart == 0))
    return 0.3**2 + np.outer(days, days) * (0.05 / 365) ** 2 + 0.03**2 * np.exp(-apart / 200) + departures


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.calendars", description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {' and '.join(FILES.values())}")
    folder = parser.parse_args().folder
    tables = {}
    for country, file in FILES.items():
        table = pd.read_csv(folder / file, parse_dates=[1]).rename(columns={"week_ending": "date"})
        tables[country] = table[table["date"].between(*US_WEEKS) | (country != "US")]
    learned = {}
    for series in ("hospital", "icu"):
        england = learn(tables["GB"], "GB", series)
        states = learn(tables["US"], "US", series)._replace(weekdays=england.weekdays)  # weeks hide the weekdays
        learned[series] = {"GB": england._asdict(), "US": states._asdict()}
    calendar.SHIPPED.write_text(json.dumps(learned, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
