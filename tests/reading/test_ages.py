import pandas as pd
import pytest

import aced as library


@pytest.mark.parametrize("ages", [("0-17", "18-64", "65+"), ("adults", "children")])
def test_groups_of_ages_are_added_up_where_one_table_is_wanted_and_fitted_apart(ages, clean, aced, tmp_path):
    path, out = tmp_path / "ages.csv", tmp_path / "tidy.csv"
    pd.concat({age: clean * 2**number for number, age in enumerate(ages)}, names=["group"]).to_csv(path)
    total = clean["hospital"] * (2 ** len(ages) - 1)
    assert library.read(path)["hospital"].tolist() == total.tolist()
    assert aced("check", path, "--out", out)[0] == 0
    assert pd.read_csv(out)["hospital"].tolist() == total.tolist()
    assert len(library.fit(path, quick=True).forecast(7).table(group=ages[1])) > 0
