from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from aced.charts import style
from aced.charts import track_record as charts
from aced.evaluation.other import OtherSeries
from aced.evaluation.record import QUANTILES
from aced.report import track_record as told
from aced.report.other_forecast import comparison_table, describe_pair
from aced.workflow import HeadToHead, OtherForecast, Pair

DATES = pd.date_range("2023-03-01", periods=3)


def off_by(record, given=None, **errors):
    """As if 100 beds were always in use, and each method gave one number, too high by its error or else by 20."""
    rows = record.forecasts.copy()
    error = rows["method"].map(errors).fillna(20)
    if given is not None:
        error[(rows["method"] == "aced") & (rows["admissions"] == "given")] = given
    rows[QUANTILES] = np.repeat(100.0 + error.to_numpy()[:, None], 23, axis=1)
    return replace(record, forecasts=rows, counts=record.counts * 0 + 100)


def against(observed, levels=(0.025, 0.5, 0.975), name="Theirs"):
    ours, theirs = (
        pd.DataFrame({level: middle + 4 * np.sign(level - 0.5) for level in levels}, DATES) for middle in (11, 20)
    )
    series = OtherSeries(series="icu", levels=levels, dates=tuple(DATES.date), quantiles=theirs.to_numpy().tolist())
    other = OtherForecast(name=name, until=DATES[0].date() - timedelta(days=1), series=(series,))
    pair = Pair("icu", 1, ours, theirs, pd.Series(observed, DATES))
    return HeadToHead(other, pd.Timestamp(other.until), {"icu": pair}), pair


def test_the_summary_of_known_errors_is_those_errors(record):
    summary = off_by(record, aced=9).summary("week_ahead").query("method == 'aced'")
    assert set(summary["week_ahead"]) == {1, 2, 3, 4}
    assert list(summary["interval_score"]) == pytest.approx([9] * len(summary))
    assert list(summary["relative_score"]) == pytest.approx([9.05 / 20.05] * len(summary))


def test_the_sentence_owns_up_to_a_narrow_band_and_a_better_method(record):
    beaten = off_by(record, aced=9, line=3)
    assert beaten.better_methods()["icu"] == pytest.approx({"line": 3.05 / 9.05})
    sentence = told.describe_track_record(beaten)
    assert sentence.startswith("Here, forecasts of ICU beds two weeks ahead were usually within 9%, and tended to run")
    assert "high. Over 3 past forecasts, ICU beds two weeks ahead were typically off by 9 " in sentence
    assert "held on 0% of days" in sentence
    assert "too seldom" in sentence
    assert "beat ACED here: “a straight line” for hospital beds, ward beds and ICU beds" in sentence
    assert "“a straight line” (66% better)" in told.describe_methods(beaten, "icu", "unknown")


def test_a_perfect_record_is_warned_of_only_for_being_short(record):
    assert told.warnings(off_by(record, aced=0)) == ["So few forecasts are only a rough guide."]


def test_an_empty_icu_is_not_the_headline(record):
    empty = replace(record, counts=record.counts.assign(icu=0.0))
    assert "hospital beds two weeks ahead" in told.describe_track_record(empty)


@pytest.mark.parametrize(("given", "blame"), [(2, "most of the miss"), (7, "part of"), (12, "little or none")])
def test_the_miss_is_put_down_to_admissions_only_if_knowing_them_helped(record, given, blame):
    assert blame in told.describe_errors(off_by(record, given, aced=10), "icu")


def test_the_side_of_a_miss_is_told_the_right_way_round(record):
    too_low = off_by(record, aced=-30)
    assert "too low on 100% of days" in told.describe_bands(too_low, "icu", "unknown")
    assert "above it on 100%" in told.describe_fans(too_low, "icu", "unknown", 14)
    assert "100 patients in ICU, where ACED had said 70" in told.describe_fans(too_low, "icu", "unknown", 14)


def test_the_fans_show_each_forecast_from_its_own_count(record):
    shown = style.numbers(charts.fans_chart(record, "icu", days=7)).set_index(["what", "date"])["value"]
    origin = record.origins[1]
    middle = shown[f"Middle estimate (made {origin.day} {origin:%b %Y})"]
    assert list(middle) == [record.counts.loc[origin, "icu"], *record.fans("icu")[1][0.5][:7]]


def test_every_chart_is_valid_plotly(record):
    for series in ("icu", "admissions"):
        for chart in (charts.fans_chart, charts.errors_chart, charts.bands_chart, charts.methods_chart):
            assert go.Figure(chart(record, series).to_dict()).data


@pytest.mark.parametrize("levels", [(0.025, 0.5, 0.975), (0.5,), (0.1, 0.9)])
def test_the_nearer_forecast_wins_whatever_levels_the_other_gives(levels):
    for observed, winner in ((10, "ACED"), (21, "<b>Theirs</b>")):
        comparison, pair = against(observed, levels, "<b>Theirs</b>")
        assert f"3 days of ICU beds, {winner} did" in describe_pair(comparison, pair)
        assert "nan" not in describe_pair(comparison, pair)
        assert comparison_table(comparison)["scored"].tolist() == [3, 3]
        assert "<b>" not in str(go.Figure(charts.pair_chart(pair, comparison.other.name).to_dict()).to_dict()["data"])


def test_days_still_to_come_are_compared_and_not_scored():
    said = describe_pair(*against(np.nan))
    assert "ACED says 11 patients in ICU and Theirs says 20" in said
    assert "neither can be scored" in said
