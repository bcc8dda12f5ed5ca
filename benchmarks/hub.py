"""Score `aced admissions` beside the CDC's forecast hubs, each winter with weights trained up to the July before.

Other arguments, such as --disease flu or --every 3, go to score_hub.py.
"""

import argparse
from pathlib import Path

import pandas as pd
from left_out import run_aced, start, trained_before, use

LEAST_COVERAGE = 0.8  # in December


def december_coverage(folder: Path, forecasts: pd.DataFrame) -> pd.Series:
    """Of the 95% band, in the forecasts whose first week ends in December."""
    scored = {
        name: pd.read_csv(folder / f"{name}_scores.csv.gz", dtype={"site": str}) for name in set(forecasts.disease)
    }
    rows = pd.concat(scored, names=["disease"]).reset_index("disease").merge(forecasts)
    rows = rows[rows.reference_date.str[5:7] == "12"]
    held = rows.observed.between(rows["q0.025"], rows["q0.975"])
    return held.groupby([rows.disease, rows.reference_date.str[:4].rename("winter")]).mean()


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
    december = december_coverage(options.folder / "data" / "hub", pd.concat(forecasts))
    print("\nThe 95% band in December:", december.round(3).to_string(), sep="\n")
    return failed or (december < LEAST_COVERAGE).any()


if __name__ == "__main__":
    raise SystemExit(int(main()))
