"""Score statsforecast's AutoETS and AutoARIMA, which an analyst would try first, on the cases that ACED is scored on.

statsforecast needs a pandas older than ACED's, so it gets an environment of its own: `make rivals`. Of ACED this takes
only the score and its yardstick.

Each folder holds a tidy table for each site, and cases.csv with a row (site, origin) for each forecast. Where the cases
also have a kind and a group, as the winter's do, the beds are that group's.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aced.evaluation.baselines import no_change
from aced.evaluation.scores import LEAST_SCORE, geometric_mean, score_days
from aced.intervals import HUB_QUANTILES

DAYS = 28
STEPS_FITTED = {1: 112, 7: 104}  # by the days in a step
STEPS_OF_YARDSTICK = {1: 28, 7: 8}
LONGEST_GAP = 3  # steps that are filled in; a longer gap is cut out
FEWEST_PATIENTS = 2  # in the winter's cases, since nothing beats "no change" on an empty unit
MODELS = ("AutoETS", "AutoARIMA")


def rival_quantiles(model: str, on_logs: bool, counts: pd.Series, step: int, steps: int) -> np.ndarray:
    """(step, quantile), with the library's defaults, and a weekly season for daily counts."""
    from statsforecast import models

    unreported = len(counts.loc[counts.last_valid_index() :]) - 1
    past = counts.interpolate(limit=LONGEST_GAP, limit_area="inside").dropna().to_numpy(float)[-STEPS_FITTED[step] :]
    bands = [round(100 - 200 * quantile) for quantile in HUB_QUANTILES if quantile < 0.5]
    with warnings.catch_warnings(action="ignore"):
        chosen = getattr(models, model)(season_length=7 if step == 1 else 1)
        ahead = chosen.fit(np.log1p(past) if on_logs else past).predict(unreported + steps, level=bands)
    names = [*(f"lo-{band}" for band in bands), "mean", *(f"hi-{band}" for band in reversed(bands))]
    quantiles = np.sort(np.column_stack([ahead[name] for name in names]), axis=1)[unreported:]
    return (np.expm1(quantiles) if on_logs else quantiles).clip(0).round()


def score_case(folder: Path, case: pd.Series) -> Iterator[dict]:
    table = pd.read_csv(folder / f"{case['site']}.csv", index_col=0, parse_dates=True, encoding="utf-8")
    step, is_winter = 7 if table.index.name == "week_ending" else 1, "group" in case
    table = table[table["group"] == case["group"]] if is_winter else table
    ahead = case["origin"] + pd.to_timedelta(np.arange(step, DAYS + 1, step), "D")
    for series in table.columns.intersection(["hospital", "icu"] if is_winter else ["hospital", "icu", "ventilator"]):
        counts = table[series].reindex(pd.date_range(case["origin"], table.index[0], freq=f"-{step}D")[::-1])
        known, happened = counts.dropna().to_numpy(float), table[series].reindex(ahead).to_numpy(float)
        if len(known) < 4 or np.isnan(happened).all() or (is_winter and known[-8:].mean() < FEWEST_PATIENTS):
            continue
        yardstick = no_change(known[-STEPS_OF_YARDSTICK[step] - 1 :], len(ahead))
        to_beat = score_days(yardstick, HUB_QUANTILES, happened)["interval_score"].mean() + LEAST_SCORE
        for model in MODELS:
            for on_logs in (False, True):
                began = time.process_time()
                quantiles = rival_quantiles(model, on_logs, counts, step, len(ahead))
                seconds, days = time.process_time() - began, score_days(quantiles, HUB_QUANTILES, happened).mean()
                yield {
                    "cases": case.get("kind", folder.name),
                    "method": model + (", on logarithms" if on_logs else ""),
                    "site": case["site"],
                    "origin": case["origin"],
                    "series": series,
                    "score": (days["interval_score"] + LEAST_SCORE) / to_beat,
                    "in_95": days["in_95"],
                    "seconds": seconds,
                }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", type=Path, nargs="+")
    parser.add_argument("--every", type=int, default=1, help="take every Nth case, for a quick look")
    parser.add_argument("--out", type=Path, help="write a CSV with a row for each case, method and series")
    options = parser.parse_args()

    rival_quantiles(MODELS[0], False, pd.Series(np.arange(20.0) % 3), 7, 1)  # so that loading the library is not timed
    rows = []
    for folder in options.panels:
        cases = pd.read_csv(folder / "cases.csv", parse_dates=["origin"], encoding="utf-8").iloc[:: options.every]
        rows += [row for _, case in cases.iterrows() for row in score_case(folder, case)]
    scores = pd.DataFrame(rows)
    if options.out:
        scores.to_csv(options.out, index=False, encoding="utf-8")

    print("| Cases | Method | Series forecast | Score | In 95% | CPU seconds a series |", "|---" * 6 + "|", sep="\n")
    for (cases, method), part in scores.groupby(["cases", "method"], sort=False):
        figures = f"{geometric_mean(part['score']):.2f} | {part['in_95'].mean():.0%} | {part['seconds'].mean():.2f}"
        print(f"| {cases} | {method} | {len(part)} | {figures} |")


if __name__ == "__main__":
    main()
