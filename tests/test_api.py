import doctest
import inspect
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import typer

import aced
from aced.cli import commands
from aced.files import bundled
from aced.ui.navigation import PAGES

FITTED = bundled("sample_data") / "synthetic_region.aced"


def test_the_library_and_the_command_give_the_same_numbers(request):
    result = aced.load(FITTED).forecast(9, growth=-5, scenarios="winter-surge", capacity={"icu:surge": 130})
    csv = request.getfixturevalue("aced")(
        "forecast", FITTED, "--days", 9, "--growth", "-5", "--scenario", "winter-surge"
    )[1]
    assert result.table().to_csv(index=False, lineterminator="\n") == csv
    assert list(result.capacity()["level"]) == ["surge"] * 2
    assert "130 beds" in repr(result)


def test_a_scenario_can_be_a_dict_and_a_bad_one_is_an_input_error():
    fit = aced.load(FITTED)
    halved = {"name": "half", "change": [{"what": "admissions", "percent": -50}]}
    means = fit.forecast(scenarios=[halved]).table().query("series == 'admissions'").groupby("scenario")["mean"].sum()
    assert means["half"] == pytest.approx(means["baseline"] / 2, rel=0.01)
    for bad in ({"scenarios": [{"name": "x", "chnage": []}]}, {"days": 0}, {"capacity": {"icu": -1}}):
        with pytest.raises(aced.InputError):
            fit.forecast(**bad)


def test_read_gives_the_table_with_its_findings():
    table = aced.read(pd.read_csv(bundled("sample_data") / "synthetic_region.csv"))
    assert table["admissions"].notna().all()
    assert table.attrs["findings"]


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("from aced.cli import commands; commands()", {"pandas", "numpy", "streamlit"}),
        (
            "from aced.ui.work import prepare_first_page as prepare; prepare()",
            {"numba", "scipy", "streamlit", "aced.reading.read"},
        ),
    ],
)
def test_starting_up_does_not_load_what_it_does_not_need(code, heavy):
    loaded = subprocess.run(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], capture_output=True, check=True
    )
    assert not heavy & set(loaded.stdout.decode().split())


def public_surface():
    def signature(function):
        parameters = inspect.signature(function).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
        return str(inspect.Signature(bare))

    for name in aced.__all__:
        thing = getattr(aced, name)
        yield f"aced.{name}{signature(thing) if inspect.isfunction(thing) else ''}"
        for member, function in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_"):
                yield f"aced.{name}.{member}{signature(function)}"
    for name, command in typer.main.get_command(commands()).commands.items():
        yield " ".join(
            [f"aced {name}", *sorted(flag for each in command.params for flag in each.opts if flag[0] == "-")]
        )
    yield from (f"/{page}" for page in PAGES)


def test_a_preset_takes_the_methods_longest_stay_as_it_does_in_the_command(monkeypatch, example):
    priors = []
    monkeypatch.setattr("aced.api.fitting.fit_project", lambda project, _: priors.append(project.prior) or example)
    for method in ("smc", "mcmc"):
        aced.fit(example.counts.table, prior="cdc-2020", method=method)
    assert [prior.longest_stay for prior in priors] == [44, 22]


def test_the_public_surface_only_gains():
    """Add lines to the file freely. Taking one out, or changing it, breaks programs written against a release."""
    pinned = (bundled("tests") / "released" / "public_surface.txt").read_text(encoding="utf-8").splitlines()
    present = list(public_surface())
    assert [line for line in present if line not in pinned] == []
    assert [line for line in pinned if not any(honours(now, line) for now in present)] == []


def honours(now, released):
    """Whether every call that `released` allowed still means the same."""

    def parts(line):
        name, ordered, named = re.fullmatch(r"(.+?)(?:\(([^*]*?)(?:(?:, )?\*, (.*))?\))?", line).groups("")
        name, *flags = name.split(" -")
        return name, ordered.split(", ") if ordered else [], {*flags, *filter(None, named.split(", "))}

    (name, ordered, named), (old_name, old_ordered, old_named) = parts(now), parts(released)
    added = [*ordered[len(old_ordered) :], *(named - old_named if "(" in now else ())]
    kept = name == old_name and ordered[: len(old_ordered)] == old_ordered and named >= old_named
    return kept and all("=" in each for each in added)


def test_a_lost_flag_or_a_changed_default_is_a_break():
    assert honours("f(a, b=1, *, c=2, d=3)", "f(a, *, c=2)")
    assert not honours("aced fit --out", "aced fit --out --seed")
    assert not honours("f(a, *, c=3)", "f(a, *, c=2)")
    assert not honours("f(a, b)", "f(a)")


def test_everything_public_has_an_example_that_runs(tmp_path, monkeypatch):
    shutil.copytree(FITTED.parent, tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    things = [getattr(aced, name) for name in aced.__all__]
    things += [
        member
        for each in (aced.Fit, aced.Forecast, aced.WinterPlan)
        for name, member in vars(each).items()
        if name[0] != "_"
    ]
    for thing in things:
        test = doctest.DocTestParser().get_doctest(thing.__doc__, {"aced": aced, "fit": aced.load(FITTED)}, "", "", 0)
        assert test.examples, thing
        assert not doctest.DocTestRunner().run(test).failed, thing
        arguments = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
        assert [name for name in arguments if name != "self" and name not in thing.__doc__] == [], thing


def test_the_draws_are_those_behind_the_tables():
    fit = aced.load(FITTED)
    forecast = fit.forecast(7, scenarios="winter-surge")
    for name, rows in forecast.table().query("series == 'icu'").groupby("scenario"):
        assert forecast.paths("icu", name).mean(axis=1).to_numpy() == pytest.approx(rows["mean"], abs=0.001)
    for name, quantity in fit.summary()["quantities"].items():
        assert fit.draws()[name].mean() == pytest.approx(quantity["mean"], abs=0.001)
    with pytest.raises(aced.InputError, match="not a scenario"):
        forecast.paths("icu", "none such")
