from datetime import date

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.rows.weeks import last_day_of_week
from aced.reading.source import Source
from aced.reading.tidy import tidy_file
from aced.reading.update import read_newer
from aced.workflow.reading import open_data, read_data, read_groups


@pytest.fixture
def weeks(ward_counts):
    """Twelve ISO weeks across New Year, by their Sundays."""
    days = ward_counts(days=84, start="2024-11-25")
    return days.resample("W-SUN").agg({"admissions": "sum", "hospital": "mean", "icu": "mean"}).round()


def figures(counts):
    return counts.original.dropna(how="all")


def same(one, other):
    assert_frame_equal(one, other, check_freq=False, check_names=False, check_index_type=False)


def labelled(weeks, header, label):
    return weeks.set_axis(pd.Index([label(day) for day in weeks.index], name=header))


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("week_ending", lambda day: day),
        ("date", lambda day: day),
        ("Week commencing", lambda day: f"{day - pd.Timedelta(days=6):%d/%m/%Y}"),
        ("Wochenbeginn", lambda day: f"{day - pd.Timedelta(days=6):%d.%m.%Y}"),
        ("w/c", lambda day: day - pd.Timedelta(days=6)),
        ("week", lambda day: f"{day:%G-W%V}"),
        ("Zeitraum", lambda day: f"KW {day:%V/%G}"),
        ("year_week", lambda day: f"{day:%G-%V}"),
        ("yearweek", lambda day: f"{day:%G%V}"),
        ("period", lambda day: f"{day - pd.Timedelta(days=6):%d %b %Y} to {day:%d %b %Y}"),
    ],
)
def test_a_week_stands_on_its_last_day_however_it_is_named(weeks, as_csv, header, label):
    counts = read_data(as_csv(labelled(weeks, header, label)))
    same(figures(counts), weeks)
    assert (counts.periods, counts.week_ends_on) == (dict.fromkeys(weeks, 7), 6)
    assert counts.original.index[0] == pd.Timestamp("2024-11-25")


@pytest.mark.parametrize(("year", "label"), [("year", "{:%G}"), ("season", "2024/25")])
def test_years_and_weeks_may_stand_in_two_columns(weeks, as_csv, year, label):
    table = weeks.assign(**{year: [label.format(day) for day in weeks.index], "week": weeks.index.strftime("%V")})
    same(figures(read_data(as_csv(table, index=False))), weeks)


def test_weeks_may_run_across(weeks, as_csv):
    same(figures(read_data(as_csv(labelled(weeks, "week", lambda day: f"{day:%G-W%V}").T))), weeks)


def test_week_numbers_agree_with_the_calendars():
    for year in range(2015, 2030):
        for week in range(1, 54):
            exists = week < 53 or date(year, 12, 28).isocalendar().week == 53
            assert last_day_of_week(year, week, "iso") == (date.fromisocalendar(year, week, 7) if exists else None)
    # From the CDC's logs of MMWR weeks.
    assert last_day_of_week(2020, 53, "cdc") == date(2021, 1, 2)
    assert last_day_of_week(2025, 1, "cdc") == date(2025, 1, 4)
    assert last_day_of_week(2024, 40, "cdc") == date(2024, 10, 5)


def test_cdc_weeks_end_on_saturday_if_the_header_or_the_user_says_so(weeks, as_csv):
    saturdays = weeks.shift(-1, freq="D")
    same(figures(read_data(as_csv(labelled(weeks, "epiweek", lambda day: f"{day:%G%V}")))), saturdays)
    plain = as_csv(labelled(weeks, "week", lambda day: f"{day:%G-W%V}"))
    same(figures(read_data(plain, Reading(week_numbers="cdc"))), saturdays)


def test_a_week_that_does_not_exist_is_refused_with_its_row(weeks, as_csv):
    text = as_csv(labelled(weeks, "week", lambda day: f"{day:%G-W%V}")).content.replace(b"2024-W52", b"2024-W53")
    with pytest.raises(InputError, match='row 6: "2024-W53" cannot be read'):
        read_data(Source("a.csv", text))


def test_the_defaults_are_said_and_can_be_changed(weeks, as_csv):
    source = as_csv(weeks)
    (said,) = [finding.text for finding in read_data(source).findings if finding.kind == "weeks"]
    assert "last day" in said
    assert "week's mean" in said
    counts = read_data(source, Reading(dates="week_beginning", census_day="wednesday"))
    assert "weeks" not in {finding.kind for finding in counts.findings}
    same(counts.original[["admissions"]].dropna(), weeks[["admissions"]].shift(6, freq="D"))
    same(counts.original[["hospital"]].dropna(), weeks[["hospital"]].shift(3, freq="D"))
    assert (counts.periods, counts.delays["hospital"]) == ({"admissions": 7}, 3)
    assert counts.original.index[-1] == weeks.index[-1] + pd.Timedelta(days=6)


def test_weekly_admissions_that_rise_every_week_are_no_running_total(weeks, as_csv):
    rising = weeks.assign(admissions=[round(40 * 1.3**week) for week in range(12)], icu=3.0)
    rising = rising.assign(admissions=rising["admissions"] * 1.0, hospital=rising["admissions"] * 0.7 // 1)
    same(figures(read_data(as_csv(rising.rename(columns={"admissions": "Total admitted"})))), rising)


def test_weekly_means_are_understood_by_name(weeks, as_csv):
    table = weeks.assign(admissions=weeks["admissions"] / 7, hospital=weeks["hospital"] + 0.25)
    named = table.set_axis(["Average daily admissions", "Average beds occupied", "Mean ICU patients"], axis=1)
    same(figures(read_data(as_csv(named))), weeks.assign(hospital=table["hospital"]))


def test_weekly_hospitalisations_alone_are_asked_about(weeks, as_csv):
    with pytest.raises(InputError, match="may count admissions, or patients in bed"):
        read_data(as_csv(weeks[["admissions"]].set_axis(["Hospitalizations"], axis=1)))


def test_the_users_word_wins_over_a_weekly_label(clean, weeks, as_csv):
    daily, says_daily = clean[["admissions", "hospital"]], Reading(weekly={"admissions": False})
    label = {"admissions": "Weekly admissions"}
    assert_frame_equal(read_data(as_csv(daily.rename(columns=label)), says_daily).original, daily)
    means = weeks.assign(admissions=weeks["admissions"] / 7).rename(columns=label)
    same(figures(read_data(as_csv(means), says_daily)), weeks)


def test_daily_beds_and_weekly_admissions_mix_in_one_file_or_two(ward_counts, weeks, as_csv):
    beds = ward_counts(days=84, start="2024-11-25")[["hospital"]]
    mixed = weeks[["admissions"]].join(beds, how="outer")
    two = [as_csv(beds), as_csv(weeks[["admissions"]].rename_axis("week ending"), "weekly.csv")]
    for data in (as_csv(mixed), two):
        counts = read_data(data)
        same(counts.original, mixed)
        assert counts.periods == {"admissions": 7}
    same(read_data(Source("again.csv", tidy_file([counts], as_reported=True))).original, mixed)


def test_sites_add_up_by_week_and_absent_weeks_alone_are_zeros(weeks, as_csv):
    both = read_data(as_csv(pd.concat({"A": weeks, "B": 2 * weeks}, names=["site"])), Reading(sites=("all",)))
    same(figures(both), 3 * weeks)
    assert "part_missing" not in {finding.kind for finding in both.findings}
    few = pd.DataFrame({"admissions": [2.0, 1, 0, 3, 1, 2, 4, 2, 0, 1, 3, 5]}, weeks.index.rename("week_ending"))
    same(figures(read_data(as_csv(few[few["admissions"] > 0]))), few)


def test_as_reported_has_a_row_for_each_week_and_nothing_filled_in(aced, weeks, tmp_path):
    weeks.iloc[4, 0] = None
    weeks.rename_axis("week_ending").to_csv(tmp_path / "in.csv")
    flags = ["--census-day", "wed", "--as-reported", "--out", tmp_path / "out.csv"]
    assert aced("check", tmp_path / "in.csv", *flags)[0] == 0
    same(pd.read_csv(tmp_path / "out.csv", index_col="week_ending", parse_dates=True).astype(float), weeks)
    aced("check", tmp_path / "in.csv", "--out", tmp_path / "daily.csv")
    assert len(pd.read_csv(tmp_path / "daily.csv")["date"]) > 70


def test_a_newer_file_is_told_in_weeks(weeks, as_csv):
    update = read_newer(read_data(as_csv(weeks.iloc[:-1]), Reading(census_day="wednesday")), as_csv(weeks))
    assert update.text == "The newer file has 1 new week (ending 16 Feb 2025) and no revised weeks."


def test_other_sites_admissions_come_by_week_without_the_total(ward_counts, as_csv):
    sites = {code: ward_counts(seed, days=70, start="2024-11-25") for seed, code in enumerate(("01", "02", "06"))}
    rows = pd.concat({**sites, "99": sum(sites.values())}, names=["site"])
    (counts,) = read_groups(as_csv(rows), Reading(sites=("01",)))
    same(counts.peers, pd.DataFrame({code: sites[code]["admissions"].resample("W").sum() for code in ("02", "06")}))
    by_site = open_data(as_csv(rows[["admissions"]])).admissions_by_site()
    assert sorted(by_site) == ["01", "02", "06", "99"]
    same(by_site["06"].original, sites["06"][["admissions"]])
