"""A fault in one site's dates costs that site alone."""

import pandas as pd
import pytest

from aced import InputError
from aced.reading.source import Source
from aced.workflow.reading import open_data


def opened(header, step, spoil=lambda table: None):
    days = pd.date_range("2024-09-07", periods=30, freq=step).strftime("%Y-%m-%d")
    table = pd.DataFrame(
        {header: day, "site": site, "admissions": size + number % 5, "hospital": 6 * size + number % 4}
        for site, size in {"North": 20, "South": 33, "West": 71}.items()
        for number, day in enumerate(days)
    )
    spoil(table)
    return open_data(Source("counts.csv", table.to_csv(index=False).encode()))


def with_cells(rows, text, columns=0):
    def spoil(table):
        table.iloc[rows, columns] = text

    return spoil


LAYOUTS = pytest.mark.parametrize("layout", [("date", "D"), ("week_ending", "7D"), ("week_beginning", "7D")])


@LAYOUTS
@pytest.mark.parametrize("text", ["2024-13-45", "", "soon", "2024-11-17", "2204-11-16", "2024-09-07"])
def test_the_other_sites_are_read_as_if_nothing_were_wrong(layout, text):
    spoiled, sound = opened(*layout, with_cells(40, text)).counts("North"), opened(*layout).counts("North")
    pd.testing.assert_frame_equal(spoiled.original, sound.original)
    assert (spoiled.periods, spoiled.findings) == (sound.periods, sound.findings)
    assert spoiled.peers["West"].dropna().to_dict() == sound.peers["West"].dropna().to_dict()


@pytest.mark.parametrize("rows", [40, slice(30, 60)])
@pytest.mark.parametrize("sites", [["South"], ["North", "South"], ["all"]])
def test_the_site_and_any_sum_with_it_are_refused_with_the_row(rows, sites):
    data = opened("date", "D", with_cells(rows, "2024-13-45"))
    assert [site.key for site in data.sites] == ["North", "South", "West"]
    with pytest.raises(InputError, match=r"counts\.csv, row [34]2: .2024-13-45. cannot be read as a date"):
        data.counts(*sites)


def test_a_bad_date_in_the_group_of_all_patients_is_not_taken_for_a_total():
    def spoil(table):
        table["group"], table.iloc[40, 0] = "all", "2024-13-45"

    with pytest.raises(InputError, match="row 42"):
        opened("date", "D", spoil).counts("South")


def test_a_bad_date_of_no_site_stops_the_file():
    with pytest.raises(InputError, match="row 42: has counts but no date"):
        opened("date", "D", with_cells(40, "", [0, 1]))
