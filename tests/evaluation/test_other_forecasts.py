from datetime import date

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.evaluation.head_to_head import settings_against
from aced.evaluation.other_file import ChoiceNeededError, read_other_forecast
from aced.inference.fitting import fit
from aced.reading.source import Source
from aced.workflow import ONE_CORE, OtherForecast, Outlook
from aced.workflow.backtest import against
from aced.workflow.hub import hub_table
from tests.asking import answer_to, forecast

UNTIL = date(2023, 3, 11)  # a Saturday


def as_file(content):
    text = content if isinstance(content, str) else content.to_csv(index=False)
    return Source("theirs.csv", text.encode("utf-8"))


def by_series(other):
    return {each.series: each for each in other.series}


@pytest.fixture(scope="module")
def past_fit(ward_data, quick):
    return fit(ward_data, settings=quick.model_copy(update={"until": UNTIL}), workers=ONE_CORE)


def test_ihme_s_file_is_read_from_the_day_that_its_deaths_become_a_forecast(real_data):
    path = real_data / "as_published" / "ihme_forecast.csv"
    other = read_other_forecast(path, site="Connecticut")
    raw = pd.read_csv(path, index_col=["location", "date"]).loc["Connecticut", "2020-04-15"]
    assert date(2020, 3, 28) <= other.until <= date(2020, 3, 31)  # released on the 31st
    assert other.middle_is_mean
    assert set(by_series(other)) == {"admissions", "hospital", "icu", "ventilator", "deaths"}
    row = by_series(other)["icu"].table().loc["2020-04-15"]
    assert list(row) == pytest.approx(list(raw[["ICUbed_lower", "ICUbed_mean", "ICUbed_upper"]]))
    assert OtherForecast.model_validate_json(other.model_dump_json()) == other


def test_a_hub_s_file_asks_for_a_location_and_gives_weekly_admissions(real_data):
    path = real_data / "as_published" / "hubverse_admissions_forecast.csv"
    with pytest.raises(ChoiceNeededError) as asked:
        read_other_forecast(path)
    assert (asked.value.header, asked.value.options) == ("location", ("09", "25"))
    other = read_other_forecast(path, {"location": "25"})
    (admissions,) = other.series
    assert (admissions.series, admissions.days, len(admissions.levels)) == ("admissions", 7, 23)
    assert other.until == date(2023, 10, 28)


@pytest.mark.parametrize("weekly", [False, True])
def test_our_hub_export_read_back_ties_with_us(past_fit, weekly):
    other = read_other_forecast(as_file(hub_table(answer_to(past_fit), weekly=weekly).table), until=UNTIL)
    pairs = against(other, answer_to(past_fit)).pairs
    assert set(pairs) == {"admissions", "hospital", "ward", "icu"}
    for pair in pairs.values():
        assert np.array_equal(pair.ours, pair.theirs)
        assert pair.scores()["days"].tolist() == [4 if weekly else 28] * 2


def test_a_hub_s_dates_follow_from_its_horizons(past_fit):
    for weekly, days in ((False, 1), (True, 7)):
        table = hub_table(answer_to(past_fit), "25", weekly=weekly).table
        ahead = pd.to_datetime(table["target_end_date"]) - pd.to_datetime(table["reference_date"])
        assert (ahead.dt.days == days * table["horizon"]).all()
    assert set(pd.to_datetime(table["target_end_date"]).dt.day_name()) == {"Saturday"}
    with pytest.raises(InputError, match="does not reach a Saturday"):
        hub_table(answer_to(past_fit, Outlook(days=6)), weekly=True)


def test_weekly_admissions_are_checked_against_the_week_s_total(past_fit, ward_table):
    other = read_other_forecast(as_file(hub_table(answer_to(past_fit), weekly=True).table))
    week = ward_table[ward_table["date"].between("2023-03-12", "2023-03-18")]
    assert other.until == UNTIL
    assert against(other, answer_to(past_fit)).pairs["admissions"].observed["2023-03-18"] == week["admissions"].sum()


def test_fewer_quantiles_are_scored_on_the_same_days_and_levels(past_fit, ward_data, quick):
    counts = ward_data.table.loc["2023-03-15":"2023-03-24", "icu"]
    theirs = pd.DataFrame({"icu_mean": counts + 1, "icu_lower": counts, "icu_upper": counts + 2}).reset_index()
    other = read_other_forecast(as_file(theirs), until=UNTIL)
    assert settings_against(other, ward_data, quick) == past_fit.settings
    pair = against(other, answer_to(past_fit)).pairs["icu"]
    assert np.array_equal(pair.ours, forecast(past_fit).quantiles("icu", (0.025, 0.5, 0.975)).loc[counts.index])
    scores = pair.scores()
    assert scores["days"].tolist() == [10, 10]
    assert scores.loc["other", "interval_score"] == pytest.approx(2 * (0 + 0.5 * 1 + 0.025 * 2) / 3)
    assert scores["in_50"].isna().all()


def test_our_own_layout_is_read_as_its_baseline_without_the_past_days():
    text = """scenario,series,date,mean,q0.1,q0.5,q0.9
baseline,icu,2023-03-01,5,5,5,5
baseline,icu,2023-03-02,6.1,4,6,8
fewer,icu,2023-03-01,4,3,4,5
fewer,icu,2023-03-02,4,2,4,6"""
    other = read_other_forecast(as_file(text))
    assert (other.until, other.series[0].quantiles) == (date(2023, 3, 1), ((4, 6, 8),))
    assert read_other_forecast(as_file(text), {"scenario": "fewer"}).series[0].quantiles[-1] == (2, 4, 6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,icu\n2023-03-01,4", "has no forecast of beds"),
        ("date,mean\n2023-03-01,4", "does not say what is forecast"),
        ("when,icu_mean\n2023-03-01,4", "no column for the day"),
        ("date,icu_mean\n2023-03-01,4\n2023-03-02,many", "row 3.*not a number"),
        ("date,icu_mean\n2023-03-01,4\n2023-03-01,5", "row 3.*forecast twice"),
        ("date,icu_lower,icu_mean,icu_upper\n2023-03-01,9,4,2", "row 2.*lower bound above"),
        ("date,icu_lower,icu_upper\n2023-03-01,1,2\n2023-03-02,1,", "row 3.*lacks a number"),
        ("date,target,quantile,value\n2023-03-01,icu,95,2", "row 2.*between 0 and 1"),
        ("date,target,quantile,value\n2023-03-01,1 wk ahead cum death,0.5,2", "has no forecast of beds"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place_and_cause(text, message):
    with pytest.raises(InputError, match=f"theirs.csv.*{message}"):
        read_other_forecast(as_file(text))


def test_a_forecast_of_another_time_or_series_is_refused(past_fit, ward_data, quick):
    with pytest.raises(InputError, match="Use a later forecast"):
        settings_against(read_other_forecast(as_file("date,icu_mean\n2020-03-01,4")), ward_data, quick)
    for text in ("date,icu_mean\n2024-03-01,4", "date,deaths_mean\n2023-03-20,4"):
        with pytest.raises(InputError, match="same place and time"):
            against(read_other_forecast(as_file(text)), answer_to(past_fit))
