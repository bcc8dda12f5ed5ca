from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from aced.evaluation.record import PastAdvice
from aced.inference.fitting import fit
from aced.report.csv_file import csv_bytes
from aced.report.exports import forecast_table
from aced.report.notices import cautions
from aced.report.track_record import describe_track_record
from aced.storage.record_files import record_from_files, record_to_files
from aced.workflow import Answer, Capacity, Project, read_project, save_project
from aced.workflow.track_records import with_record
from tests.asking import answer_to


@pytest.fixture
def project_file(tmp_path, ward_data, quick):
    save_project(
        Project.start(ward_data, settings=quick, capacity=(Capacity(series="icu", beds=20),)), tmp_path / "ward.aced"
    )
    return tmp_path / "ward.aced"


def test_the_record_is_printed_and_kept_with_all_that_the_project_held(aced, project_file, record):
    _, printed, _ = aced("backtest", project_file, "--forecasts", 3, "--jobs", 1, "--out", project_file)
    kept = read_project(project_file)
    assert describe_track_record(kept.track_record) in printed
    assert kept.track_record.forecasts.equals(record_from_files(record_to_files(record)).forecasts)
    advised = [each for each in kept.track_record.about.advised if each.series == "icu"]
    assert [each.was_passed for each in advised] == [each.busiest > 20 for each in advised] != []
    for each in advised:
        assert each.busiest == record.counts["icu"][pd.Timestamp(each.origin) :].iloc[1:29].max()
    assert kept.capacity[0].beds == 20


def test_our_own_forecast_csv_ties_with_us(aced, project_file, tmp_path, ward_data, quick):
    past = fit(ward_data, settings=quick.model_copy(update={"until": ward_data.table.index[40].date()}))
    (tmp_path / "ours.csv").write_bytes(csv_bytes(forecast_table(answer_to(past))))
    _, printed, _ = aced("backtest", project_file, "--other", tmp_path / "ours.csv", "--out", tmp_path / "scores.csv")
    scores = pd.read_csv(tmp_path / "scores.csv").pivot(index="series", columns="method", values="interval_score")
    assert "Over the same 28 days of ICU beds, the two did equally well" in printed
    assert scores["aced"].equals(scores["ours"])


def test_the_data_file_is_never_overwritten(aced, tmp_path, ward_table):
    ward_table.to_csv(tmp_path / "ward.csv", index=False)
    status, _, error = aced("backtest", tmp_path / "ward.csv", "--out", tmp_path / "ward.csv")
    assert (status, "also an input" in error) == (2, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--forecasts", 1], "3 to 52"),
        (["--until", "2023-03-01"], "needs 56"),
        (["--site", "x"], "Give it alone"),
        (["--other-where", "location=1"], "with --other"),
        (["--other", "theirs.csv", "--other-where", "1"], "HEADER=VALUE"),
    ],
)
def test_bad_flags_are_refused_with_the_cure(aced, project_file, flags, message):
    status, _, error = aced("backtest", project_file, *flags)
    assert status == 2
    assert message in error


@pytest.mark.parametrize(("failures", "is_said"), [(1, False), (2, True)])
def test_advice_that_held_too_seldom_is_said_beside_the_figures(example, record, failures, is_said):
    advised = [
        PastAdvice(origin=date(2021, 1, 1 + number), series="icu", enough=10, busiest=11 if number < failures else 9)
        for number in range(5)
    ]
    about = record.about.model_copy(update={"advised": tuple(advised), "groups": (example.groups[0].counts.group,)})
    answer = Answer.to(with_record(example, replace(record, about=about)))
    assert ("enough after only 3 of 5" in " ".join(cautions(answer, "icu"))) == is_said
    assert "enough after only" not in " ".join(cautions(answer, "hospital"))
