"""Forecasts from weekly, late and partial counts, beside those from the complete daily ones."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from aced.charts.fit import fit_chart
from aced.counts.choices import Reading
from aced.inference.distance import distances, target_of
from aced.inference.fitting import default_prior
from aced.inference.history import history_of
from aced.model.outcomes import headline_figures
from aced.model.prior import PRESETS
from aced.model.prior_density import sample_prior
from aced.reading.supplied import read_admissions
from aced.report import notices, what_if
from aced.report.briefing import briefing
from aced.storage.fit_files import fit_from_files, fit_to_files
from aced.workflow import FitSettings, Outlook, Scenario, Stays, window_of
from aced.workflow.reading import read_data
from tests.asking import answer_to, change, forecast
from tests.reported import QUICK, SMALL, STAY, by_week, counted, fitted, rising, ward

FUTURE = ward(rising(126), end="2025-03-22")
TABLE = FUTURE[:-14]
BEDS = TABLE[["admissions", "hospital", "icu"]]
WAYS = {
    "weekly means": lambda: by_week(TABLE),
    "Wednesdays": lambda: by_week(BEDS, census_on=2),
    "weekly admissions": lambda: by_week(BEDS, ["admissions"]),
    "weekly beds": lambda: by_week(BEDS, ["hospital", "icu"]),
    "beds alone": lambda: counted(BEDS[["hospital", "icu"]]),
    "weekly beds alone": lambda: by_week(BEDS[["hospital", "icu"]]),
    "admissions not in yet": lambda: counted(BEDS.assign(admissions=BEDS["admissions"][:-5])),
    "admissions stopped": lambda: counted(BEDS.assign(admissions=BEDS["admissions"][:-40])),
    "last days incomplete": lambda: counted(BEDS, reading=Reading(incomplete_days=4)),
}


def middle(fit, series="hospital", day=1, **options):
    return np.median(forecast(fit, **options).of(series)[day - 1])


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_reporting_forecasts_what_followed_and_is_stored_whole(way):
    fit = fitted(WAYS[way]())
    ahead = forecast(fit, Outlook(days=14))
    assert ahead.dates.equals(FUTURE.index[-14:])
    low, median, high = np.quantile(ahead.of("hospital")[:7].mean(axis=0), [0.025, 0.5, 0.975])
    assert low < FUTURE["hospital"][-14:-7].mean() < high < 1.6 * median
    assert median == pytest.approx(FUTURE["hospital"][-14:-7].mean(), rel=0.15)
    assert (forecast(fit_from_files(fit_to_files(fit)), Outlook(days=14)).values == ahead.values).all()

    given = read_admissions(FUTURE["admissions"][-14:].reset_index())
    told = forecast(fit, Outlook(days=14).with_admissions(kind="table", table=given))
    assert (FUTURE["admissions"][-14:].to_numpy() == told.of("admissions").T).all()


def test_the_true_days_lie_at_no_distance_from_their_weekly_figures():
    window = window_of(by_week(TABLE), SMALL)
    days = TABLE.loc[window.start :]
    outputs = np.array(
        [days["hospital"] - days["icu"], days["icu"], 0 * days["icu"], days["deaths"], days["discharges"]]
    )
    true, three_days_late = distances(np.array([outputs, np.roll(outputs, 3, axis=1)]), target_of(window))
    assert (len(days), true) == (112, pytest.approx(0, abs=1e-9))
    assert three_days_late > 0.1


@pytest.mark.parametrize("way", ["weekly means", "Wednesdays"])
def test_the_stay_is_learned_from_weeks(way):
    fit = fitted(WAYS[way](), SMALL)
    assert Stays(fit).estimates["hospital_stay_all_mean"].mean == pytest.approx(STAY, rel=0.08)
    assert all(check.severity == "good" for check in Stays(fit).verdict.checks if check.series)


def test_a_chart_draws_a_week_across_its_days():
    dots = fit_chart(Stays(fitted(by_week(TABLE))), "hospital").to_dict()["data"][-1]
    assert (len(dots["x"]), dots["x"][-4:-1]) == (4 * 16, ["2025-03-02", "2025-03-05", "2025-03-08"])


def test_a_model_of_admissions_sees_no_day_that_was_not_reported():
    table = ward(rising(400, weekly=0.02))[["admissions", "hospital"]]
    table.iloc[150:330], table.iloc[-2:, 0] = np.nan, np.nan
    for history in (history_of(counted(table)), fitted(counted(table)).history):
        assert history.daily["admissions"].equals(table["admissions"][330:-2])
        assert history.weeks[table.index[160] : table.index[325]].isna().all()
        assert history.weeks[table.index[-3] - pd.Timedelta(weeks=40)] == table["admissions"][111:118].sum()
    assert history_of(by_week(TABLE)).is_weekly
    assert not history.is_weekly


def test_with_beds_alone_the_unknown_stay_cancels_and_nothing_about_it_is_called_learned():
    counts = counted(BEDS[["hospital", "icu"]])
    long, short = (fitted(counts, SMALL, PRESETS[name]) for name in ("broad", "ordinary"))
    assert middle(long, day=7) == pytest.approx(middle(short, day=7), rel=0.06)
    assert middle(short, "admissions") > 1.5 * middle(long, "admissions")
    assert {each.label for each in Stays(long).estimates.values() if each.figure.unit == "days"} == {"assumed"}
    assert not long.window.measures("admissions")
    assert "assumed stays" in what_if.caveats(answer_to(long))[0]

    figures = headline_figures(short.posterior)  # its preset has 7% of the beds in ICU
    assert np.median(figures["icu_days_per_admission"] / figures["hospital_stay_all_mean"]) == pytest.approx(0.15, 0.25)
    halved = Scenario(name="Half", changes=(change(what="admissions", percent=-50),))
    assert middle(short, day=28, scenario=halved) == pytest.approx(middle(short, day=28) / 2, rel=0.12)


def test_admissions_alone_give_beds_from_the_assumed_stay_and_say_so():
    fit = fitted(counted(ward(np.full(60, 40.0))[["admissions"]], disease="flu"), SMALL)
    stay = np.median(headline_figures(fit.posterior)["hospital_stay_all_mean"])
    assert middle(fit) == pytest.approx(40 * stay, rel=0.15)
    assert "assumed stays" in notices.headline(Stays(fit).verdict)
    assert "assumed stays" in briefing(answer_to(fit), script_file="plotly.js")


@pytest.mark.parametrize("name", ["admissions_icu", "admissions"])
def test_icu_alone_is_a_pathway_that_starts_there(name):
    table = pd.DataFrame({name: BEDS["admissions"], "icu": (BEDS["hospital"] * 1.5).round()})
    fit = fitted(counted(table), SMALL)
    assert Stays(fit).estimates["icu_share"].mean == 1
    assert Stays(fit).estimates["icu_days_per_admission"].mean == pytest.approx(1.5 * STAY, rel=0.12)
    assert not fit.window.measures("hospital")
    assert "Only intensive care" in notices.cautions(answer_to(fit))[0]


def test_a_quick_forecast_says_so_learns_nothing_and_loads_no_compiler():
    fit = fitted(counted(BEDS))
    assert "quick forecast" in " ".join(notices.warnings(answer_to(fit)))
    assert {each.label for each in Stays(fit).estimates.values()} == {"assumed"}
    script = (
        "import sys; from tests.reported import *; from tests.asking import forecast; "
        "forecast(fitted(counted(ward(rising())))); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_each_disease_has_its_preset_but_early_covid_and_the_unnamed_keep_the_broad_one():
    early = ward(rising(), end="2021-01-09")
    names = [default_prior("smc", counted(BEDS, disease=each)).name for each in ("flu", "covid", "rsv", "other")]
    assert names == ["flu", "covid", "rsv", "broad"]
    assert default_prior("smc", counted(early, disease="covid")).name == "broad"


@pytest.mark.parametrize(("name", "stays"), [("flu", (3.4, 5, 10.4)), ("covid", (4.9, 5.8)), ("rsv", (3.5, 5.6, 10.6))])
def test_a_preset_holds_the_published_stays_in_its_range(name, stays):
    figures = headline_figures(sample_prior(PRESETS[name], 2000, np.random.default_rng(0)))
    low, high = np.quantile(figures["hospital_stay_all_mean"], [0.1, 0.9])
    assert low < min(stays) <= max(stays) < high
    assert (figures["icu_share"].mean(), figures["death_share"].mean()) == pytest.approx((0.17, 0.03), abs=0.015)


def test_doubted_deaths_are_never_called_learned():
    fit = fitted(counted(BEDS.assign(deaths=(BEDS["admissions"] * 0.28).round())), SMALL)
    assert not Stays(fit).estimates["death_share"].is_finding
    assert Stays(fit).estimates["hospital_stay_all_mean"].is_finding


@pytest.mark.parametrize("name", ["late_reports", "frozen_end"])
def test_a_late_file_forecasts_within_a_fifth_of_the_complete_one_and_says_so(real_data, name):
    late, complete = (fitted(read_data(real_data / "faults" / f"{each}.csv")) for each in (name, "rising_complete"))
    assert middle(late, day=28) == pytest.approx(middle(complete, day=28), rel=0.2)
    assert "Mar 2025" in notices.cautions(answer_to(late))[0]
    assert not complete.findings


def test_only_findings_that_bear_on_the_fit_are_told(real_data):
    counts = read_data(real_data / "faults" / "findings_outside_window.csv")
    settings = FitSettings.model_validate(dict(QUICK) | {"until": "2025-02-28", "window": 42})
    assert len(counts.findings) >= 2
    assert fitted(counts, settings).findings == ()
