import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from aced.decisions.capacity import assess
from aced.intervals import Interval
from aced.reading.source import Source
from aced.report import outlook, since, tiles, words
from aced.workflow import Answer, Capacity, FitSettings, Project, fit_project, project_bytes, read_project
from aced.workflow.reading import read_data
from tests.asking import answer_to, forecast

QUICK = FitSettings(quick=True, populations=2, particles=100)


def tiles_of(project, series="hospital"):
    return {tile.label: tile for tile in tiles.overview_tiles(Answer.to(project), series)}


def number(text):
    return int(re.sub(r"[^\d-]", "", text.split(" ")[0].replace("−", "-")) or 0)


def test_the_beds_to_add_make_it_90_percent_safe_and_one_fewer_do_not(example):
    project = replace(example, capacity=(Capacity(series="icu", beds=120),))
    beds, result = 120 + number(tiles_of(project, "icu")["To be 90% safe"].value), forecast(example.fit)
    enough, too_few = (np.mean(result.of("icu").max(axis=0) <= each) for each in (beds, beds - 1))
    assert too_few < 0.9 <= enough


@pytest.mark.parametrize(
    ("quantile", "said", "status"),
    [
        (0.3, "will probably run short", "high"),
        (0.8, "could run short", "raised"),
        (0.97, "very likely be enough", "low"),
    ],
)
def test_the_words_and_the_status_follow_the_risk(example, quantile, said, status):
    result = forecast(example.fit)
    capacity = Capacity(series="icu", beds=int(np.quantile(result.of("icu").max(axis=0), quantile)))
    assert said in tiles.plain_answer(answer_to(example, capacity=[capacity]), "icu")
    assert tiles_of(replace(example, capacity=(capacity,)), "icu")["Risk"].status.word == status


def test_a_count_that_stopped_weeks_ago_is_not_passed_off_as_this_weeks(example):
    table = example.fit.observed[["admissions", "hospital", "icu"]]
    for days, is_stale in ((0, False), (21, True)):
        counts = read_data(table.assign(icu=table["icu"][: len(table) - days]))
        answer = Answer.to(fit_project(Project.start(counts, settings=QUICK)))
        assert (tiles.overview_tiles(answer, "icu")[-1].label == "Latest count") == is_stale
        assert ("last counted on 16 December" in " ".join(outlook.beside_the_figures(answer, "icu"))) == is_stale


def test_a_date_comes_as_a_range_with_its_condition(example):
    headline = outlook.headline(answer_to(example.fit, capacity=[Capacity(series="icu", beds=120)]))
    assert re.search(r"if it does, the first day above is very likely \d+( \w+)? to \d+ \w+\.$", headline)


@pytest.mark.parametrize(
    ("before", "after", "paired"),
    [
        (10, 4, (-9, -1, 0)),
        (18_812, 18_750, (-80, -62, -50)),
        (1243, 1171, (-60, -40, -26)),
        (52_340, 31_870, (-3e4, -2e4, -9e3)),
    ],
)
def test_a_row_adds_up(before, after, paired):
    first, second, gap = words.adding_up(before, after, Interval(*paired))
    low, high = map(number, re.search(r"\((.+) to (.+)\)", gap).groups())
    assert low <= number(gap) == number(second) - number(first) <= high
    assert number(gap) == pytest.approx(after - before, rel=0.05)


def test_a_chance_that_is_not_enough_is_not_rounded_up_to_enough():
    assert (words.chance_short_of(0.897, 0.9), words.chance_short_of(0.5, 0.9)) == ("89%", "50%")


@pytest.fixture(scope="module")
def last_week(example):
    counts = read_data(example.fit.observed[["admissions", "hospital"]].iloc[:-7])
    return fit_project(Project.start(counts, settings=QUICK, capacity=(Capacity(series="hospital", beds=900),)))


def updated(example, last_week, more_admissions, more_patients):
    table = example.fit.observed[["admissions", "hospital"]].copy()
    table.iloc[-7:] = (table.iloc[-7:] * np.linspace([1, 1], [more_admissions, more_patients], 7)).round()
    return fit_project(last_week.with_counts(read_data(table)))


def test_an_update_says_how_the_counts_fell_and_why_the_risk_moved(example, last_week):
    chance_then = words.chance(assess(forecast(last_week), last_week.capacity[0]).chance)
    project = updated(example, last_week, 2, 1.4)
    project = read_project(Source("saved", project_bytes(project)))
    tile, result = tiles_of(project)["Since last week"], Answer.to(project)
    assert tile.value.startswith(f"{chance_then} → ")
    before, after = last_week.counts.table["hospital"].iloc[-1], project.counts.table["hospital"].iloc[-1]
    assert tile.detail == f"beds in use {before:.0f} → {after:.0f}"
    assert "admissions_high" in [cause.code for cause in result.news("hospital").causes]
    assert "above the range" in since.story(result, "hospital")
    then = Interval.of(forecast(last_week).of("hospital")[6])
    for count, place in ((then.low - 1, "below"), (then.low, "within")):
        result.observed.latest["hospital"] = (result.last_day, count)
        assert f"{place} the range" in since.story(result, "hospital")


def test_a_refit_keeps_the_earlier_forecast_and_going_back_drops_it(example, last_week):
    project = updated(example, last_week, 1, 1)
    assert last_week.earlier is None
    assert fit_project(replace(project, settings=QUICK.model_copy(update={"seed": 2}))).earlier == project.earlier
    until = project.earlier.last_day - timedelta(days=3)
    assert fit_project(replace(project, settings=QUICK.model_copy(update={"until": until}))).earlier is None


def test_a_capacity_set_after_the_update_gets_the_chance_that_it_would_have_had(example, last_week):
    capacity = Capacity(series="hospital", name="new", beds=520)
    chance, _ = updated(example, last_week, 1, 1).earlier.chance_of(capacity)
    assert chance == pytest.approx(assess(forecast(last_week), capacity).chance, abs=0.01)
