import pytest
from typer.testing import CliRunner

from aced import InputError
from aced.cli import commands
from aced.files import bundled
from aced.inference.settings import ChainSettings
from aced.storage.authors_posterior import read_posterior
from aced.workflow import read_project
from aced.workflow.reading import read_data

DATA = bundled("sample_data") / "synthetic_small_hospital.csv"
SHORT = "--method mcmc --chains 2 --draws 20 --burn-in-sweeps 40 --sampling-sweeps 20"


def aced(*arguments):
    done = CliRunner().invoke(commands(), list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def fitted(folder, flags):
    aced("fit", DATA, "--out", folder / "fit.aced", "--jobs", 1, *flags.split())
    return read_project(folder / "fit.aced").fit


def test_flags_change_every_choice_of_the_papers_and_are_saved(tmp_path):
    flags = """--first-tolerance 0.9 --decay 0.999 --reheats 1 --reheat-rise 0.1 --sampling-rise 0.02 --drop-above 2
        --distance noise --unweighted --series-weight deaths=2 --first-day census --scale 2
        --longest-stay 30 --poisson"""
    fit = fitted(tmp_path, f"{SHORT} {flags}")
    assert [name for name, default in ChainSettings() if getattr(fit.settings.mcmc, name) == default] == []
    assert fit.settings.mcmc.series_weights == (("deaths", 2),)
    assert (fit.settings.scale, fit.posterior.longest_stay, fit.prior.poisson) == (2, 30, True)
    assert fit.trace["tolerance"][0] == pytest.approx(0.9 * 0.999**11)


@pytest.mark.parametrize(("flags", "name"), [("", "cdc-2020"), ("--prior broad", "broad")])
def test_a_preset_takes_the_papers_longest_stay_under_mcmc(tmp_path, flags, name):
    prior = fitted(tmp_path, f"{SHORT} {flags}").prior
    assert (prior.name, prior.longest_stay) == (name, 22)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--burn-in-sweeps 100", "--burn-in-sweeps has no effect.*Add --method mcmc"),
        ("--method mcmc --particles 50", "--particles has no effect.*Use --chains"),
        ("--posterior theirs.json --chains 3", "--chains has no effect.*imports a finished fit"),
        ("--posterior absent.json", "absent.json: cannot be read"),
        ("--method mcmc --chains 1", "chains: .* 2"),
        ("--method mcmc --decay nan", "decay: "),
        ("--method mcmc --series-weight deaths", "write it as SERIES=X"),
        ("--method mcmc --series-weight beds=2", "'beds', which is not fitted"),
        ("--method mcmc --longest-stay 3", "longest stay"),
    ],
)
def test_flags_that_cannot_work_are_refused_before_anything_is_written(tmp_path, flags, message):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, flags)
    assert not list(tmp_path.iterdir())


def test_the_authors_posterior_is_imported_with_their_files_saved_and_forecast_from(tmp_path, real_data):
    theirs, out = real_data / "as_published/aced_hmm", tmp_path / "ca.aced"
    files = [theirs / "ca/daily_counts.csv", theirs / "ca/daily_admissions.csv"]
    said = aced("fit", *files, "--posterior", theirs / "ca_posterior.json", "--until", "2021-01-11", "--out", out)
    assert "Imported 600 draws" in said
    assert "2020-11-11 to 2021-01-11" in said
    saved = read_posterior((theirs / "ca_posterior.json").read_bytes(), "ca")
    assert (read_project(out).fit.posterior.stays == saved.stays).all()
    aced("forecast", out, "--model-only", "--out", tmp_path / "ahead.csv")
    assert "baseline,ward,2021-01-12," in (tmp_path / "ahead.csv").read_text(encoding="utf-8")


def test_a_serious_finding_is_told_once(tmp_path):
    flags = ("--particles", 20, "--window", 14)
    table = read_data(DATA).table
    table.assign(hospital=table["hospital"] + 0.5).to_csv(tmp_path / "halves.csv")
    said = aced("fit", tmp_path / "halves.csv", "--out", tmp_path / "fit.aced", *flags)
    assert said.count("numbers that are not whole") == 1
