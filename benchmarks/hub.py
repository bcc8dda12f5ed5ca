"""Score `aced admissions` beside the forecasts that the CDC's hubs received, and print the README's table.

Give clones of cdcepi/FluSight-forecast-hub, CDCgov/covid19-forecast-hub and CDCgov/rsv-forecast-hub. Each forecast is
made from the counts that had been published by its date. With --train, its weights end in the July before.
"""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.evaluation.scores import score_days
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES
from benchmarks.admissions_command import forecast_weeks
from benchmarks.hub_files import MODELS, WEEK, Hub, read_hubs
from benchmarks.left_out import days_of, from_winter_of, parser_with_weights, run_cases, seen_until, winter_of
from benchmarks.printing import print_table, score, share

DISEASES = {"flu": "Influenza", "covid": "COVID-19", "rsv": "RSV"}
TITLES = {"aced": "ACED", "ensemble": "Hub ensemble", "flusion": "Flusion"}
DECEMBER = 12


def score_date(disease: str, known: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """The hub's rows of one date, with ACED's score. Where ACED gives no forecast, it takes the baseline's."""
    ours = theirs[WEEK].merge(forecast_weeks(known, "--disease", disease), on=WEEK, how="left")
    figures = score_days(ours[list(HUB_COLUMNS)].to_numpy(float), HUB_QUANTILES, theirs["observed"].to_numpy(float))
    scores = figures["interval_score"].to_numpy()
    return theirs.assign(
        disease=disease,
        aced=np.where(np.isnan(scores), theirs["baseline"], scores),
        in_95=figures["in_95"].fillna(0).to_numpy(),
    )


def dates_to_score(hub: Hub, every: int, winters: list[int] | None) -> dict[pd.Timestamp, partial[pd.DataFrame]]:
    """A date is passed over if the hub has not kept the release that its forecasters had."""
    dates = [day for day in sorted(set(hub.scores["reference_date"])) if not winters or winter_of(day) in winters]
    cases = {}
    for day in dates[::every]:
        known = hub.known_before(day)
        if known["week_ending"].max() == day - pd.Timedelta(weeks=1):
            cases[day] = partial(score_date, hub.disease, known, hub.scores[hub.scores["reference_date"] == day])
    return cases


def winters_table(rows: pd.DataFrame, last_seen: pd.Timestamp | None) -> list[dict[str, str]]:
    table = []
    for disease, label in DISEASES.items():
        of_disease = rows[rows["disease"] == disease]
        for winter in sorted({winter_of(day) for day in of_disease["reference_date"]}):
            first, last = map(pd.Timestamp, days_of(winter))
            own = of_disease[of_disease["reference_date"].between(first, last)]
            mark = " †" if last_seen is not None and last_seen >= first else ""
            totals = own.reindex(columns=["baseline", *TITLES]).sum(min_count=1)
            table.append(
                {"": f"{label} {winter}/{(winter + 1) % 100:02}{mark}"}
                | {title: score(totals[model] / totals["baseline"]) for model, title in TITLES.items()}
                | {
                    "95% band held": share(own["in_95"].mean()),
                    "In December": share(own["in_95"][own["reference_date"].dt.month == DECEMBER].mean()),
                    "Dates": str(own["reference_date"].nunique()),
                }
            )
    return table


def main(arguments: list[str] | None = None) -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("clones", type=Path, nargs="+", metavar="CLONE", help="a hub's clone, or a digest of them")
    parser.add_argument("--disease", action="append", choices=MODELS, help="only this one; may be repeated")
    parser.add_argument("--winter", action="append", type=int, metavar="YEAR", help="likewise: 2025 is 2025/26")
    options = parser.parse_args(arguments)
    try:
        hubs = [hub for folder in options.clones for hub in read_hubs(folder)]
    except InputError as error:
        parser.error(str(error))
    if len({hub.disease for hub in hubs}) < len(hubs):
        parser.error("two of the folders hold the same disease. Give each hub once.")

    cases = [
        (from_winter_of(day), case)
        for hub in hubs
        if hub.disease in (options.disease or MODELS)
        for day, case in dates_to_score(hub, options.every, options.winter).items()
    ]
    rows = pd.concat(run_cases(cases, options), ignore_index=True)
    if options.out:
        rows.to_csv(options.out, index=False, encoding="utf-8")
    last_seen = seen_until(options)
    table = winters_table(rows, last_seen)
    print_table("Weekly admissions: the weighted interval score over that of the hub's baseline", table)
    if any("†" in row[""] for row in table):
        print(f"† The weights have seen this winter, which flatters ACED. They end on {last_seen:%Y-%m-%d}.")


if __name__ == "__main__":
    main()
