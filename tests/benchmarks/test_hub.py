"""The hubs' table, from small clones. A forecast of one number scores its miss, so these are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from aced.intervals import HUB_COLUMNS, HUB_QUANTILES
from benchmarks import hub
from benchmarks.hub_files import CASE, MODELS, read_hubs

DAY, WEEK = pd.Timestamp, pd.Timedelta(weeks=1)
DECEMBER, JANUARY = DAY("2024-12-28"), DAY("2025-01-04")
FINAL, FIRST_REPORTED = 100, 80


def save(table, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_parquet(path) if path.suffix == ".parquet" else table.to_csv(path, index=False)


def counts_to(last, newest=FIRST_REPORTED):
    weeks = pd.date_range("2024-10-05", last, freq="7D")
    rows = [(week.date(), site, newest if week == last else FINAL) for week in weeks for site in ("01", "02", "US")]
    return pd.DataFrame(rows, columns=["date", "location", "value"])


def submit(folder, disease, model, day, value, sites=("01", "02", "US"), ending="csv"):
    """With the rows that must be passed over: the week before, another target, and samples."""
    rows = pd.DataFrame(
        {"reference_date": day.date(), "horizon": horizon, "target_end_date": (day + horizon * WEEK).date()}
        | {"location": site, "target": f"wk inc {disease} hosp", "output_type": "quantile"}
        | {"output_type_id": f"{level:.3f}", "value": quantile}
        for site in sites
        for horizon in range(-1, 4)
        for level, quantile in zip(HUB_QUANTILES, np.broadcast_to(value, len(HUB_QUANTILES)), strict=True)
    )
    others = [rows.assign(target="prop ed visits", value=0), rows.assign(output_type="sample", output_type_id="s1")]
    name = MODELS[disease][model]
    save(pd.concat([rows, *others]), folder / "model-output" / name / f"{day:%Y-%m-%d}-{name}.{ending}")


def make_clone(folder, disease, days=(DECEMBER, JANUARY), ending="csv", dated="date"):
    final = counts_to(DAY("2025-02-01"), FINAL)
    for day in days:
        submit(folder, disease, "baseline", day, 120, ending=ending)
        submit(folder, disease, "ensemble", day, 90, ending=ending)
    if disease == "flu":
        save(final, folder / "target-data" / "target-hospital-admissions.csv")
        for day in days:
            name = f"target-hospital-admissions_{day - WEEK:%Y-%m-%d}.csv"
            save(counts_to(day - WEEK), folder / "auxiliary-data" / "target-data-archive" / name)
        return folder
    releases = [counts_to(day - WEEK).assign(as_of=(day - pd.Timedelta(days=3)).date()) for day in days]
    rows = pd.concat([*releases, final.assign(as_of=DAY("2025-02-05").date())]).assign(target=f"wk inc {disease} hosp")
    rows = pd.concat([rows, rows.assign(target="prop ed visits", value=0)])
    save(rows.rename(columns={"value": "observation", "date": dated}), folder / f"target-data/time-series.{ending}")
    return folder


@pytest.fixture
def repeating(monkeypatch):
    """In place of ACED, the newest count plus 15, at the first site only."""

    def forecast(known, *flags):
        newest = known[known["site"] == "01"].iloc[-1]
        weeks = pd.date_range(newest["week_ending"] + WEEK, periods=4, freq="7D")
        return pd.DataFrame(
            {"site": "01", "week_ending": weeks} | dict.fromkeys(HUB_COLUMNS, newest["admissions"] + 15)
        )

    monkeypatch.setattr(hub, "forecast_weeks", forecast)


@pytest.mark.parametrize(
    ("disease", "ending", "dated", "first_week"),
    [
        ("flu", "csv", "date", "2024-10-05"),
        ("covid", "parquet", "target_end_date", "2024-10-05"),
        ("rsv", "csv", "date", "2024-11-09"),
    ],
)
def test_a_clone_gives_the_counts_of_the_day_and_scores_against_the_final_ones(
    tmp_path, disease, ending, dated, first_week
):
    (read,) = read_hubs(make_clone(tmp_path, disease, ending=ending, dated=dated))
    before, after = (read.known_before(day).set_index(["site", "week_ending"]) for day in (DECEMBER, JANUARY))
    assert list(before.loc["01"].index[[0, -1]]) == [DAY(first_week), DECEMBER - WEEK]
    assert list(before.loc["01", "admissions"].tail(2)) == [FINAL, FIRST_REPORTED]
    assert list(after.loc["01", "admissions"].tail(2)) == [FINAL, FIRST_REPORTED]  # the earlier week has been revised
    assert (read.disease, set(before.index.get_level_values("site"))) == (disease, {"01", "02"})
    assert read.scores[["observed", "baseline", "ensemble"]].to_numpy() == pytest.approx(
        np.tile([100, 20, 10], (16, 1))
    )


def test_only_cases_that_every_model_forecast_in_season_are_scored(tmp_path):
    september = DAY("2024-09-28")
    make_clone(tmp_path, "flu", days=(september, DECEMBER, JANUARY))
    for day in (september, DECEMBER):
        submit(tmp_path, "flu", "flusion", day, [90] * 11 + [100] + [110] * 11, sites=["02"])
    scores = read_hubs(tmp_path)[0].scores
    assert set(zip(scores["reference_date"], scores["site"], strict=True)) == {(DECEMBER, "02")}
    # Each side misses by 10 at levels that add up to 2.285.
    assert list(scores["flusion"]) == pytest.approx([2 * (2 * 10 * 2.285) / 23] * 4)


@pytest.mark.usefixtures("repeating")
def test_the_table_has_a_row_for_each_clone_and_marks_a_winter_that_was_seen(tmp_path, capsys):
    flu, covid = make_clone(tmp_path / "flu", "flu"), make_clone(tmp_path / "covid", "covid", days=[JANUARY])
    next(flu.glob("auxiliary-data/*/*2024-12-28.csv")).unlink()  # January's forecasters had this release
    hub.main([str(covid), str(flu)])
    printed = capsys.readouterr().out
    # It misses by 5 at one site, and takes the baseline's 20 at the other.
    assert "| Influenza 2024/25 † | 0.625 | 0.500 |  | 0% | 0% | 1 |\n| COVID-19 2024/25 † | 0.625 |" in printed
    assert "† The weights have seen this winter" in printed


def test_december_has_its_own_coverage_and_an_unseen_winter_has_no_mark():
    rows = pd.DataFrame({"reference_date": [DECEMBER, JANUARY, JANUARY, JANUARY], "in_95": [0, 1, 1, 1]})
    rows = rows.assign(disease="rsv", aced=[1, 1, 1, 9], baseline=[10, 10, 2, 2], ensemble=6)
    (row,) = hub.winters_table(rows, DAY("2024-07-27"))
    assert list(row.values()) == ["RSV 2024/25", "0.500", "1.000", "", "75%", "0%", "2"]


def test_a_folder_that_is_not_a_whole_clone_is_refused(tmp_path, capsys):
    (tmp_path / "partial" / "model-output" / "RSVHub-baseline").mkdir(parents=True)
    for folder, reason in ((tmp_path, "is not a clone"), (tmp_path / "partial", "no file like time-series.csv")):
        with pytest.raises(SystemExit):
            hub.main([str(folder)])
        assert reason in capsys.readouterr().err


def test_a_corner_of_the_real_hub_agrees_with_the_digest(real_data, tmp_path):
    corner = real_data / "as_published" / "flusight_hub"
    hub.main([str(corner), "--out", str(tmp_path / "scores.csv")])
    ours = pd.read_csv(tmp_path / "scores.csv", dtype={"site": str}, parse_dates=["reference_date", "week_ending"])
    digest = read_hubs(real_data / "hub")[0]
    theirs, figures = ours[CASE].merge(digest.scores), ["observed", "baseline", "ensemble"]
    assert len(ours) == 16
    assert ours[figures].to_numpy() == pytest.approx(theirs[figures].to_numpy(), rel=1e-4)  # it keeps five digits
    assert (ours["aced"] != ours["baseline"]).all()

    known, digested = (each.known_before(DAY("2025-02-15")) for each in (read_hubs(corner)[0], digest))
    assert known.to_numpy().tolist() == digested[digested["site"].isin(ours["site"])].to_numpy().tolist()
