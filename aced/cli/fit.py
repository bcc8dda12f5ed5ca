"""`aced fit`"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from aced.cli.fitting import (
    Particles,
    PriorName,
    Quick,
    Seed,
    Until,
    WindowDays,
    fit_with_progress,
    print_verdict,
    settings_from,
)
from aced.cli.reading import DataFiles, reads_data
from aced.cli.terminal import Jobs, Scheduler, check_output, flag, sharing
from aced.errors import InputError, given

if TYPE_CHECKING:
    from aced.counts.choices import Reading
    from aced.workflow import FitSettings, SiteFit


class PaperFlags(NamedTuple):
    chains: Annotated[int | None, flag("N", "mcmc: independent chains.", 10)] = None
    draws: Annotated[int | None, flag("N", "mcmc: draws from each chain.", 200)] = None
    burn_in_sweeps: Annotated[int | None, flag("N", "mcmc: sweeps while the tolerance falls.", 24000)] = None
    sampling_sweeps: Annotated[int | None, flag("N", "mcmc: sweeps while it is held.", 8000)] = None
    first_tolerance: Annotated[float | None, flag("X", "mcmc: the tolerance at the start.", 0.7)] = None
    decay: Annotated[float | None, flag("X", "mcmc: its factor a proposal.", "0.999991 at 24000 sweeps")] = None
    reheats: Annotated[int | None, flag("N", "mcmc: how often it is raised in the burn-in.", 3)] = None
    reheat_rise: Annotated[float | None, flag("X", "mcmc: by how much.", 0.05)] = None
    sampling_rise: Annotated[float | None, flag("X", "mcmc: its rise before sampling.", 0.015)] = None
    drop_above: Annotated[float | None, flag("X", "mcmc: drop chains above X times the best tolerance.", 1.25)] = None
    distance: Annotated[str | None, flag("relative|noise", "mcmc: noise is smc's distance.", "relative")] = None
    unweighted: Annotated[bool, typer.Option("--unweighted", help="mcmc: weigh all days and series alike.")] = False
    series_weight: Annotated[list[str] | None, flag("SERIES=X", "mcmc: in place of the paper's weight.")] = None
    first_day: Annotated[str | None, flag("warm-up|census", "mcmc: census starts as smc does.", "warm-up")] = None


@reads_data
@sharing("paper", PaperFlags)
def fit(
    data: DataFiles,
    out: Annotated[Path, flag("FIT.aced", "Write the project here.")],
    reading: "Reading",
    paper: PaperFlags,
    until: Until = None,
    window: WindowDays = None,
    prior: PriorName = None,
    longest_stay: Annotated[int | None, flag("DAYS", "In any one stage.", "44; mcmc 22; or the prior file's")] = None,
    poisson: Annotated[bool, typer.Option("--poisson", help="Give every stay a Poisson distribution.")] = False,
    method: Annotated[str | None, flag("smc|mcmc", "mcmc is the paper's own procedure.", "smc")] = None,
    posterior: Annotated[Path | None, flag("FILE", "Do not fit: import draws saved by the authors' code.")] = None,
    seed: Seed = None,
    scale: Annotated[float | None, flag("R", "Simulate one patient in R.", "by the site's size")] = None,
    particles: Particles = None,
    quick: Quick = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Learn stays and outcomes from counts, for every group in them."""
    from aced.model.clinical_prior import edited
    from aced.workflow import Project, Workers, save_project
    from aced.workflow.reading import prior_given, read_groups, with_posterior, with_prior

    check_output(out, *data, posterior)
    chain_flags = {name: flag for name, flag in paper._asdict().items() if flag is not None and flag is not False}
    flags = given(
        until=until, window=window, method=method, seed=seed, scale=scale, particles=particles, quick=quick or None
    )
    if posterior:
        for_fitting = chain_flags | given(method=method, scale=scale, particles=particles, longest_stay=longest_stay)
        _refuse(for_fitting.keys() - {"first_day"}, "--posterior imports a finished fit. Leave it out")
        flags["method"] = "mcmc"
    settings = _settings(flags, chain_flags)
    project = with_prior(Project.start(*read_groups(data, reading), settings=settings), prior_given(prior))
    if changes := given(longest_stay=longest_stay, poisson=poisson or None):
        project = project.with_priors(lambda group: edited(group.prior, **changes))
    project = with_posterior(project, posterior) if posterior else fit_with_progress(project, Workers(jobs, scheduler))
    save_project(project, out)
    _tell(project.fitted, out, imported=posterior is not None)
    print_verdict(project)


def _refuse(flags: Iterable[str], cause_and_cure: str) -> None:
    if name := min(flags, default=None):
        raise InputError(f"--{name.replace('_', '-')} has no effect, since {cause_and_cure}.")


def _settings(flags: dict[str, Any], chain_flags: dict[str, Any]) -> "FitSettings":

    from aced.workflow import DEFAULT_SETTINGS

    settings = settings_from(DEFAULT_SETTINGS, **flags)
    if settings.method != "mcmc":
        _refuse(chain_flags, "it is a setting of the paper's procedure. Add --method mcmc, or leave it out")
        return settings
    _refuse(flags.keys() & {"particles"}, "mcmc has chains and no particles. Use --chains and --draws")
    fields = dict(chain_flags)
    fields["weighted"] = not fields.pop("unweighted", False)
    fields["series_weights"] = [_weight(text) for text in fields.pop("series_weight", ())]
    return settings_from(settings, mcmc=fields)


def _weight(text: str) -> tuple[str, float]:
    series, _, weight = text.partition("=")
    try:
        return series.strip().lower(), float(weight)
    except ValueError:
        raise InputError(f"--series-weight {text}: write it as SERIES=X, such as deaths=1.3.") from None


def _tell(site: "SiteFit", out: Path, *, imported: bool) -> None:
    done = f"Imported {site.draws:,} draws for" if imported else "Fitted"
    groups = f" ({', '.join(site.groups)})" if any(site.groups) else ""
    print(f"{done} {site.name}{groups}, {site.first_day:%Y-%m-%d} to {site.last_day:%Y-%m-%d}. Wrote {out}.")
    if imported:
        print("- The file names no site or dates. If it was fitted to other days, set them with --until and --window.")
    for fit in site.fits:
        if (dropped := fit.trace["population"].nunique() - len(set(fit.population))) > 0:
            chains = fit.settings.mcmc.chains
            print(f"- Dropped {dropped} of {chains} chains for ending at a clearly higher tolerance than the best.")
