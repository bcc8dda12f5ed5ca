import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.admissions.supplied import AdmissionsTable
from aced.reading.questions import AmbiguityError
from aced.reading.source import Source
from aced.reading.supplied import read_admissions

DAYS = pd.date_range("2021-02-01", periods=3)


def test_a_plain_table_gives_its_counts_on_every_path():
    table = read_admissions(Source("next.csv", b"Date;Admissions\n01/02/2021;4\n02/02/2021;0\n03/02/2021;9\n"))
    assert table.on(DAYS, 2, np.random.default_rng(0)).tolist() == [[4, 4], [0, 0], [9, 9]]
    assert AdmissionsTable.model_validate_json(table.model_dump_json()) == table
    with pytest.raises(InputError, match=r"from 2 Feb 2021 to 4 Feb 2021, and this lacks 4 Feb 2021"):
        table.on(DAYS.shift(1), 2, np.random.default_rng(0))


@pytest.mark.parametrize(("cell", "message"), [("-3", "2 Feb 2021 has negative"), ("few", "row 3")])
def test_a_bad_count_is_refused(cell, message):
    with pytest.raises(InputError, match=message):
        read_admissions(Source("next.csv", f"date,admissions\n2021-02-01,4\n2021-02-02,{cell}\n2021-02-03,4".encode()))


def test_an_interval_is_kept():
    table = read_admissions(pd.DataFrame({"date": DAYS, "admissions": 100, "lower": 60, "upper": 200}))
    paths = table.on(DAYS, 20_000, np.random.default_rng(0))
    assert np.quantile(paths[1], [0.025, 0.5, 0.975]) == pytest.approx([60, 100, 200], rel=0.02)


def test_daily_paths_from_a_hub_file_keep_its_weekly_quantiles(real_data):
    path = real_data / "as_published" / "hubverse_admissions_forecast.csv"
    with pytest.raises(AmbiguityError, match="--location 09"):
        read_admissions(path)
    table, draws = read_admissions(path, "9"), 10_000
    paths = table.on(pd.date_range("2023-10-29", "2023-11-25"), draws, np.random.default_rng(0))
    weeks = paths.reshape(4, 7, draws).sum(axis=1)
    hub = pd.read_csv(path).query("location == 9 and output_type == 'quantile'")
    assert len(hub) == 4 * 23
    for row in hub.itertuples():
        level, totals = float(row.output_type_id), weeks[row.horizon]
        error = 4 * np.sqrt(level * (1 - level) / draws)
        assert (totals < row.value).mean() - error <= level <= (totals <= row.value).mean() + error
    assert np.corrcoef(weeks)[0, 1] > 0.8


@pytest.mark.parametrize(("header", "cells"), [("", ""), (",lower,upper", ",10.125,30.125")])
def test_admissions_that_could_be_thousands_or_decimals_are_refused(header, cells):
    def table(first):
        rows = [f"{day:%F},{count}{cells}" for day, count in zip(DAYS, (first, "21.412", "22.018"), strict=True)]
        return Source("next.csv", "\n".join([f"date,admissions{header}", *rows]).encode())

    with pytest.raises(InputError, match="could be thousands or have three decimals"):
        read_admissions(table("20.975"))
    assert max(map(max, read_admissions(table("20.97")).values)) < 31


def test_three_decimals_in_a_hub_file_are_not_thousands():
    rows = [f"wk inc hosp,2021-02-06,{level},{value}" for level, value in ((0.25, "18.125"), (0.75, "20.975"))]
    content = "\n".join(["target,target_end_date,output_type_id,value", *rows]).encode()
    assert read_admissions(Source("hub.csv", content)).values == ((18.125, 20.975),)
