"""How the highest week of beds fell among the three planning winters, for plans made at several times of the year."""

import argparse
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

import aced
from benchmarks.hospital_files import COUNTRIES, as_given, read_sites

MIDWINTER = ("2023-11-25", "2023-12-23", "2024-01-20", "2024-11-30", "2024-12-28", "2025-01-25")
AUTUMN = ("2022-09-10", "2023-09-09", "2022-10-08", "2023-10-07")
# The file, the groups that are given, and dates that its sites take by turns.
TRIALS = {
    "US states, all patients with no virus counted, in autumn": ("us", ["all"], AUTUMN),
    "US states, influenza, from November to January": ("us", ["flu"], MIDWINTER),
    "US states, influenza, in April 2024": ("us", ["flu"], ("2024-04-20",)),
    "US states, COVID-19, in April 2024": ("us", ["covid"], ("2024-04-20",)),
    "English trusts, in December 2017": ("england", ["all"], ("2017-12-04",)),
    "English trusts with influenza, in December 2022": ("england", ["flu", "all"], ("2022-12-05",)),
}
FEWEST_WEEKS = 8


def judged(table: pd.DataFrame, origin: str, country: str) -> dict[str, float]:
    """Empty where the site has too few counts before or after."""
    group = "all" if "all" in set(table["group"]) else table["group"].iloc[0]
    counts = table[table["group"] == group]["hospital"].dropna()
    if counts.empty or counts[pd.Timestamp(origin) - pd.Timedelta(days=13) : origin].empty:
        return {}
    past = as_given(table[table.index <= origin])
    plan = aced.fit(past, country=country, quick=True, jobs=1).winter()
    paths = {name: plan.paths(winter=name) for name in ("mild", "typical", "severe")}
    days = paths["mild"].index
    days = days[days >= f"{days[-1].year - 1}-10-01"]
    week = pd.Series(range(len(days)), days) // 7
    followed = counts.reindex(days).groupby(week).mean().dropna()
    if len(followed) < FEWEST_WEEKS:
        return {}
    mild, typical, severe = (
        each.loc[days].groupby(week).mean().loc[followed.index].max().median() for each in paths.values()
    )
    highest = followed.max()
    return {"below mild": highest < mild, "below typical": highest < typical, "above severe": highest > severe}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds us.csv.gz and england.csv.gz")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    for name, (file, groups, origins) in TRIALS.items():
        tables = (table[table["group"].isin(groups)] for table in read_sites(options.folder, file).values())
        sites = [table for table in tables if len(table)]
        rows = Parallel(options.jobs)(
            delayed(judged)(own, origins[number % len(origins)], COUNTRIES[file]) for number, own in enumerate(sites)
        )
        shares = pd.DataFrame(filter(None, rows))
        print(f"{name}: {len(shares)} plans;", ", ".join(f"{key} {share:.0%}" for key, share in shares.mean().items()))


if __name__ == "__main__":
    main()
