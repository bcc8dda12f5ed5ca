import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import aced
from aced.forecast.winter.habits import expected_of, habit_of
from aced.forecast.winter.past import Past
from aced.forecast.winter.span import Span
from aced.forecast.winter.wave import Wave, curves
from aced.workflow import Winter
from tests.winters import OTHERS, counts, fitted, flu_on, highest_week

THREE = ("mild", "typical", "severe")


@pytest.fixture(scope="module")
def autumn():
    return fitted("2024-09-14")


def flu_to(last):
    days = pd.date_range("2022-07-01", last)
    return Past.of(pd.Series(flu_on(days), days), Span.after(days[-1], "north"))


@pytest.mark.parametrize(
    ("today", "season", "first", "last"),
    [
        ("2024-04-15", "north", "2024-10-01", "2025-03-31"),
        ("2024-09-14", "north", "2024-10-01", "2025-03-31"),
        ("2025-01-20", "north", "2025-01-21", "2025-03-31"),
        ("2024-03-16", "north", "2024-10-01", "2025-03-15"),  # a fortnight is left, and it looks 52 weeks ahead
        ("2024-11-02", "south", "2025-04-01", "2025-09-30"),
        ("2024-06-01", "south", "2024-06-02", "2024-09-30"),
        ("2024-06-01", "none", "2024-06-02", "2024-11-30"),
    ],
)
def test_a_plan_is_of_the_coming_winter(today, season, first, last):
    span = Span.after(pd.Timestamp(today), season)
    assert (span.first, span.last) == (pd.Timestamp(first), pd.Timestamp(last))


def test_past_winters_are_found_with_their_heights_and_dates():
    first, second = flu_to("2024-09-14").peaks
    assert (first.year, second.year) == (2022, 2023)
    assert (first.patients, second.patients) == pytest.approx((122, 82), abs=4)
    assert (first.day, second.day) == pytest.approx((-12, 24), abs=5)


def test_a_wave_of_known_size_lies_between_mild_and_severe_eight_times_in_ten():
    """Winters are drawn as the model supposes, and seen until mid-December. A plan that ignores the counts is wider."""
    rng, blank = np.random.default_rng(0), flu_to("2024-12-14")
    habit, expected = habit_of("flu", blank), expected_of("flu", "", blank, None)
    weeks, inside, widths = np.arange(-30, 17), [], []
    for _ in range(40):
        centres = [expected.peak_day, *np.log([expected.height, *habit.widths, habit.base])]
        shape = rng.normal(centres, [habit.peak_spread, expected.height_spread, 0.3, 0.3, 1])
        strays = rng.multivariate_normal(0 * weeks, 0.3**2 * np.exp(-abs(weeks[:, None] - weeks) / 5))
        patients = curves(shape[:, None], blank.span.days_from_midwinter(weeks))[:, 0] * np.exp(strays)
        past = replace(blank, weekly=np.r_[blank.weekly[:-31], patients[:31]])
        wave = Wave(past, patients[31:35, None], habit, expected, rng)
        mild, severe = (np.exp(wave.course(each)[:16].max()) - 2 for each in (-1.28, 1.28))
        inside.append(0.99 * mild <= patients[31:].max() <= 1.01 * severe)
        widths.append(np.log(severe / mild))
    assert np.mean(inside) > 0.8 - 2 * np.sqrt(0.8 * 0.2 / 40)
    assert np.median(widths) < 0.8 * 2 * 1.28 * expected.height_spread


def test_heights_come_from_past_peaks_and_the_early_and_late_winters_differ_in_time_alone(autumn):
    plan = autumn.winter(group="flu")
    paths = {name: plan.paths(winter=name) for name in (*THREE, "early", "late")}
    mild, typical, severe, early, late = map(highest_week, paths.values())
    assert mild < 82 < typical < 122 < severe < 3 * 122
    assert (early, late) == pytest.approx((typical, typical), rel=0.05)
    peaks = {name: each.mean(axis=1).idxmax() for name, each in paths.items()}
    assert peaks["early"] < pd.Timestamp("2024-12-25") < peaks["typical"] < pd.Timestamp("2025-02-05") < peaks["late"]


@pytest.mark.parametrize(("like", "height", "peak"), [(2022, 122, "2024-12-17"), ("2023,+3,+50%", 123, "2025-02-13")])
def test_a_replayed_winter_gives_that_winters_beds(autumn, like, height, peak):
    paths = autumn.winter(like=[like], group="flu").paths(winter=like)
    assert highest_week(paths) == pytest.approx(height, rel=0.08)
    assert abs((paths.mean(axis=1).rolling(7, center=True).mean().idxmax() - pd.Timestamp(peak)).days) <= 5


def test_a_hospital_is_severe_less_often_than_each_of_its_parts_and_its_groups_add_up(autumn):
    plan = autumn.winter(like=[2022])
    flu, others = (plan.paths(winter="severe", group=name) for name in ("flu", "others"))
    assert (flu + others).equals(plan.paths(winter="severe"))
    assert highest_week(flu) < highest_week(autumn.winter(group="flu").paths(winter="severe"))
    assert highest_week(plan.paths(winter=2022)) == pytest.approx(OTHERS + 61, rel=0.04)
    mild, typical, severe = (highest_week(autumn.winter(group="others").paths(winter=name)) for name in THREE)
    assert mild < typical < severe
    assert (plan.paths("icu") + plan.paths("ward")).equals(plan.paths("hospital"))


def test_the_plan_holds_still_until_there_is_news_and_then_follows_it(autumn):
    plans = [each.winter() for each in (fitted("2024-04-13"), fitted("2024-07-06"), fitted("2024-08-10"), autumn)]
    peaks = np.array([[highest_week(plan.paths(winter=name)["2024-10":]) for name in THREE] for plan in plans])
    # The winters draw together as their start nears. No step is a fifth of the way from the mild to the severe.
    assert np.abs(np.diff(peaks, axis=0)).max() < (peaks[:, 2] - peaks[:, 0]).min() / 5
    at_the_peak = fitted("2025-01-04")
    plan, forecast = at_the_peak.winter(group="flu"), at_the_peak.forecast(group="flu").paths()
    assert highest_week(plan.paths(winter="mild")) > 122
    assert highest_week(plan.paths()) == pytest.approx(highest_week(forecast), rel=0.1)


def test_a_southern_winter_is_half_a_year_on():
    paths = fitted("2025-03-15", counts(shift_weeks=26), season="south").winter().paths(winter="severe")
    assert (paths.index[-1], paths.mean(axis=1).idxmax().month) == (pd.Timestamp("2025-09-30"), 7)


def test_a_plan_needs_no_virus_and_its_patients_grow_as_the_user_says():
    fit = fitted("2024-09-14", counts(["all"]))
    level, growing = (fit.winter(52, yearly_growth=percent) for percent in (0, 10))
    assert growing.paths().iloc[-7:].mean().mean() / level.paths().iloc[-7:].mean().mean() == pytest.approx(
        1.1, abs=0.005
    )
    mild, typical, severe = (highest_week(level.paths(winter=name)[:"2025-03"]) for name in THREE)
    assert OTHERS < mild < typical < severe
    assert not level.paths(winter="early").equals(level.paths(winter="late"))


def test_a_winter_does_not_depend_on_how_many_weeks_are_asked_for(autumn):
    assert autumn.winter(8).paths(winter="severe").equals(autumn.winter(52).paths(winter="severe").iloc[:56])


def test_a_scheme_does_in_the_plan_what_it_does_in_the_forecast(autumn):
    half = {"name": "half", "change": [{"what": "admissions", "percent": -50}]}
    plan = autumn.winter(scenarios=[half])
    flu, fewer, everyone, with_fewer = (
        plan.paths(scenario=name, group=group)["2025-01":].to_numpy().mean()
        for group in ("flu", None)
        for name in ("baseline", "half")
    )
    assert fewer / flu == pytest.approx(0.5, abs=0.02)
    assert everyone - with_fewer == pytest.approx((flu - fewer) / 2, abs=0.5)  # half would be in hospital anyway


def test_without_a_past_winter_the_size_of_the_site_or_other_sites_in_the_file_say():
    table = counts()
    is_late = table["week_ending"] > "2024-05"
    alone = fitted("2024-09-14", table[is_late], country="GB").winter(group="flu")
    assert highest_week(alone.paths()) == pytest.approx(0.07 * OTHERS, rel=0.5)
    flu = counts(["flu"]).drop(columns="icu")
    larger = flu.assign(site="Elmton", admissions=5 * flu["admissions"], hospital=5 * flu["hospital"])
    beside = fitted(
        "2024-09-14", pd.concat([flu[flu["week_ending"] > "2024-05"].assign(site="Ashby"), larger]), site="Ashby"
    ).winter()
    assert 82 / 1.3 < highest_week(beside.paths()) < 122 * 1.3


def test_a_likeness_is_told_only_once_there_are_enough_patients():
    assert flu_to("2024-11-16").most_alike() is None
    alike = flu_to("2024-12-28").most_alike()  # it peaks 3 weeks after 2022/23's date, and 2 before 2023/24's
    assert alike.size * {2022: 122, 2023: 82}[alike.year] == pytest.approx(182, rel=0.35)


@pytest.mark.parametrize("patients", [0, 1, 30])
@pytest.mark.parametrize("last", ["2024-02-20", "2024-07-03"])
def test_any_site_at_any_time_has_three_winters_in_order(last, patients):
    days = pd.date_range(end=last, periods=60)
    table = pd.DataFrame(
        {"date": days, "admissions": np.random.default_rng(0).poisson(patients / 5, 60), "hospital": patients}
    )
    peaks = aced.fit(table, disease="rsv", quick=True).winter().table().query("series == 'hospital'")
    mild, typical, severe = peaks["highest_q0.5"].iloc[:3]
    assert 0 <= mild <= typical <= severe


@pytest.mark.parametrize("fields", [{"kind": "like"}, {"kind": "mild", "year": 2023}, {"size": 2}])
def test_a_winter_that_is_half_said_is_refused(fields):
    with pytest.raises(ValidationError):
        Winter(**fields)


def test_a_forecast_stops_at_ninety_days_and_a_plan_at_a_year(autumn):
    with pytest.raises(aced.InputError, match="90 at most"):
        autumn.forecast(91)
    with pytest.raises(aced.InputError, match="1 to 52"):
        autumn.winter(53)


def test_michigan_replays_its_influenza_winter(real_data):
    fit = aced.fit(real_data / "winter/us_mi.csv", until="2023-10-14", quick=True)
    plan = fit.winter(like=[2022], group="flu")
    assert highest_week(plan.paths(winter=2022)) == pytest.approx(780, rel=0.15)
    assert "15 October 2023 to 31 March 2024" in repr(plan)  # and RSV, which is counted only later, does not stop it


def test_a_trust_with_three_weeks_of_counts_gets_three_winters_that_differ(real_data):
    plan = aced.fit(real_data / "winter/nhs_2022_rtg.csv", until="2022-12-05", quick=True).winter()
    mild, typical, severe = (highest_week(plan.paths(winter=name)) for name in THREE)
    assert 1.02 * mild < typical < severe / 1.02


def test_childrens_beds_are_planned_within_their_own_total(real_data):
    groups = ["children", "rsv_children", "flu_children"]
    plan = aced.fit(real_data / "as_published/us_nhsn_weekly.csv", site="MA", groups=groups, quick=True).winter()
    assert "· Children" in repr(plan)
    parts = sum(plan.paths(group=name) for name in (*groups[1:], "others"))
    assert parts.equals(plan.paths())
    assert plan.bridge().query("series == 'hospital' and item == 'open'")["beds"].iloc[0] < 2000  # of 16,000 in all


def test_a_plans_workings_are_freed_with_its_fit():
    fit = fitted("2024-09-14")
    plan = fit.winter()
    plan.paths()
    parts = weakref.ref(plan._plan._parts)
    del fit, plan
    assert parts() is None
