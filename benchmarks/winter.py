"""Score forecasts of beds 28 days ahead in recent winters, against "no change".

The folder holds a tidy table for each site, and cases.csv with a row (site, origin, kind, group) for each forecast.
With --train, the weights end in the July before each case, and for an English case they have not seen Great Britain.
"""

from functools import partial
from pathlib import Path

import pandas as pd

import aced
from aced.evaluation.scores import geometric_mean
from aced.intervals import HUB_COLUMNS
from benchmarks.left_out import about_weights, for_beds, parser_with_weights, run_cases
from benchmarks.printing import print_table, score, share
from benchmarks.yardstick import against_no_change

DAYS = 28
KINDS = {"weekly": "Weekly", "daily": "Daily", "beds_only": "Beds alone", "whole": "All patients"}
SERIES = ("hospital", "icu")
FEWEST_COUNTS = 4
FEWEST_PATIENTS = 2  # on average in the last eight counts, since nothing beats "no change" on an empty unit
ENGLISH = "nhs_"  # how an English site's name begins


def score_case(table: pd.DataFrame, case: dict, quick: bool) -> list[dict]:
    """A row for each kind of bed. The table is indexed by its dates."""
    origin, group, weekly = case["origin"], case["group"], table.index.name == "week_ending"
    own = table[table["group"] == group].drop(columns="group").sort_index()
    if case["kind"] == "whole":
        past, disease = table[table.index <= origin], None
    else:
        past, disease = own.loc[:origin].dropna(axis=1, how="all"), group
    fit = aced.fit(past.reset_index(), disease=disease, seed=1, jobs=1, quick=quick)
    forecast = fit.forecast(DAYS).table(weekly=weekly)

    ahead = pd.date_range(origin, origin + pd.Timedelta(days=DAYS), freq="7D" if weekly else "D")[1:]
    rows = []
    for series in SERIES:
        known, happened = own[series].loc[:origin].dropna(), own[series].reindex(ahead)
        if len(known) >= FEWEST_COUNTS and known.tail(8).mean() >= FEWEST_PATIENTS and happened.notna().any():
            ours = forecast[forecast["series"] == series]
            quantiles = ours.set_index(pd.to_datetime(ours["date"])).loc[ahead, list(HUB_COLUMNS)].to_numpy(float)
            figures = against_no_change(quantiles, known.to_numpy(float), happened.to_numpy(float), weekly)
            rows.append(case | {"series": series, **figures, "score": figures["aced"] / figures["no_change"]})
    return rows


def figures_of(rows: pd.DataFrame) -> dict[str, str]:
    return {
        "Score": score(geometric_mean(rows["score"])),
        "95% band held": share(rows["in_95"].mean()),
        "Series forecast": str(len(rows)),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kind", action="append", choices=KINDS, help="only this kind of counts; may be repeated")
    parser.add_argument("--quick", action="store_true", help="without the sampler")
    options = parser.parse_args(arguments)

    listed = pd.read_csv(options.folder / "cases.csv", parse_dates=["origin"], encoding="utf-8")
    cases = []
    for case in listed[listed["kind"].isin(options.kind or list(KINDS))].iloc[:: options.every].to_dict("records"):
        table = pd.read_csv(options.folder / f"{case['site']}.csv", index_col=0, parse_dates=True, encoding="utf-8")
        left_out = for_beds(table, case["origin"], "GB" if case["site"].startswith(ENGLISH) else "US")
        cases.append((left_out, partial(score_case, table, case, options.quick)))
    rows = pd.DataFrame([row for scored in run_cases(cases, options) for row in scored])
    if options.out:
        rows.to_csv(options.out, index=False, encoding="utf-8")

    kinds = {label: rows[rows["kind"] == kind] for kind, label in KINDS.items() if kind in set(rows["kind"])}
    print_table("Beds", [{"Counts": label} | figures_of(own) for label, own in kinds.items()])
    parts = [
        {"Counts": label, "Group": str(group), "Series": str(series)} | figures_of(part)
        for label, own in kinds.items()
        for (group, series), part in own.groupby(["group", "series"])
    ]
    print_table("By group and kind of bed", parts)
    print(about_weights(options))


if __name__ == "__main__":
    main()
