"""Score `aced admissions` beside the CDC's forecast hubs, each winter with weights trained up to the July before.

Other arguments, such as --disease flu or --every 3, go to score_hub.py.
"""

import argparse
from pathlib import Path

import pandas as pd
from left_out import run_aced, start, trained_before, use

from aced.admissions.winters import highest_week
from aced.counts.choices import Reading
from aced.inference.history import history_of
from aced.workflow.reading import open_data

WINTERS = (2023, 2024)
LEAST_COVERAGE = 0.8  # in December, and of the highest week


def published(folder: Path, before: str) -> pd.DataFrame:
    releases = pd.read_csv(folder / "flu_as_reported.csv.gz", dtype={"site": str})
    return releases[releases.as_of < before].groupby(["week_ending", "site"], as_index=False).admissions.last()


def december_coverage(folder: Path, forecasts: pd.DataFrame) -> pd.Series:
    """Of the 95% band, in the forecasts whose first week ends in December."""
    scored = {
        name: pd.read_csv(folder / f"{name}_scores.csv.gz", dtype={"site": str}) for name in set(forecasts.disease)
    }
    rows = pd.concat(scored, names=["disease"]).reset_index("disease").merge(forecasts)
    rows = rows[rows.reference_date.str[5:7] == "12"]
    held = rows.observed.between(rows["q0.025"], rows["q0.975"])
    return held.groupby([rows.disease, rows.reference_date.str[:4].rename("winter")]).mean()


def highest_weeks(options: argparse.Namespace) -> pd.DataFrame:
    """Influenza's busiest week at each site against its 90% range, from what had been published by 1 December."""
    folder, rows = options.folder / "data" / "hub", []
    final = published(folder, "9999")
    for year in WINTERS:
        use(trained_before(options, f"{year}-12-01"))
        known = published(folder, f"{year}-12-02")
        later = final[(final.week_ending > known.week_ending.max()) & (final.week_ending < f"{year + 1}-06-01")]
        sites = open_data(known, Reading(disease="flu")).admissions_by_site()
        for site, highest in later.groupby("site").admissions.max().items():
            low, _, high = highest_week(history_of(sites[site]))
            rows.append(
                {"winter": year, "held": low <= highest <= high, "above": highest > high, "high/low": high / low}
            )
    return pd.DataFrame(rows).groupby("winter").agg({"held": "mean", "above": "mean", "high/low": "median"})


def main() -> bool:
    options = start(argparse.ArgumentParser(description=__doc__))
    import score_hub

    score_hub.aced, forecasts = run_aced, []

    def forecaster(known: pd.DataFrame, disease: str) -> pd.DataFrame:
        reference = pd.Timestamp(known.week_ending.max()) + pd.Timedelta(days=7)
        use(trained_before(options, reference))
        table = score_hub.product(known, disease)
        forecasts.append(table.assign(disease=disease, reference_date=f"{reference:%Y-%m-%d}", week_ending=table.date))
        return table

    failed = score_hub.main(forecaster)
    december, highest = december_coverage(options.folder / "data" / "hub", pd.concat(forecasts)), highest_weeks(options)
    print("\nThe 95% band in December:", december.round(3).to_string(), sep="\n")
    print(
        "\nInfluenza's highest week:", highest.round(3).to_string(), f"held in all: {highest.held.mean():.3f}", sep="\n"
    )
    return failed or (december < LEAST_COVERAGE).any() or highest.held.mean() < LEAST_COVERAGE


if __name__ == "__main__":
    raise SystemExit(int(main()))
