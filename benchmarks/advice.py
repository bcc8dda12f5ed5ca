"""Score the advice in whole hospitals: the busiest day of the next 28, the beds that are 90% safe, and the risk.

The folder holds england.csv.gz and us.csv.gz, and advice_cases.csv with a row (file, site, origin) for each forecast.
Where counts are weekly, the busiest week stands for the busiest day.
"""

from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import aced
from aced.evaluation.scores import interval_score
from aced.intervals import HUB_QUANTILES
from benchmarks.hospital_files import COUNTRIES, as_given, read_sites
from benchmarks.left_out import about_weights, for_beds, parser_with_weights, run_cases
from benchmarks.printing import print_table, score, share

DAYS = 28
DAYS_GIVEN = 760
BEDS = {"hospital": ("All", "beds_open"), "icu": ("ICU", "icu_beds_open")}
SITES = {"england": "trusts", "us": "states"}
FEWEST_BEDS = 8
SAFE = 0.9
RISK_EDGES = (0, 0.1, 0.3, 0.6, 0.9, 1)


def under(level: float, draws: np.ndarray, happened: float) -> float:
    """Whether what happened lay under this quantile. Draws that tie with it share the credit."""
    below, tied = (draws < happened).mean(), (draws == happened).mean()
    return float(np.clip((level - below) / tied, 0, 1) if tied else below < level)


def judge(peaks: np.ndarray, busiest: float, busiest_before: float, beds: float) -> dict[str, float]:
    """`peaks` has the busiest day of each draw. Errors are shares of the beds open, so that sites count alike."""
    quantiles, safe = np.quantile(peaks, HUB_QUANTILES), float(np.quantile(peaks, SAFE))
    return {
        "beds": beds,
        "safe": safe,
        "aced": interval_score(quantiles[None], HUB_QUANTILES, np.array([busiest]))[0] / beds,
        "as_before": abs(busiest - busiest_before) / beds,
        "held": under(SAFE, peaks, busiest),
        "above_middle": 1 - under(0.5, peaks, busiest),
        "spare": (safe - busiest) / beds,
        "risk": (peaks > beds).mean(),
        "ran_short": busiest > beds,
    }


def score_case(table: pd.DataFrame, case: dict, quick: bool) -> list[dict]:
    """A row for each kind of bed."""
    origin, totals = case["origin"], table[table["group"] == "all"]
    past = table[(table.index <= origin) & (table.index >= origin - pd.Timedelta(days=DAYS_GIVEN))]
    forecast = aced.fit(as_given(past), country=COUNTRIES[case["file"]], quick=quick, seed=1, jobs=1).forecast(DAYS)
    forecast_series, rows = set(forecast.table()["series"]), []
    days_on = (pd.DatetimeIndex(totals.index) - origin).days
    for series, (_, open_column) in BEDS.items():
        beds = totals[open_column].get(origin, np.nan)
        before, after = (totals[series][(days_on > start) & (days_on <= start + DAYS)].max() for start in (-DAYS, 0))
        if series in forecast_series and beds >= FEWEST_BEDS and not np.isnan(after):
            paths = forecast.paths(series).tail(DAYS)
            paths = paths.groupby(np.arange(DAYS) // 7).mean() if table.index.name == "week_ending" else paths
            rows.append(case | {"series": series} | judge(paths.max().to_numpy(), after, before, beds))
    return rows


def at_other_sites(listed: pd.DataFrame, sites: dict[str, dict[str, pd.DataFrame]]) -> pd.DataFrame:
    """Each site that is not listed borrows the dates of one that is. Those that it has counts for take turns."""
    cases = []
    for file, tables in sites.items():
        dates = [list(own["origin"]) for _, own in listed[listed["file"] == file].groupby("site")]
        for turn, site in enumerate(sorted(tables.keys() - set(listed["site"][listed["file"] == file]))):
            if usable := [each for each in dates if set(each) <= set(tables[site].index)]:
                cases += [(file, site, origin) for origin in usable[turn % len(usable)]]
    return pd.DataFrame(cases, columns=["file", "site", "origin"])


def advice_table(rows: pd.DataFrame) -> list[dict[str, str]]:
    rows = rows.sort_values("origin")
    change = rows.groupby(["file", "site", "series"])[["origin", "safe"]].diff()
    rows = rows.assign(swing=(change["safe"].abs() / rows["beds"]).where(change["origin"] == pd.Timedelta(weeks=1)))
    return [
        {
            "Sites": f"{rows['site'][rows['file'] == file].nunique()} {SITES[str(file)]}",
            "Beds": BEDS[str(series)][0],
            "Forecasts": str(len(own)),
            "Score": score(own["aced"].sum() / own["as_before"].sum()),
            '"90% safe" held': share(own["held"].mean()),
            "Beds to spare": share(own["spare"].mean(), 1),
            "Swing in a week": share(own["swing"].mean(), 1),
            "Risk stated": share(own["risk"].mean()),
            "It happened": share(own["ran_short"].mean()),
            "Above the middle": share(own["above_middle"].mean()),
        }
        for (file, series), own in rows.groupby(["file", "series"])
    ]


def risk_table(rows: pd.DataFrame) -> list[dict[str, str]]:
    bins = {
        f"To {high:.0%}": rows[rows["risk"].between(low, high, inclusive="right" if low else "both")]
        for low, high in pairwise(RISK_EDGES)
    }
    return [
        {"Risk stated": "On average"} | {name: share(own["risk"].mean()) for name, own in bins.items()},
        {"Risk stated": "It happened"} | {name: share(own["ran_short"].mean()) for name, own in bins.items()},
        {"Risk stated": "Forecasts"} | {name: str(len(own)) for name, own in bins.items()},
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--others", action="store_true", help="also score the sites that the cases leave out")
    parser.add_argument("--full", action="store_true", help="with the sampler")
    options = parser.parse_args(arguments)

    sites = {file: read_sites(options.folder, file) for file in COUNTRIES}
    cases = pd.read_csv(options.folder / "advice_cases.csv", parse_dates=["origin"], encoding="utf-8")
    others = [at_other_sites(cases, sites).assign(listed=False)] if options.others else []
    runs = []
    for case in pd.concat([cases.assign(listed=True), *others]).iloc[:: options.every].to_dict("records"):
        table = sites[case["file"]][case["site"]]
        left_out = for_beds(table[table.index <= case["origin"]], case["origin"], COUNTRIES[case["file"]])
        runs.append((left_out, partial(score_case, table, case, not options.full)))
    rows = pd.DataFrame([row for scored in run_cases(runs, options) for row in scored])
    if options.out:
        rows.to_csv(options.out, index=False, encoding="utf-8")

    for title, own in (("The listed sites", rows[rows["listed"]]), ("The other sites", rows[~rows["listed"]])):
        if len(own):
            print_table(title, advice_table(own))
    print_table("The risk of running short in England", risk_table(rows[rows["file"] == "england"]))
    print(about_weights(options))


if __name__ == "__main__":
    main()
