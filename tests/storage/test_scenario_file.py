from datetime import date

import pytest

from aced import InputError
from aced.reading.source import Source
from aced.workflow import Scenario, check_names, read_scenario, scenario_toml
from tests.asking import change

HEAD = 'name = "x"\n[[change]]\n'


def read(text, encoding="utf-8"):
    return read_scenario(Source("s.toml", text.encode(encoding)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scenario_is_read_back_as_it_was_written(encoding):
    changes = (
        change(what="admissions", percent=-50, start=date(2020, 11, 19), ramp_days=30),
        change(what="stay", patients="recovering", stages=("ward",), days=-2, start_in_days=8),
        change(what="deterioration", percent=0),
    )
    scenario = Scenario(name='"Süd"\n[[change]]', source="<b>", changes=changes)
    assert read(scenario_toml(scenario), encoding) == scenario


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + 'what = "admissions"\npercent = -5\nramp = 3', "change 1 ramp: is not a known key"),
        (HEAD + 'what = "admissions"\npercent = -101', "change 1 percent"),
        (HEAD + 'what = "admissions"\npercent = true', "change 1 percent"),
        (HEAD + 'what = "admissions"\npercent = nan', "change 1 percent"),
        (HEAD + 'what = "admissions"\ndays = 2', "takes percent"),
        (HEAD + 'what = "stay"\ndays = 2\npercent = 5', "either percent or days"),
        (HEAD + 'what = "stay"\ndays = 2\nstages = ["icu"]', "icu_off_vent"),
        (HEAD + 'what = "stay"\ndays = 2\nstart = 2021-01-01\nstart_in_days = 4', "not both"),
        ('name = "x"\n[[changes]]\nwhat = "stay"\ndays = 2', "changes: is not a known key"),
        ('name = "x"\n[change]\nwhat = "stay"', "two brackets"),
        ('[[change]]\nwhat = "stay"\ndays = 1', "name"),
        ('format = 2\nname = "x"', "newer ACED"),
        ("name = x", "line 1"),
        pytest.param("name = " + "9" * 5000, "not valid TOML", id="a huge number"),
        ("", "is empty"),
    ],
)
def test_a_bad_scenario_is_refused_with_the_place_and_the_cause(text, cause):
    with pytest.raises(InputError, match=rf"^s\.toml: .*{cause}"):
        read(text)


@pytest.mark.parametrize("names", [["a", "a"], ["baseline"]])
def test_names_that_would_be_confused_are_refused(names):
    with pytest.raises(InputError, match="name of its own"):
        check_names([Scenario(name=name) for name in names])
