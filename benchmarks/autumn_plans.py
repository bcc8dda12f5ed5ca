"""Score winter plans made in autumn against the highest week of beds in the 26 weeks that followed.

The folder holds us.csv.gz, and season_cases.csv with a row (file, site, origin, group) for each plan. The three
planning winters are scored as quantiles of that week's logarithm, against "as last year, give or take the usual".
"""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import aced
from aced.evaluation.scores import interval_score
from benchmarks.hospital_files import COUNTRIES, as_given, read_sites
from benchmarks.left_out import about_weights, for_beds, parser_with_weights, run_cases
from benchmarks.printing import print_table, score, share

WEEKS, YEAR = 26, 52
LEVELS = {"mild": 0.1, "typical": 0.5, "severe": 0.9}
DEVIATES = np.array([-1.28, 0, 1.28])  # of those levels
SPREAD_OF_ALL, SPREAD_OF_VIRUS = 0.03, 0.6  # "the usual", in logarithms
OFFSET = 2  # patients added before a logarithm is taken
GROUPS = {"all": "All patients", "covid": "COVID-19", "flu": "Influenza", "rsv": "RSV"}
REPLAYED = ("flu", "rsv")
FEWEST_WEEKS_REPLAYED = 24


def judge(peaks: dict[str, float], highest: float, last_year: float, group: str) -> dict[str, float]:
    """`peaks` has the highest week of each planning winter."""
    spread = SPREAD_OF_ALL if group == "all" else SPREAD_OF_VIRUS
    logs = np.array([np.log(np.array(list(peaks.values())) + OFFSET), np.log(last_year + OFFSET) + spread * DEVIATES])
    ours, theirs = interval_score(logs, list(LEVELS.values()), np.full(2, np.log(highest + OFFSET)))
    return peaks | {"highest": highest, "aced": ours, "as_last_year": theirs}


def score_case(table: pd.DataFrame, case: dict, quick: bool) -> dict:
    origin, group = case["origin"], case["group"]
    own = table[table["group"] == group].drop(columns="group")
    beds = own["hospital"].set_axis((pd.DatetimeIndex(own.index) - origin).days / 7).sort_index()  # by weeks on
    last_winter = beds.loc[-YEAR:-WEEKS]
    like = [origin.year - 1] if group in REPLAYED and last_winter.count() >= FEWEST_WEEKS_REPLAYED else []

    given, disease = (table, None) if group == "all" else (own, group)
    past = as_given(given[given.index <= origin])
    fit = aced.fit(past, disease=disease, country=COUNTRIES[case["file"]], seed=1, jobs=1, quick=quick)
    plan = fit.winter(WEEKS, like=like)

    def highest_week(winter: str | int) -> float:
        days = plan.paths(winter=winter).tail(7 * WEEKS)
        return days.groupby(np.arange(len(days)) // 7).mean().max().median()

    peaks = {name: highest_week(name) for name in LEVELS}
    miss = abs(highest_week(like[0]) / last_winter.max() - 1) if like else np.nan
    return case | judge(peaks, beds.loc[1:WEEKS].max(), beds.loc[1 - YEAR : 0].max(), group) | {"replay_miss": miss}


def main(arguments: list[str] | None = None) -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--quick", action="store_true", help="without the sampler")
    options = parser.parse_args(arguments)

    cases = pd.read_csv(options.folder / "season_cases.csv", parse_dates=["origin"], encoding="utf-8")
    sites = {file: read_sites(options.folder, file) for file in set(cases["file"])}
    runs = []
    for case in cases.iloc[:: options.every].to_dict("records"):
        table = sites[case["file"]][case["site"]]
        left_out = for_beds(table, case["origin"], COUNTRIES[case["file"]])
        runs.append((left_out, partial(score_case, table, case, options.quick)))
    rows = pd.DataFrame(run_cases(runs, options))
    if options.out:
        rows.to_csv(options.out, index=False, encoding="utf-8")

    groups = rows.groupby("group")
    scores = groups["aced"].sum() / groups["as_last_year"].sum()
    lines = [
        {
            "": GROUPS[str(group)],
            "Plans": str(len(own)),
            "Score": score(scores[str(group)]),
            "Below the mild winter": share((own["highest"] < own["mild"]).mean()),
            "Below the typical": share((own["highest"] < own["typical"]).mean()),
            "Above the severe": share((own["highest"] > own["severe"]).mean()),
            "A replay's median miss": share(own["replay_miss"].dropna().median()),
        }
        for group, own in groups
    ]
    print_table("Plans made in autumn", lines)
    print(f"The mean score is {score(scores.mean())}.", about_weights(options))


if __name__ == "__main__":
    main()
