from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from aced.charts import style
from aced.charts.forecast import forecast_chart, layers
from aced.charts.labels import spread_out
from aced.charts.what_if import scenario_chart
from aced.workflow import Answer, Capacity, Outlook, Scenario
from tests.asking import answer_to, change


@pytest.mark.parametrize("seed", range(20))
def test_labels_never_meet_and_stay_in_the_chart(seed):
    rng = np.random.default_rng(seed)
    wanted, heights = np.sort(rng.uniform(-20, 320, 7)), rng.choice([17, 34], 7)
    boxes = [(y - h / 2, y + h / 2) for y, h in zip(spread_out(wanted, heights, 300), heights, strict=True)]
    edges = [0, *np.ravel(boxes), 300]
    assert all(below <= above + 1e-9 for below, above in pairwise(edges))


def test_labels_with_room_stay_on_their_lines():
    assert spread_out([20, 100, 250], [16, 16, 16], 300) == [20, 100, 250]


def test_the_chart_reaches_above_a_capacity_exactly_when_passing_it_is_likelier_than_not(example):
    result = answer_to(example.fit)
    (busiest,) = style.numbers(forecast_chart(result, "icu")).query("what == 'Busiest day'")["value"]
    assert result.risk_of(Capacity(series="icu", beds=busiest - 1)).chance > 0.5
    assert result.risk_of(Capacity(series="icu", beds=busiest)).chance <= 0.5


def test_the_shaded_days_are_those_of_the_headline(example):
    result = answer_to(example.fit, capacity=[Capacity(series="icu", beds=120)])
    shade = forecast_chart(result, "icu").to_dict()["layout"]["shapes"][0]
    assert (pd.Timestamp(shade["x0"]).ceil("D"), pd.Timestamp(shade["x1"]).floor("D")) == result.risk().first_days
    far = forecast_chart(result.asking(capacity=[Capacity(series="icu", beds=5000)]), "icu").to_dict()["layout"][
        "shapes"
    ]
    assert [shape["type"] for shape in far] == ["line"]


@pytest.mark.parametrize("days", [7, 28, 90])
def test_the_days_ahead_get_half_of_the_width(example, days):
    first, last = map(
        pd.Timestamp, forecast_chart(answer_to(example.fit, Outlook(days=days)), "icu").layout.xaxis.range
    )
    assert (last - example.fit.last_day) / (last - first) >= 0.5


def test_the_layers_add_up_to_the_counts_and_then_to_the_middle_estimate(whole):
    answer = Answer.to(whole)
    result = answer.paths
    table = layers(answer, "hospital", pd.date_range(result.origin - pd.Timedelta(days=5), result.dates[-1]))
    assert table.columns[0] == "others"
    assert table.loc[result.origin].sum() == pytest.approx(result.latest["hospital"][1])
    assert table.loc[result.origin, "flu"] == answer.of("flu").observed.latest["hospital"][1]
    assert table.sum(axis=1)[result.dates].to_numpy() == pytest.approx(np.median(result.of("hospital"), axis=1))


def test_the_axis_holds_still_under_a_slider_but_never_hides_the_middle_line(example):
    def axis_and_line(percent):
        scenario = Scenario(name="x", changes=(change(what="admissions", percent=percent),))
        changed = Answer.to(example).under(scenario)
        axis = scenario_chart(changed, "icu").layout.yaxis.range
        return tuple(axis), changed.paths.quantiles("icu", [0.5])[0.5].max()

    assert len({axis_and_line(percent)[0] for percent in (-100, -30, 0, 30)}) == 1
    (_, top), line = axis_and_line(900)
    assert top > line
