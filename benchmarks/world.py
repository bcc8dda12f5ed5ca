"""Score `aced admissions --country` four weeks ahead outside the US, against "no change".

The folder holds weekly.csv.gz, and cases.csv with a row for each forecast. Detections are forecast as if they were
admissions, and a rate as the admissions of five million people. With --train, the weights have seen neither a case's
country nor its winter: the countries fall into two groups and the winters into four, which makes eight sets.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from aced.evaluation.baselines import WEEKS_READ
from aced.evaluation.scores import geometric_mean
from aced.intervals import HUB_COLUMNS
from benchmarks.admissions_command import WEEKS, forecast_weeks
from benchmarks.left_out import LeftOut, about_weights, days_of, parser_with_weights, positive, run_cases, winter_of
from benchmarks.printing import print_table, score, share
from benchmarks.yardstick import against_no_change

SERIES = ["source", "country", "site", "disease", "measure"]
PEOPLE = 5_000_000
YEARS_GIVEN = 4
COUNTRY_GROUPS, WINTER_GROUPS = 2, 4  # so that no set lacks more than one of the four winters since the pandemic
FEWEST_ADMISSIONS = 8  # in the week of a forecast that is not listed, which is the least among those that are
DISEASE_FLAGS = {"sari": "other"}


def read_series(folder: Path) -> dict[tuple, pd.Series]:
    """Weekly counts, by the values of SERIES."""
    rows = pd.read_csv(folder / "weekly.csv.gz", index_col="week_ending", parse_dates=True, encoding="utf-8")
    counts = rows["value"].mask(rows["measure"].str.endswith("per_100k"), rows["value"] * (PEOPLE / 100_000))
    rows = rows.assign(admissions=counts.round().astype(int)).sort_index()
    return {key: own["admissions"] for key, own in rows.groupby(SERIES)}


def weeks_to_score(counts: pd.Series) -> pd.DatetimeIndex:
    """Those with some patients, and with no gap in the weeks that the yardstick reads or in those ahead."""
    weeks = pd.DatetimeIndex(counts.index)
    usable = (counts >= FEWEST_ADMISSIONS).to_numpy()
    for step in range(-WEEKS_READ, WEEKS + 1):
        usable = usable & (weeks + pd.Timedelta(weeks=step)).isin(weeks)
    return weeks[usable]


def fold_of(country: str, origin: pd.Timestamp, countries: Sequence[str], winters: range) -> LeftOut:
    """`countries` are all that are scored, in order."""
    fellows = countries[countries.index(country) % COUNTRY_GROUPS :: COUNTRY_GROUPS]
    spans = [days_of(winter) for winter in winters if (winter - winter_of(origin)) % WINTER_GROUPS == 0]
    return LeftOut(spans=tuple(spans), countries=tuple(fellows))


def score_case(counts: pd.Series, case: dict) -> dict:
    origin, disease = case["origin"], DISEASE_FLAGS.get(case["disease"], case["disease"])
    known = counts.loc[origin - pd.DateOffset(years=YEARS_GIVEN) : origin]
    forecast = forecast_weeks(known.reset_index(), "--disease", disease, "--country", case["country"])
    quantiles, happened = forecast[list(HUB_COLUMNS)], counts.reindex(forecast["week_ending"])
    return case | against_no_change(quantiles.to_numpy(float), known.to_numpy(float), happened.to_numpy(float), True)


def scores_of(rows: pd.DataFrame) -> pd.Series:
    """By country and disease. Each of its series counts alike, however many patients it has."""
    totals = rows.groupby(SERIES)[["aced", "no_change"]].sum()
    return (totals["aced"] / totals["no_change"]).groupby(["country", "disease"]).agg(geometric_mean)


def countries_table(rows: pd.DataFrame) -> list[dict[str, str]]:
    def line(country: str, disease: str, value: float, own: pd.DataFrame) -> dict[str, str]:
        figures = {"Score": score(value), "95% band held": share(own["in_95"].mean()), "Forecasts": str(len(own))}
        return {"Country": country, "Disease": disease} | figures

    scores = scores_of(rows)
    lines = [
        line(str(country), str(disease), scores.loc[(str(country), str(disease))], own)
        for (country, disease), own in rows.groupby(["country", "disease"])
    ]
    return [*lines, line("All", "", geometric_mean(scores), rows)]


def main(arguments: list[str] | None = None) -> None:
    parser = parser_with_weights(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weeks", type=positive, metavar="N", help="score every Nth week of every series instead")
    parser.add_argument("--listed", action="store_true", help="with --weeks, only the series that cases.csv names")
    options = parser.parse_args(arguments)

    series = read_series(options.folder)
    cases = pd.read_csv(options.folder / "cases.csv", parse_dates=["origin"], encoding="utf-8")
    if options.weeks:
        listed = set(cases[SERIES].itertuples(index=False, name=None))
        weeks = [
            (*key, origin)
            for key, counts in series.items()
            if key in listed or not options.listed
            for origin in weeks_to_score(counts)[:: options.weeks]
        ]
        cases = pd.DataFrame(weeks, columns=[*SERIES, "origin"]).query("country != 'US'")

    # The folds are settled before --every thins the cases, so that a quick look trains no weights of its own.
    ends = [winter_of(day) for counts in series.values() for day in counts.index[[0, -1]]]
    countries, winters = sorted(set(cases["country"])), range(min(ends), max(ends) + 1)
    runs = [
        (
            fold_of(case["country"], case["origin"], countries, winters),
            partial(score_case, series[tuple(case[name] for name in SERIES)], case),
        )
        for case in cases.iloc[:: options.every].to_dict("records")
    ]
    rows = pd.DataFrame(run_cases(runs, options))
    if options.out:
        rows.to_csv(options.out, index=False, encoding="utf-8")
    print_table("Weekly counts outside the US", countries_table(rows))
    scores = scores_of(rows)
    print(f'Of these {len(scores)}, {(scores > 1).sum()} lost to "no change".', about_weights(options))


if __name__ == "__main__":
    main()
