import inspect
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
            {"numba", "scipy", "streamlit", "aced.data.read"},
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


def test_the_public_surface_is_the_released_one():
    """Add to the file freely. Taking anything out of it breaks programs written against a release."""
    pinned = (bundled("tests") / "released" / "public_surface.txt").read_text(encoding="utf-8")
    assert list(public_surface()) == pinned.splitlines()


def test_a_preset_takes_the_methods_longest_stay_as_it_does_in_the_command(monkeypatch, example):
    priors = []
    monkeypatch.setattr("aced.inference.fitting.fit", lambda _, prior, *__: priors.append(prior) or example.fit)
    for method in ("smc", "mcmc"):
        aced.fit(example.dataset.table, prior="cdc-2020", method=method)
    assert [prior.longest_stay for prior in priors] == [44, 22]
