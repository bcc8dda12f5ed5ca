"""`aced report`"""

from pathlib import Path
from typing import Annotated

import typer

from aced.cli.planning import Planning, plans
from aced.cli.terminal import ProjectFile
from aced.files import write_atomically


@plans
def report(
    project_file: ProjectFile,
    planning: Planning,
    out: Annotated[Path, typer.Option(metavar="BRIEFING.html", help="Write the briefing here.")],
) -> None:
    """Write the briefing: one file that opens offline and prints on A4."""
    from aced.report.briefing import briefing

    write_atomically(out, briefing(planning.answer(project_file, out)))
    print(f"Wrote {out}.")
