"""`aced update`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.fitting import fit_project_with_progress, print_verdict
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
    updates = [read_newer(group.counts, data) for group in project.groups]
    settings = project.settings.model_copy(update={"until": None})
    project = replace(project, settings=settings).with_counts(*(newer.counts for newer in updates))
    project = fit_project_with_progress(project, Workers(jobs))
    save_project(project, out)
    print(*dict.fromkeys(newer.text for newer in updates), f"Wrote {out}.")
    print_verdict(project.fitted)
