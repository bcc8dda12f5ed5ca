"""Why the risk moved at an update."""

from dataclasses import replace

import pandas as pd
import pytest

from aced.counts.checking import up_to
from aced.files import bundled
from aced.report import outlook, since
from aced.workflow import Answer, FitSettings, Project, fit_project
from aced.workflow.reading import read_groups

QUICK = FitSettings(quick=True)


@pytest.fixture(scope="module")
def table():
    return pd.read_csv(bundled("sample_data") / "synthetic_winter.csv", parse_dates=["date"]).query("date > '2024-07'")


def after_a_week(groups, last_day):
    before, now = (
        [up_to(each, pd.Timestamp(last_day) - pd.Timedelta(days=days)) for each in groups] for days in (7, 0)
    )
    return Answer.to(fit_project(fit_project(Project.start(*before, settings=QUICK)).with_counts(*now)))


def test_a_fall_that_comes_from_opened_beds_is_put_down_to_them(table):
    opened = table.assign(
        beds_open=(table["beds_open"] - 50).mask(table["date"] > "2024-12-12", table["beds_open"] + 100)
    )
    answer = after_a_week(read_groups(opened), "2024-12-14")
    assert since.main_cause(answer.news("hospital")) == "more hospital beds are open"
    assert "from 1,150 to 1,300" in since.story(answer, "hospital")


def test_a_rise_that_comes_from_influenza_names_it(real_data):
    answer = after_a_week(read_groups(real_data / "winter/nhs_2022_rtg.csv"), "2022-12-12")
    news = answer.news("hospital")
    assert answer.risk("hospital").chance > news.chance_before + 0.05
    assert since.main_cause(news).startswith("influenza beds")


def test_a_forecast_kept_by_an_earlier_format_still_gives_a_cause(whole):
    earlier = whole.earlier.model_copy(update={"patients": {}, "later_chances": ()})
    assert (
        since.main_cause(Answer.to(replace(whole, earlier=earlier)).news("hospital")) == "Influenza admissions ran high"
    )


def test_a_cause_in_icu_is_said_to_be_of_icu(real_data):
    answer = after_a_week(read_groups(real_data / "winter/nhs_2022_rk5.csv"), "2022-12-26")
    assert "ICU beds" in since.main_cause(answer.news("icu"))


def test_a_wave_that_has_collapsed_is_not_said_to_be_rising(real_data):
    answer = after_a_week(read_groups(real_data / "winter/nhs_2022_rk5.csv"), "2023-01-09")  # 104 beds fell to 39
    said = outlook.describe_admissions(answer)[0]
    assert ("are falling" in said, "pushes them up" in said) == (True, False)
