"""Today's numbers, through the commands, on synthetic counts. No forecast changes without a commit that says so.

`make pins` renews them. The commit then says which numbers moved, and why.
"""

import io
import json
import os
from pathlib import Path

import pandas as pd
import pytest

HERE = Path(__file__).parent
SAMPLES = HERE.parents[1] / "sample_data"
SMALL_FIT = ("--particles", 30, "--seed", 1, "--jobs", 1)
RANGE = ["mean", "q0.05", "q0.5", "q0.95"]
SCENARIO = """
name = "Fewer and shorter"
cost = 1000

[[change]]
what = "admissions"
percent = -20
ramp_days = 7

[[change]]
what = "stay"
patients = "recovering"
percent = -10

[[change]]
what = "beds"
beds = 5
start_in_days = 8
"""


def one_disease_by_day():
    return pd.read_csv(SAMPLES / "synthetic_hospital.csv"), ["--disease", "covid"], "hospital=230"


def whole_hospital_by_week():
    days = pd.read_csv(SAMPLES / "synthetic_winter.csv", parse_dates=["date"])
    weeks = days[days["group"].isin(["flu", "rsv", "all"])].groupby(["group", pd.Grouper(key="date", freq="W-SAT")])
    table = weeks[["hospital", "icu", "beds_open"]].mean().round().assign(admissions=weeks["admissions"].sum())
    return table[weeks.size() == 7].reset_index(), [], "hospital=96%"


def beds_alone():
    table = pd.read_csv(SAMPLES / "synthetic_hospital.csv")
    return table[["date", "hospital"]], ["--disease", "flu"], "hospital=230"


def lines(table):
    """A row a line, so that a diff shows what moved."""
    return table.to_csv(index=False, float_format="%.5g", lineterminator="\n").splitlines()


def every_seventh_day(table):
    dates = sorted(set(table["date"]))
    return table.loc[table["date"].isin(dates[6::7]), ["scenario", "series", "date", *RANGE]]


def plan_lines(plan):
    tables = [pd.DataFrame(plan[key]) for key in ("capacity", "beds_to_add", "smallest_cuts", "weeks", "costs")]
    changes = pd.DataFrame(plan["scenarios"]).query("series in ['hospital', 'deaths']")
    spread = pd.DataFrame(plan["uncertainty"]["hospital"]).tail(1)
    return [line for table in (*tables, changes, spread, pd.DataFrame([plan["beds_enough"]])) for line in lines(table)]


@pytest.mark.parametrize("case", [one_disease_by_day, whole_hospital_by_week, beds_alone])
def test_the_numbers_are_those_that_were_pinned(case, aced, tmp_path, monkeypatch):
    def run(*arguments):
        status, output, errors = aced(*arguments)
        assert status == 0, errors
        return output

    monkeypatch.chdir(tmp_path)
    table, about, capacity = case()
    table.to_csv("site.csv", index=False)
    Path("scenario.toml").write_text(SCENARIO, encoding="utf-8")
    Path("beds.csv").write_text(f"site,hospital\nsite,{1230 if '%' in capacity else 230}\n", encoding="utf-8")
    plans = ("--scenario", "scenario.toml", "--capacity", capacity)

    run("fit", "site.csv", *about, *SMALL_FIT, "--out", "fit.aced")
    run("winter", "fit.aced", *plans, "--out", "winter.csv")
    run("batch", "site.csv", *about, "--quick", "--capacities", "beds.csv", "--out", "batch")
    run("backtest", "site.csv", *about, *SMALL_FIT, "--forecasts", 3, "--out", "scores.csv")
    scores = pd.read_csv("scores.csv").query("series == 'hospital' and week_ahead == 2")
    numbers = {
        "forecast": lines(every_seventh_day(pd.read_csv(io.StringIO(run("forecast", "fit.aced", *plans))))),
        "plan": plan_lines(json.loads(run("plan", "fit.aced", *plans, "--json"))),
        "winter": lines(pd.read_csv("winter.csv")),
        "batch": [
            *lines(pd.read_csv("batch/ranking.csv").drop(columns="message")),
            *lines(pd.read_csv("batch/risk.csv")),
            *lines(every_seventh_day(pd.read_csv("batch/forecast.csv")).query("series == 'hospital'")),
        ],
        "backtest": lines(scores[["admissions", "method", "days", "mean_error", "interval_score"]]),
    }

    pins = HERE / f"{case.__name__}.json"
    if os.environ.get("RENEW_PINS"):
        pins.write_text(json.dumps(numbers, indent=1) + "\n", encoding="utf-8")
    assert numbers == json.loads(pins.read_text(encoding="utf-8"))
