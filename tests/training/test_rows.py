import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.admissions.network import load_weights
from training.rows import inputs_of, make_rows, row_chances
from training.seasons import read_seasons
from training.settings import Settings
from training.timing import Timings

SMALL = Settings(copies=2, simulated_files=1)


def write_seasons(folder, factor_from_2024=1):
    weeks = pd.date_range("2022-07-02", periods=140, freq="7D")
    wave = np.exp(4 + 2 * np.cos(2 * np.pi * weeks.day_of_year / 365)) * np.where(
        weeks.year > 2023, factor_from_2024, 1
    )
    rows = [
        pd.DataFrame({"disease": "flu", "site": site, "week_ending": weeks, "admissions": wave.round()})
        for site in "ABC"
    ]
    pd.concat(rows).to_csv(folder / "admissions.csv", index=False)
    return folder


def write_world(folder, peak_in_2024=20, peak_in_chile=190):
    """Synthetic influenza, which peaks on day 20 of the year in France, and on day 40 in Hong Kong."""
    weeks = pd.date_range("2022-07-02", "2025-07-26", freq="7D")
    in_france = np.where((weeks > "2023-08-01") & (weeks < "2024-08-01"), peak_in_2024, 20)
    about = {"source": "s", "disease": "flu", "measure": "detections", "week_ending": weeks}
    rows = [
        pd.DataFrame(about | {"country": code, "site": code}).assign(
            value=np.exp(3 + 3 * np.cos(2 * np.pi * (weeks.day_of_year - peak) / 365)).round()
        )
        for code, peak in {"FR": in_france, "CL": peak_in_chile, "HK": 40}.items()
    ]
    (folder / "world").mkdir(exist_ok=True)
    pd.concat(rows).to_csv(folder / "world" / "weekly.csv", index=False)
    return folder


def peak_day(moments):
    return np.angle(moments[0]) * 365.25 / (2 * np.pi)


def rows_of(folder, **limits):
    return make_rows(read_seasons(folder, **limits), SMALL, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("limits", "is_unseen"),
    [({"until": "2023-12-31"}, True), ({"left_out": [("2024-01-01", "2025-12-31")]}, True), ({}, False)],
)
def test_weeks_left_out_have_no_effect_on_the_rows(tmp_path, limits, is_unseen):
    usual, changed = (rows_of(write_seasons(tmp_path, factor), **limits) for factor in (1, 5))
    assert np.array_equal(usual.changes, changed.changes, equal_nan=True) == is_unseen


@pytest.mark.parametrize(("without", "is_unseen"), [(["CL"], True), ([], False)])
def test_a_country_left_out_has_no_effect_on_the_rows_or_the_calendars(tmp_path, without, is_unseen):
    usual, changed = (rows_of(write_world(tmp_path, peak_in_chile=day), without=without) for day in (190, 120))
    assert np.array_equal(usual.changes, changed.changes, equal_nan=True) == is_unseen
    assert np.array_equal(usual.timings.elsewhere("flu"), changed.timings.elsewhere("flu")) == is_unseen


def test_the_south_is_half_a_year_on_and_the_tropics_have_no_calendar(tmp_path):
    calendars = Timings(read_seasons(write_world(tmp_path, peak_in_chile=20 + 183))).for_years_ahead()
    days = {name: peak_day(each) for name, each in calendars.items()}
    assert days == pytest.approx(dict.fromkeys(["flu", "CL flu", "FR flu"], 20), abs=3.5)  # half a week


def test_a_year_does_not_set_its_own_countrys_calendar(tmp_path, monkeypatch):
    monkeypatch.setattr("training.timing.OTHER_COUNTRIES_YEARS", 0)
    timings = Timings(read_seasons(write_world(tmp_path, peak_in_2024=70)))
    assert peak_day(timings.of_country("FR", "flu", 2023)) == pytest.approx(20, abs=1)
    assert peak_day(timings.of_country("FR", "flu", 2024)) > 35


def test_rows_fit_the_shipped_networks(tmp_path):
    rows, rng = rows_of(write_seasons(tmp_path)), np.random.default_rng(0)
    picked = rng.choice(len(rows.changes), 500, p=row_chances(rows.about, 0.6, SMALL))
    medians = load_weights().quantiles(inputs_of(rows, picked, SMALL, rng))[:, 3, 4]
    changes = rows.changes[picked, 3]
    assert np.nanmean(np.abs(changes - medians)) < 0.8 * np.nanmean(np.abs(changes))


def test_a_folder_without_seasons_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no past seasons"):
        read_seasons(tmp_path)
