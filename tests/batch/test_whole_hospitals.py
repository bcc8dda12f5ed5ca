import gc
import io
import shutil
import weakref

import pandas as pd
import pytest

from aced.batch import run
from aced.batch.ranking import ranking_table
from aced.batch.survey import Survey
from aced.batch.task import Plan
from aced.report.csv_file import csv_bytes
from aced.workflow import ONE_CORE, FitSettings
from aced.workflow.reading import open_data

QUICK = Plan(settings=FitSettings(quick=True), weekly=True)


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, whole_hospitals):
    folder = tmp_path_factory.mktemp("whole")
    whole_hospitals.to_csv(folder / "weeks.csv", index=False)
    list(run.running_batch(open_data(folder / "weeks.csv"), QUICK, folder / "out", ONE_CORE))
    return folder


def test_sites_are_ranked_against_the_beds_open_in_the_file(first_run):
    ranking = pd.read_csv(first_run / "out/ranking.csv", index_col="site")
    assert list(ranking["beds"].items()) == [("Over", 800), ("Snug", 1020), ("Roomy", 1500)]
    assert ranking["already_above"].tolist() == [True, False, False]
    assert (ranking["fullest"] * ranking["beds"]).between(880, 980).all()
    assert (ranking["beds_to_add"] > 100).tolist() == [True, False, False]
    page = (first_run / "out/index.html").read_text(encoding="utf-8")
    assert ("beds open to all patients" in page, page.count("quick forecast")) == (True, 1)


def test_the_groups_add_up_to_the_whole_week_by_week(first_run):
    whole, groups = (
        pd.read_csv(first_run / "out" / name).query("series == 'hospital'") for name in ("forecast.csv", "groups.csv")
    )
    assert (set(groups["group"]), whole["date"].nunique()) == ({"flu", "others"}, 4)
    totals = [table.groupby(["site", "date"])["mean"].sum() for table in (whole, groups)]
    pd.testing.assert_series_equal(*totals, atol=0.01)


def test_a_kept_fit_gives_what_a_fresh_one_does(aced, first_run, whole_hospitals, tmp_path):
    here = shutil.copytree(first_run, tmp_path / "copy")
    changed = whole_hospitals.copy()
    changed.loc[changed.index[changed["site"] == "Over"][20:24], "admissions"] *= 3
    changed.to_csv(here / "weeks.csv", index=False)
    flags = ("--site", "Snug", "--quick", "--full-at", 85, "--alert-above", 50)
    (status, _, log), _ = (aced("batch", here / "weeks.csv", "--out", here / out, *flags) for out in ("out", "fresh"))
    assert (status, "Snug: fit kept" in log) == (3, True)
    assert pd.read_csv(here / "out/ranking.csv")["beds"].tolist() == [867]
    for name in ("forecast.csv", "groups.csv", "ranking.csv"):
        assert (here / "out" / name).read_bytes() == (here / "fresh" / name).read_bytes()


def test_a_survey_can_stop_and_go_on_and_ranks_as_the_batch_does(first_run, example):
    survey = Survey(open_data(first_run / "weeks.csv"), example.changed(settings=FitSettings()))
    steps = survey.working(ONE_CORE)
    next(steps), next(steps), steps.close()
    (first,) = survey.found.values()
    assert [step.share_done for step in survey.working(ONE_CORE)] == [1 / 3, 2 / 3, 1]
    assert next(iter(survey.found.values())) is first
    tables = (io.BytesIO(csv_bytes(ranking_table(survey.ranking(survey.cards(100))))), first_run / "out/ranking.csv")
    pd.testing.assert_frame_equal(*(pd.read_csv(table).drop(columns="briefing") for table in tables))
    assert [standing.already_above for _, standing in survey.ranking(survey.cards(85)).current] == [True, True, False]


def test_a_site_is_read_once_and_let_go_when_it_is_done(first_run, tmp_path, monkeypatch, request):
    read, project = [], Plan.project
    gc.disable()  # left to itself, it comes too seldom
    request.addfinalizer(gc.enable)

    def watched(*arguments):
        made = project(*arguments)
        read.append(weakref.ref(made.counts))
        return made

    monkeypatch.setattr(Plan, "project", watched)
    steps = run.running_batch(open_data(first_run / "weeks.csv"), QUICK, tmp_path, ONE_CORE)
    assert [len(read) for step in steps if step.entry] == [1, 2, 3]
    assert [counts() for counts in read] == [None] * 3
