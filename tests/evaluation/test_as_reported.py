from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced.charts.track_record import fans_chart, methods_chart
from aced.counts.checking import checked, up_to
from aced.counts.reporting import at_usual_reporting
from aced.evaluation import baselines
from aced.model.prior import DEFAULT_PRIOR
from aced.reading.source import Source
from aced.report import track_record as told
from aced.storage.record_files import record_from_files, record_to_files
from aced.workflow import ONE_CORE, Checked, Group, Project, project_bytes, read_project, with_record
from aced.workflow.backtest import _from_origin, _Line, backtest
from tests.asking import forecast, record_of
from tests.reported import QUICK, by_week, counted, fitted, rising, ward

TABLE = ward(rising())[["admissions", "hospital", "icu"]]


def checked_record(counts):
    record = record_of(counts, QUICK)
    return record_from_files(record_to_files(record))


def test_no_change_takes_a_weeks_change_as_a_weeks():
    counts = np.full(70, np.nan)
    counts[6::7] = 500 + 20 * (np.arange(10) % 2)
    quantiles = baselines.no_change(counts, 28)
    assert (quantiles[6, 0], quantiles[6, -1], quantiles[13, -1]) == (500, 540, 560)


@pytest.mark.parametrize(("census_on", "days_ahead"), [(None, [7, 14, 21, 28]), (2, [4, 11, 18, 25])])
def test_weekly_figures_are_forecast_and_scored_as_they_are_reported(census_on, days_ahead):
    counts = by_week(TABLE, census_on=census_on)
    record = checked_record(counts)
    origin, scores = record.origins[0], record.scores_of("hospital")
    first, span = scores[scores["origin"] == origin], 7 if census_on is None else 1
    assert first["days_ahead"].tolist() == days_ahead
    days = slice(days_ahead[0] - span, days_ahead[0])
    paths = forecast(fitted(up_to(counts, origin))).of("hospital")
    assert first["median"].iloc[0] == pytest.approx(np.median(paths[days].mean(axis=0)), abs=0.6)
    assert first["observed"].iloc[0] == pytest.approx(TABLE["hospital"][origin:][1:][days].mean())
    assert fans_chart(record, "hospital").data
    assert "Weekly figures" in told.describe_making(record)


def test_a_figure_published_a_day_later_is_not_seen_on_its_day():
    origin, changed = TABLE.index[70], TABLE.copy()
    changed.loc[origin, "admissions"] += 25

    def made(table, **delays):
        rows = _from_origin(Project((Group(counted(table, delays=delays), DEFAULT_PRIOR),), QUICK), origin, _Line())[1][
            0
        ]
        return rows[rows["admissions"] != "given"]

    assert made(changed, admissions=1).equals(made(TABLE, admissions=1))
    assert not made(changed).equals(made(TABLE))


def test_beds_alone_have_a_record_in_which_admissions_are_never_given():
    record = checked_record(counted(TABLE[["hospital", "icu"]]))
    assert record.modes == ("unknown",)
    assert set(told.overview_table(record)["If told admissions"]) == {"–"}
    assert "no change" in told.describe_errors(record, "hospital")


def test_the_quick_forecast_stands_beside_aced_and_weaker_methods_fold_away(record):
    assert "a quick forecast" in told.describe_what_the_fit_adds(record, "icu", "unknown")
    shown, every = (methods_chart(record, "icu", every=each).data[0].y for each in (False, True))
    assert {"ACED", "ACED, quick", "No change"} <= set(shown) < set(every)


@pytest.mark.parametrize("with_everyone", [True, False])
def test_the_whole_and_each_group_have_records_of_their_own(with_everyone):
    tables = {"flu": TABLE, "rsv": ward(rising(last=20), seed=1)[list(TABLE)]}
    total = sum(tables.values())
    groups = [counted(table, group=name, disease=name) for name, table in tables.items()]
    if with_everyone:
        total = total + ward(np.full(112, 300.0), seed=2)[list(TABLE)]
        groups.append(counted(total, group="all", role="total"))
    project = Project.start(*groups, settings=QUICK)
    for name in (None, "rsv"):
        project = with_record(project, backtest(Checked(project, name), ONE_CORE, 3))
    project = read_project(Source("p.aced", project_bytes(project)))

    whole, rsv, flu = (Checked(project, name).record for name in (None, "rsv", "flu"))
    assert flu is None
    pd.testing.assert_series_equal(whole.counts["hospital"], total["hospital"])
    pd.testing.assert_series_equal(rsv.counts["hospital"], tables["rsv"]["hospital"])
    first_days = whole.scores_of("hospital").query("days_ahead == 1")
    assert (first_days["error"] < 0.05 * first_days["observed"]).all()
    assert {"aced", "no_change"} <= set(whole.summary()["method"])
    assert "the whole hospital" in told.describe_making(whole)

    changed = project.with_counts(checked(replace(groups[0], original=TABLE * 2)), *groups[1:])
    assert (Checked(changed).outdated_by(), Checked(changed, "rsv").outdated_by()) == (("data",), ())


def test_a_day_on_which_fewer_hospitals_reported_is_no_miss_and_is_scaled_only_once():
    true = ward(np.full(112, 300.0))[["hospital", "icu"]]
    share = pd.Series(np.where(np.arange(112) % 9 == 3, 0.7, 1), true.index)
    beds = pd.DataFrame({"beds_open": 2000 * share, "reporting": share})
    everyone = counted(true.mul(share, axis=0).round(), group="all", role="total", open_beds=beds)
    record = checked_record(everyone)
    assert record.counts["hospital"].to_numpy() == pytest.approx(true["hospital"].to_numpy(), abs=1)
    assert "scaled" in told.describe_making(record)

    flu = counted(TABLE.mul(share, axis=0).round(), group="flu", disease="flu", open_beds=beds[["reporting"]])
    scaled = at_usual_reporting(flu, everyone).reports.with_estimates().values
    assert (share.iloc[-1], scaled["hospital"].iloc[-1]) == (0.7, pytest.approx(TABLE["hospital"].iloc[-1], abs=1))
