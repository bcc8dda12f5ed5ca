"""Score ACED and every simple method on a panel of sites, and print the tables of docs/accuracy.md as Markdown.

The folder holds a tidy table for each site, and cases.csv with a row (site, origin) for each forecast to make.
With --train, the weights have not seen the months of the pandemic that the panel covers.
"""

import hashlib
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.checking import as_published
from aced.counts.counts import Counts, tidy_csv
from aced.counts.reports import Reports
from aced.decisions.capacity import assess
from aced.evaluation.record import MODES, UNUSED
from aced.evaluation.record import QUANTILES as QUANTILE_COLUMNS
from aced.evaluation.scores import LEAST_SCORE, geometric_mean, score_days
from aced.inference.fitting import fit
from aced.intervals import HUB_QUANTILES
from aced.model.prior import DEFAULT_PRIOR
from aced.series import LABELS
from aced.workflow import (
    DEFAULT_DAYS_AHEAD,
    DEFAULT_SETTINGS,
    METHODS,
    ONE_CORE,
    Answer,
    Capacity,
    GroupFit,
    project_of,
)
from aced.workflow.past_forecasts import both_ways, forecasts_from
from aced.workflow.reading import read_data
from benchmarks.left_out import LeftOut, about_weights, parser_with_weights, run_cases
from benchmarks.printing import print_table

DAYS = DEFAULT_DAYS_AHEAD
SERIES = ("hospital", "icu", "ventilator")
RISING = 1.2  # the last week's admissions over those of two weeks before
MULTIPLES = (1.1, 1.25, 1.5)  # capacity, over the day's census
CHANCE_EDGES = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)
SHARES = {
    "in_50": "In 50%",
    "in_80": "In 80%",
    "in_95": "In 95%",
    "above_median": "Above median",
    "above_95": "Above 95%",
}
ERROR_DAYS = (7, 14, 28)
ADMISSIONS_DELAYS = {"us_": 1, "nhs_": 2}  # days behind the beds, as HHS and NHS England published them
PANEL_MONTHS = LeftOut(spans=(("2020-07-01", "2022-04-30"),))


def fit_of(known: Counts, cache: Path | None) -> GroupFit:
    """Cached by data, prior and settings. Empty the cache after changing the model or the sampler."""
    if cache is None:
        return fit(known, workers=ONE_CORE)
    made_from = (
        tidy_csv(known.reports.with_estimates().values)
        + (DEFAULT_PRIOR.model_dump_json() + DEFAULT_SETTINGS.model_dump_json()).encode()
    )
    path = cache / f"{hashlib.sha256(made_from).hexdigest()[:20]}.pickle"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(fit(known, workers=ONE_CORE)))
    return pickle.loads(path.read_bytes())


def read_case(
    folder: Path, site: str, origin: pd.Timestamp, with_delays: bool = False
) -> tuple[pd.DataFrame, Counts, Counts]:
    """The counts as published, the data that end at the origin, and those with only the later admissions added."""
    raw = pd.read_csv(folder / f"{site}.csv", index_col="date", parse_dates=True, encoding="utf-8")
    known = read_data(raw.loc[:origin].reset_index())
    if with_delays:
        delay = next((days for prefix, days in ADMISSIONS_DELAYS.items() if site.startswith(prefix)), 0)
        known = as_published(replace(known, delays={"admissions": delay}), origin)
    later = raw.loc[origin:, ["admissions"]].iloc[1 : DAYS + 1].interpolate(limit_direction="both").round()
    later = pd.concat([read_data(raw.loc[:origin].reset_index()).table[["admissions"]], later]).asfreq("D")
    return raw, known, replace(known, checked_reports=Reports.of_days(later))


def score_case(
    folder: Path, site: str, origin: pd.Timestamp, cache: Path | None, with_delays: bool = False
) -> tuple[list[dict], list[dict]]:
    """A row for each method, mode and series; and one for each of ACED's chances of passing a capacity."""
    raw, known, later = read_case(folder, site, origin, with_delays)
    result = fit_of(known, cache)
    happened = raw.reindex(pd.date_range(origin, periods=DAYS + 1)[1:])
    admitted = raw.loc[:origin, "admissions"]
    case = {"site": site, "origin": origin, "rising": admitted[-7:].mean() > RISING * admitted[-21:-14].mean()}

    scores = []
    forecasts = forecasts_from(Answer.to(project_of(result)), [later], origin, DAYS)
    for (method, mode, series), rows in forecasts.groupby(["method", "admissions", "series"]):
        if series in (*SERIES, "admissions") and series in raw:
            days = score_days(rows[QUANTILE_COLUMNS].to_numpy(), HUB_QUANTILES, happened[series].to_numpy(float))
            figures = days[["interval_score", *SHARES]].mean().to_dict()
            for day in ERROR_DAYS:
                figures[f"day_{day}"] = days["error"][day - 1] / np.maximum(days["observed"][day - 1], 1)
            for each in MODES if mode == UNUSED else [mode]:
                scores.append(case | {"method": method, "admissions": each, "series": series} | figures)

    chances = []
    for mode, ours in both_ways(Answer.to(project_of(result)), [later], DAYS + (origin - result.last_day).days).items():
        for series in raw.columns.intersection(SERIES):
            census = raw.loc[:origin, series].dropna().iloc[-1]
            for multiple in MULTIPLES:
                level = Capacity(series=series, beds=int(multiple * census))
                chance, passed = assess(ours, level).chance, happened[series].max() > level.beds
                chances.append(case | {"admissions": mode, "multiple": multiple, "chance": chance, "passed": passed})
    return scores, chances


def with_relative_scores(scores: pd.DataFrame) -> pd.DataFrame:
    keys = ["site", "origin", "admissions", "series"]
    yardstick = scores[scores["method"] == "no_change"].set_index(keys)["interval_score"].rename("yardstick")
    scores = scores.join(yardstick, on=keys)
    return scores.assign(score=(scores["interval_score"] + LEAST_SCORE) / (scores["yardstick"] + LEAST_SCORE))


def score_of(rows: pd.DataFrame) -> str:
    return f"{geometric_mean(rows['score']):.2f}" if len(rows) else ""


def figures_of(rows: pd.DataFrame) -> dict[str, str]:
    errors = " / ".join(f"{rows[f'day_{day}'].median():.0%}" for day in ERROR_DAYS)
    shares = {title: f"{rows[name].mean():.0%}" for name, title in SHARES.items()}
    cases = str(len(rows.drop_duplicates(["site", "origin"])))
    return {"Forecasts": cases, "Score": score_of(rows), **shares, "Error, day 7 / 14 / 28": errors}


def methods_table(beds: pd.DataFrame) -> list[dict[str, str]]:
    table = []
    for method, label in METHODS.items():
        rows = beds[beds["method"] == method]
        table.append(
            {"Method": label, "Score": score_of(rows)}
            | {LABELS[series]: score_of(rows[rows["series"] == series]) for series in SERIES}
            | {"Rising": score_of(rows[rows["rising"]])}
            | {SHARES[name]: "" if method == "median" else f"{rows[name].mean():.0%}" for name in ("in_50", "in_95")}
        )
    return table


def parts_table(ours: pd.DataFrame) -> list[dict[str, str]]:
    beds, sites = ours[ours["series"] != "admissions"], sorted(set(ours["site"]))
    parts = {
        "All": beds,
        **{LABELS[series]: beds[beds["series"] == series] for series in SERIES},
        "Admissions rising": beds[beds["rising"]],
        "Not rising": beds[~beds["rising"]],
        "Odd sites": beds[beds["site"].isin(sites[::2])],
        "Even sites": beds[beds["site"].isin(sites[1::2])],
        "Admissions themselves": ours[ours["series"] == "admissions"],
    }
    return [{"Cases": name} | figures_of(rows) for name, rows in parts.items() if len(rows)]


def calibration_table(chances: pd.DataFrame) -> list[dict[str, str]]:
    def said_and_done(rows: pd.DataFrame) -> str:
        return f"{rows['chance'].mean():.0%} → {rows['passed'].mean():.0%} ({len(rows)})" if len(rows) else ""

    edges = pd.IntervalIndex.from_breaks(CHANCE_EDGES)
    bins = pd.cut(chances["chance"].clip(lower=1e-9), edges)
    groups = {f"{edge.left:.0%} to {edge.right:.0%}": chances[bins == edge] for edge in edges} | {"Any": chances}
    return [
        {"Chance given": name, "All levels": said_and_done(rows)}
        | {f"{multiple:g} × census": said_and_done(rows[rows["multiple"] == multiple]) for multiple in MULTIPLES}
        | {"Rising": said_and_done(rows[rows["rising"]])}
        for name, rows in groups.items()
    ]


def main() -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("panel", type=Path)
    parser.add_argument("--cache", type=Path, help="a folder of your own, to keep the fits in between runs")
    parser.add_argument("--delays", action="store_true", help="hide the admissions not yet published on each date")
    options = parser.parse_args()

    cases = pd.read_csv(options.panel / "cases.csv", parse_dates=["origin"], encoding="utf-8").iloc[:: options.every]
    runs = [
        (PANEL_MONTHS, partial(score_case, options.panel, site, origin, options.cache, options.delays))
        for site, origin in zip(cases["site"], cases["origin"], strict=True)
    ]
    results = run_cases(runs, options)
    scores = with_relative_scores(pd.DataFrame([row for rows, _ in results for row in rows]))
    chances = pd.DataFrame([row for _, rows in results for row in rows])
    if options.out:
        scores.to_csv(options.out, index=False, encoding="utf-8")

    print(
        f"{len(cases)} forecasts at {cases['site'].nunique()} sites, {DAYS} days ahead.", about_weights(options), "\n"
    )
    for mode in MODES:
        rows = scores[scores["admissions"] == mode]
        print_table(f"Every method, admissions {mode}", methods_table(rows[rows["series"] != "admissions"]))
    for mode in MODES:
        rows = scores[(scores["admissions"] == mode) & (scores["method"] == "aced")]
        print_table(f"ACED, admissions {mode}", parts_table(rows))
    for mode in MODES:
        print_table(f"Capacity chances, admissions {mode}", calibration_table(chances[chances["admissions"] == mode]))


if __name__ == "__main__":
    main()
