"""`aced update`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.fitting import fit_with_progress, print_verdict
from aced.cli.reading import DataFiles
from aced.cli.terminal import Jobs, ProjectFile, check_output


def update(
    project_file: ProjectFile,
    data: DataFiles,
    out: Annotated[Path, typer.Option(metavar="FIT.aced", help="Write the project here. It may be the same file.")],
    jobs: Jobs = None,
) -> None:
    """Read newer files as the project's were read, and fit again. Capacity, priors and scenarios are kept."""
    from aced.inference.workers import Workers
    from aced.project.project_file import read_project, save_project
    from aced.reading.update import read_newer

    check_output(out, *data)
    project = read_project(project_file)
    newer = read_newer(project.counts, data)
    settings = project.settings.model_copy(update={"until": None})
    fit = fit_with_progress(newer.counts, project.prior, settings, Workers(jobs))
    save_project(replace(project, counts=newer.counts, settings=settings, fit=fit), out)
    print(f"{newer.text} Wrote {out}.")
    print_verdict(fit)
