"""`aced report`"""

from pathlib import Path
from typing import Annotated

import typer

from aced.cli.planning import AdmissionsFile, Capacities, Ceiling, Days, Growth, Location, Scenarios, open_planned
from aced.cli.terminal import ProjectFile, check_output
from aced.files import write_atomically


def report(
    project_file: ProjectFile,
    out: Annotated[Path, typer.Option(metavar="BRIEFING.html", help="Write the briefing here.")],
    capacity: Capacities = None,
    scenario: Scenarios = None,
    days: Days = None,
    admissions: AdmissionsFile = None,
    location: Location = None,
    growth: Growth = None,
    ceiling: Ceiling = None,
) -> None:
    """Write the briefing: one file that opens offline and prints on A4."""
    from aced.report.briefing import briefing

    check_output(out, project_file, admissions, *map(Path, scenario or ()))
    project, fit = open_planned(project_file, days, admissions, location, growth, ceiling, scenario, capacity)
    write_atomically(out, briefing(project, fit))
    print(f"Wrote {out}.")
