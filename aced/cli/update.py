"""`aced update`"""

from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from aced.cli.reading import DataFiles
from aced.cli.terminal import Jobs, ProjectFile, check_output, with_progress


def update(
    project_file: ProjectFile,
    data: DataFiles,
    out: Annotated[Path, typer.Option(metavar="FIT.aced", help="Write the project here. It may be the same file.")],
    jobs: Jobs = None,
) -> None:
    """Read newer files as the project's were read, and fit again. Capacity, priors and scenarios are kept."""
    from aced.data import read_newer
    from aced.inference.fitting import fitting
    from aced.inference.verdict import judge
    from aced.inference.workers import Workers
    from aced.project.project_file import read_project, save_project

    check_output(out, *data)
    project = read_project(project_file)
    newer = read_newer(project.dataset, data)
    settings = project.settings.model_copy(update={"until": None})
    steps = fitting(newer.dataset, project.prior, settings, Workers(jobs))
    fit = deque(with_progress(steps, f"Fitting {newer.dataset.site}"), maxlen=1).pop().fit
    save_project(replace(project, dataset=newer.dataset, settings=settings, fit=fit), out)
    print(newer.text)
    for finding in newer.dataset.findings:
        print(f"- {finding.text}")
    print(f"{judge(fit).headline} Wrote {out}.")
