import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.admissions.network import load_weights
from training.rows import inputs_of, make_rows, row_chances
from training.seasons import read_seasons
from training.settings import Settings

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


def rows_of(folder, **limits):
    return make_rows(read_seasons(folder, **limits), SMALL, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("limits", "is_unseen"),
    [({"until": "2023-12-31"}, True), ({"left_out": [("2024-01-01", "2025-12-31")]}, True), ({}, False)],
)
def test_weeks_left_out_have_no_effect_on_the_rows(tmp_path, limits, is_unseen):
    usual, changed = (rows_of(write_seasons(tmp_path, factor), **limits) for factor in (1, 5))
    assert np.array_equal(usual.changes, changed.changes, equal_nan=True) == is_unseen


def test_rows_fit_the_shipped_networks(tmp_path):
    rows, rng = rows_of(write_seasons(tmp_path)), np.random.default_rng(0)
    picked = rng.choice(len(rows.changes), 500, p=row_chances(rows.about, 0.6, SMALL))
    medians = load_weights().quantiles(inputs_of(rows, picked, SMALL, rng))[:, 3, 4]
    changes = rows.changes[picked, 3]
    assert np.nanmean(np.abs(changes - medians)) < 0.8 * np.nanmean(np.abs(changes))


def test_a_folder_without_seasons_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no past seasons"):
        read_seasons(tmp_path)
