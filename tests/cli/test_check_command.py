import pandas as pd
import pytest

from aced.workflow import read_project
from aced.workflow.reading import read_data


def test_check_prints_the_flag_that_settles_a_question_and_then_writes_the_table(aced, clean, tmp_path):
    data, out = tmp_path / "two.csv", tmp_path / "tidy.csv"
    pd.concat({"Public": clean, "Private": 2 * clean}, names=["type"]).to_csv(data)
    out.write_text("earlier", encoding="utf-8")
    status, _, said = aced("check", data, "--out", out)
    assert (status, out.read_text(encoding="utf-8")) == (2, "earlier")
    flag = said.splitlines()[1].split()
    status, said, _ = aced(
        "check", data, *flag, "--leave-out", "deaths", "--correct", "icu:2020-12-01=41", "--out", out
    )
    assert status == 0
    assert "You corrected it to 41" in said
    clean.loc["2020-12-01", "icu"] = 41
    assert read_data(out).table.equals(clean.drop(columns="deaths"))


@pytest.mark.parametrize(
    "flags",
    [("--column", "icu"), ("--column", "beds=icu"), ("--leave-out", "soon"), ("--correct", "icu:x=1"), ("--site", "B")],
)
def test_a_bad_flag_ends_with_status_2(aced, clean, tmp_path, flags):
    clean.to_csv(tmp_path / "a.csv")
    assert aced("check", tmp_path / "a.csv", *flags)[0] == 2


def test_update_reads_the_newer_file_as_the_first_was_read(aced, clean, tmp_path):
    data, project = tmp_path / "a.csv", tmp_path / "a.aced"
    table = clean.rename(columns={"admissions": "x"})
    table.iloc[:63].to_csv(data)
    quick = ("--window", 14, "--particles", 20, "--jobs", 1)
    assert aced("fit", data, "--column", "admissions=x", "--out", project, *quick)[0] == 0
    table.to_csv(data)
    assert "7 new days" in aced("update", project, data, "--out", project, "--jobs", 1)[1]
    assert read_project(project).fit.window.table.equals(clean.iloc[-14:])
