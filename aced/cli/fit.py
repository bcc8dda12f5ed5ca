"""`aced fit`"""

from collections import deque
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.fitting import Particles, PriorName, Seed, Until, WindowDays, given
from aced.cli.reading import Columns, DataFiles, Sites, reading_from
from aced.cli.terminal import Jobs, Scheduler, check_output, with_progress
from aced.errors import validating


def fit(
    data: DataFiles,
    out: Annotated[Path, typer.Option(metavar="FIT.aced", help="Write the project here.")],
    site: Sites = None,
    column: Columns = None,
    until: Until = None,
    window: WindowDays = None,
    prior: PriorName = None,
    method: Annotated[str | None, typer.Option(metavar="smc|mcmc", help="mcmc is the paper's own procedure.")] = None,
    seed: Seed = None,
    particles: Particles = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Learn stays and outcomes from daily counts."""
    from aced.data import read_data
    from aced.inference.fitting import fitting
    from aced.inference.settings import FitSettings
    from aced.inference.verdict import judge
    from aced.inference.workers import Workers
    from aced.project.prior_file import read_prior
    from aced.project.project import Project
    from aced.project.project_file import save_project

    check_output(out, *data)
    with validating("The fit's flags"):
        settings = FitSettings.model_validate(
            given(until=until, window=window, method=method, seed=seed, particles=particles)
        )
    dataset = read_data(data, reading_from(site, column))
    steps = fitting(dataset, read_prior(prior) if prior else None, settings, Workers(jobs, scheduler))
    result = deque(with_progress(steps, f"Fitting {dataset.site}"), maxlen=1).pop().fit
    save_project(Project.of(result), out)

    print(f"Fitted {dataset.site}, {result.window.start:%Y-%m-%d} to {result.window.end:%Y-%m-%d}. Wrote {out}.")
    for finding in dataset.findings:
        print(f"- {finding.text}")
    verdict = judge(result)
    print(verdict.headline)
    for check in verdict.checks:
        print(f"- {check.text} {check.advice}".rstrip())
