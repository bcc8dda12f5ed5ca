"""`aced update`"""

from pathlib import Path
from typing import Annotated

import typer

from aced.cli.fitting import fit_with_progress, print_verdict
from aced.cli.terminal import Jobs, ProjectFile, check_output
from aced.errors import InputError


def update(
    project_file: ProjectFile,
    data: Annotated[
        list[str] | None, typer.Argument(metavar="[DATA]...", help="By default, the address that the data came from.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FIT.aced", help="Write the project here.  [default: over the old one]")
    ] = None,
    same_site: Annotated[
        bool, typer.Option("--same-site", help="Take the files even though they change most earlier counts.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Read newer files as the project's were read, and fit again. Capacity, priors and scenarios are kept."""
    from aced.reading.source import as_sources
    from aced.report.winter import describe_tracking
    from aced.workflow import Answer, Workers, read_project, save_project
    from aced.workflow.reading import read_newer, with_updates

    out = out or project_file
    check_output(out, *data or ())
    project = read_project(project_file)
    if not (data or project.counts.addresses):
        raise InputError(f"{project_file}: its data did not come from an address. Name the newer files after it.")
    sources = as_sources(data or project.counts.addresses)
    updates = [read_newer(group.counts, sources, same_site) for group in project.groups]
    project = fit_with_progress(with_updates(project, updates), Workers(jobs))
    save_project(project, out)
    print(*dict.fromkeys(newer.text for newer in updates), f"Wrote {out}.")
    print_verdict(project)
    if (fixed := project.winter_plan.fixed) and fixed.group in (None, *project.fitted.groups):
        tracking = Answer.to(project).of(fixed.group).tracking(next(iter(fixed.weeks)))
        print(describe_tracking(tracking) if tracking else "")
