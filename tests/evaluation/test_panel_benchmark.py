import pandas as pd
import pytest

from aced.inference.fitting import fit
from benchmarks import panel


def test_a_panel_case_scores_as_the_track_record_of_that_day_does(tmp_path, ward_table, record, quick, monkeypatch):
    monkeypatch.setattr(panel, "fit", lambda known, workers: fit(known, settings=quick, workers=workers))
    ward_table.to_csv(tmp_path / "ward.csv", index=False)
    scores, chances = map(pd.DataFrame, panel.score_case(tmp_path, "ward", record.origins[0], tmp_path / "fits"))
    ours = panel.with_relative_scores(scores).query("series == 'icu' and method == 'aced'").set_index("admissions")
    first = record.scores.query("origin == @record.origins[0] and series == 'icu'")
    means = first.groupby(["method", "admissions"])["interval_score"].mean() + 0.05
    assert ours["score"].to_dict() == pytest.approx((means["aced"] / means["no_change"]).to_dict())
    assert chances.groupby("multiple")["chance"].mean().is_monotonic_decreasing


def test_calibration_sets_each_chance_beside_how_often_it_came_true():
    chances = pd.DataFrame(
        {"chance": [0, 0.7, 0.7, 0.7, 0.7], "passed": [0, 1, 1, 1, 0], "multiple": 1.1, "rising": False}
    )
    table = {row["Chance given"]: row["All levels"] for row in panel.calibration_table(chances)}
    assert (table["0% to 5%"], table["60% to 80%"], table["80% to 95%"]) == ("0% → 0% (1)", "70% → 75% (4)", "")
