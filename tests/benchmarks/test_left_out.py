import os
from pathlib import Path

import pandas as pd
import pytest

from benchmarks import left_out, world
from benchmarks.left_out import LeftOut, for_beds, from_winter_of, parser_with_weights, run_cases

DAY = pd.Timestamp
TRAINER = """
import sys
with open("runs", "a") as runs, open(sys.argv[-1], "w") as out:
    runs.write("x")
    out.write(" ".join(sys.argv[2:-2]))
sys.exit("XX" in sys.argv)
"""


@pytest.fixture
def options(tmp_path, monkeypatch):
    """With a trainer that writes its arguments in place of weights, and counts its runs."""
    for name in ("training", "data/seasons", "data/world"):
        (tmp_path / name).mkdir(parents=True)
    for name, code in (("__init__.py", ""), ("__main__.py", TRAINER)):
        (tmp_path / "training" / name).write_text(code, encoding="utf-8")
    monkeypatch.setattr(left_out, "ROOT", tmp_path)
    monkeypatch.setattr(left_out, "user_cache_path", lambda name: tmp_path / "cache")
    return parser_with_weights("").parse_args(["--train", str(tmp_path / "data")])


def weights_in_use():
    return Path(os.environ[left_out.WEIGHTS_VARIABLE]).read_text(encoding="utf-8")


def test_each_case_runs_with_its_own_weights_which_are_kept_until_the_code_or_data_change(options, tmp_path):
    july, august = from_winter_of(DAY("2023-07-31")), from_winter_of(DAY("2023-08-01"), "GB")
    cases = [(each, weights_in_use) for each in (july, august, july)]
    wanted = ["--until 2022-07-31", "--until 2023-07-31 --without GB", "--until 2022-07-31"]
    assert run_cases(cases, options) == run_cases(cases, options) == wanted
    assert (tmp_path / "runs").stat().st_size == 2
    for runs, changed in ((3, "training/new.py"), (4, "data/world/new.csv")):
        (tmp_path / changed).write_text("1", encoding="utf-8")
        run_cases(cases[:1], options)
        assert (tmp_path / "runs").stat().st_size == runs


def test_training_that_failed_is_not_trusted_the_next_time(options):
    for _ in range(2):
        with pytest.raises(SystemExit, match="Training failed"):
            run_cases([(LeftOut(countries=("XX",)), weights_in_use)], options)


def test_a_file_that_holds_no_weights_is_refused(tmp_path):
    options = parser_with_weights("").parse_args(["--weights", str(tmp_path / "none.npz")])
    with pytest.raises(SystemExit, match="does not hold weights"):
        run_cases([(LeftOut(), weights_in_use)], options)


def test_only_a_hospital_that_counts_a_virus_needs_weights():
    plain, with_flu = (pd.DataFrame({"group": groups}) for groups in (["all"], ["all", "flu"]))
    assert for_beds(plain, DAY("2023-01-02"), "GB") is None
    assert for_beds(with_flu, DAY("2023-01-02"), "GB") == LeftOut(after="2022-07-31", countries=("GB",))


def test_eight_sets_of_weights_leave_out_every_country_and_winter():
    countries, days = ["CL", "DE", "FR", "GB", "HK"], pd.date_range("2018-08-01", "2024-07-31", freq="MS")
    folds = {(each, day): world.fold_of(each, day, countries, range(2018, 2024)) for each in countries for day in days}
    assert len(set(folds.values())) == 8
    for (country, day), fold in folds.items():
        assert country in fold.countries
        assert any(DAY(first) <= day <= DAY(last) for first, last in fold.spans)
    assert " ".join(folds["DE", DAY("2020-07-01")].arguments()) == (
        "--leave-out 2019-08-01 2020-07-31 --leave-out 2023-08-01 2024-07-31 --without DE --without GB"
    )
