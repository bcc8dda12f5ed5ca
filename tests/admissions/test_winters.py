from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from aced import InputError
from aced.admissions.past_winters import past_years, winter_name, winters_by_week
from aced.admissions.winters import SEVERITIES, following, highest_week
from aced.workflow import Winter


def test_three_levels_are_single_waves_in_order_that_start_from_today(three_winters):
    courses = [Winter(kind=kind).course(three_winters) for kind in SEVERITIES]
    mild, typical, severe = (course.weeks.max() for course in courses)
    low, median, high = highest_week(three_winters)
    assert low < mild < typical < severe < high
    assert typical == pytest.approx(median, abs=1)
    today = three_winters.daily["admissions"].iloc[-3:].mean()
    for kind, course in zip(SEVERITIES, courses, strict=True):
        assert course.earliest_peak <= course.peak <= course.latest_peak
        assert (course.weeks[: course.peak].pct_change().dropna() > -0.05).all()
        assert course.weeks.iloc[-1] < course.weeks.max() / 3
        daily = Winter(kind=kind).paths(three_winters, 182, 200, np.random.default_rng(0))
        assert daily[0].mean() == pytest.approx(today, rel=0.3)
        assert np.abs(daily.reshape(26, 7, -1).sum(axis=1) - course.weeks.to_numpy()[:, None]).max() <= 1


@pytest.mark.parametrize(("shift", "size"), [(0, 1), (3, 1.5), (-2, 0.5)])
def test_a_winter_like_a_past_one_has_its_peak_moved_and_scaled(three_winters, shift, size):
    course = Winter(kind="like", year=2023, shift_weeks=shift, size=size).course(three_winters)
    middle_of_the_week = course.peak - pd.Timedelta(days=3)
    assert abs((middle_of_the_week - pd.Timestamp("2025-01-20")).days - 7 * shift) <= 7
    assert course.weeks.max() == pytest.approx(700 * size, rel=0.12)


def test_past_winters_lie_over_this_one(three_winters):
    table = winters_by_week(three_winters)
    assert list(table.columns) == [2022, 2023, 2024]
    assert table[2024].last_valid_index() == three_winters.origin
    assert table[2022].idxmax().month == 12
    assert winter_name(2023, three_winters) == "2023/24"
    assert winter_name(2023, replace(three_winters, season="south")) == "2023"


def test_the_winter_being_followed_is_found_with_its_shift(three_winters):
    alike = following(three_winters)  # the same wave as in 2023/24, 15 days earlier
    assert (alike.year, alike.shift_weeks) == (2023, -2)
    assert alike.size == pytest.approx(1, abs=0.2)


def test_data_without_a_past_winter_follow_none(history_of_rates):
    history = history_of_rates([20] * 90, disease="flu")
    assert past_years(history) == []
    assert following(history) is None
    with pytest.raises(InputError, match="do not hold the winter of 2023/24"):
        Winter(kind="like", year=2023).course(history)


@pytest.mark.parametrize("last", ["2024-02-20", "2024-07-03"])
@pytest.mark.parametrize("rate", [0, 0.2, 30])
def test_any_site_at_any_time_has_three_levels_in_order(history_of_rates, last, rate):
    history = history_of_rates([rate] * 60, last, disease="rsv")
    peaks = [Winter(kind=kind).course(history).weeks.max() for kind in SEVERITIES]
    assert 0 <= peaks[0] <= peaks[1] <= peaks[2]


@pytest.mark.parametrize("fields", [{"kind": "like"}, {"kind": "mild", "year": 2023}, {"size": 2}])
def test_a_winter_that_is_half_said_is_refused(fields):
    with pytest.raises(ValidationError):
        Winter(**fields)
