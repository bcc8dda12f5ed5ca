"""What `--hub weekly` writes, against what each US hub says that it takes."""

import io
import json

import pandas as pd
import pytest

TASK_IDS = ("reference_date", "target", "horizon", "location", "target_end_date")


def rows_from(result):
    status, output, errors = result
    assert status == 0, errors
    return pd.read_csv(io.StringIO(output), dtype={"location": str})


def is_taken(rows, real_data, virus):
    """For each row, whether one of the hub's tasks allows all of its values. A task needs all of its quantiles."""
    tasks = json.loads((real_data / "as_published" / f"{virus}_hub_tasks.json").read_text(encoding="utf-8"))
    taken = pd.Series(False, rows.index)
    for task in (task for each in tasks["rounds"] for task in each["model_tasks"] if "quantile" in task["output_type"]):
        allowed = {name: [*(ids["required"] or []), *(ids["optional"] or [])] for name, ids in task["task_ids"].items()}
        levels = task["output_type"]["quantile"]["output_type_id"]["required"]
        is_whole = rows.groupby(list(TASK_IDS))["output_type_id"].transform(
            lambda each, wanted=levels: list(each) == wanted
        )
        taken |= rows[list(TASK_IDS)].isin(allowed).all(axis=1) & is_whole.astype(bool) & (rows["value"] >= 0)
    days_on = (pd.to_datetime(rows["target_end_date"]) - pd.to_datetime(rows["reference_date"])).dt.days
    return taken & (days_on == 7 * rows["horizon"])


@pytest.mark.parametrize("virus", ["flu", "covid", "rsv"])
def test_each_hub_takes_every_row_of_both_commands(aced, real_data, tmp_path, virus):
    data, fit = tmp_path / "nhsn.csv", tmp_path / "fit.aced"
    table = pd.read_csv(real_data / "as_published/us_nhsn_weekly.csv", dtype=str)
    weeks = pd.to_datetime(table.iloc[:, 0]) + pd.Timedelta(weeks=52)  # into a season in which all three hubs ran
    table.assign(**{table.columns[0]: weeks})[weeks < "2026-01-20"].to_csv(data, index=False)
    aced("fit", data, "--site", "MA", "--quick", "--out", fit)
    ours = rows_from(aced("forecast", fit, "--group", virus, "--days", 60, "--hub", "weekly"))
    every = rows_from(aced("admissions", data, "--group", virus, "--days", 60, "--hub", "weekly"))
    assert is_taken(ours, real_data, virus).all()
    assert is_taken(every, real_data, virus).all()
    assert (set(ours["location"]), set(ours["horizon"])) == ({"25"}, {0, 1, 2, 3})
    middles = (rows.query("location == '25' and output_type_id == 0.5")["value"].tolist() for rows in (ours, every))
    assert next(middles) == pytest.approx(next(middles), rel=0.15, abs=2)
    whole = rows_from(aced("forecast", fit, "--hub", "weekly"))
    assert whole[is_taken(whole, real_data, virus)]["value"].tolist() == ours["value"].tolist()


def test_childrens_admissions_are_not_passed_off_as_all_ages(aced, real_data):
    result = aced(
        "admissions", real_data / "as_published/us_nhsn_weekly.csv", "--group", "flu_children", "--hub", "weekly"
    )
    assert not is_taken(rows_from(result), real_data, "flu").any()
    assert "No US hub takes" in result[2]


@pytest.mark.parametrize("sites", [(1, 6, 25), ("Alabama", "California", "Massachusetts"), ("AL", "CA", "MA")])
@pytest.mark.parametrize("last_day", ["2025-01-04", "2025-01-07", "2025-01-08"])
def test_states_get_their_codes_and_a_begun_week_its_horizon(aced, real_data, tmp_path, sites, last_day):
    days = pd.date_range(end=last_day, periods=70, name="date")
    table = pd.concat(
        {site: pd.DataFrame({"admissions": 20 + days.day % 3}, days) for site in sites}, names=["location"]
    )
    table.to_csv(tmp_path / "synthetic.csv")
    rows = rows_from(aced("admissions", tmp_path / "synthetic.csv", "--disease", "flu", "--hub", "weekly"))
    assert is_taken(rows, real_data, "flu").all()
    assert set(rows["location"]) == {"01", "06", "25"}
    assert (rows["horizon"].min(), rows["horizon"].max()) == (-1 if last_day == "2025-01-08" else 0, 3)


def test_places_that_only_look_like_states_keep_their_names(aced, tmp_path):
    days, data, fit = (
        pd.date_range(end="2025-01-04", periods=70, name="date"),
        tmp_path / "synthetic.csv",
        tmp_path / "fit.aced",
    )
    counts = pd.DataFrame({"admissions": 20 + days.day % 3, "hospital": 120 + days.day % 7}, days)
    pd.concat(dict.fromkeys(range(1, 9), counts), names=["site"]).to_csv(data)
    numbered = rows_from(aced("admissions", data, "--disease", "flu", "--country", "US", "--hub", "weekly"))
    assert set(numbered["location"]) == set("12345678")
    aced("fit", data, "--site", 1, "--disease", "flu", "--country", "DE", "--quick", "--out", fit)
    assert set(rows_from(aced("forecast", fit, "--hub", "weekly", "--location", "DE"))["location"]) == {"DE"}


@pytest.mark.parametrize(
    ("header", "is_all_ages"),
    [("Adult and pediatric admissions", True), ("Admissions 0-99", True), ("Adult admissions", False)],
)
def test_a_column_of_some_ages_is_not_passed_off_as_all(aced, tmp_path, header, is_all_ages):
    days = pd.date_range(end="2025-01-04", periods=70, name="date")
    pd.DataFrame({header: 20 + days.day % 3}, days).to_csv(data := tmp_path / "synthetic.csv")
    rows = rows_from(
        aced("admissions", data, "--disease", "flu", "--column", f"admissions={header}", "--hub", "weekly")
    )
    assert (set(rows["target"]) == {"wk inc flu hosp"}) == is_all_ages
