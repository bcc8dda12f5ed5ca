"""The flags of every command that looks ahead. What a project saved from the dashboard is each flag's default."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from aced.cli.terminal import check_output, flag, sharing

if TYPE_CHECKING:
    from aced.project.project import Project

Days = Annotated[int | None, typer.Option(min=1, max=90, metavar="N", help="Days ahead.  [default: 28]")]
_GROWTH = (
    "Future admissions: projected, continues, flat, actual (the held-out days), or a weekly percent such as 15. "
    "With a turn: 15,-20@2021-02-01."
)
Growth = Annotated[str | None, flag("CHOICE", _GROWTH, "projected")]
Scenarios = Annotated[list[str] | None, flag("FILE", "A scenario file, or a ready one's name.")]
Group = Annotated[str | None, flag("NAME", "Show this group alone, such as flu or others.")]
_CAPACITY = "icu=120; of the beds open, icu=92%; named, icu:surge=150; changing on a date, icu=120,140@2021-02-01."
Capacities = Annotated[list[str] | None, flag("SERIES=BEDS", _CAPACITY)]


class Planning(NamedTuple):
    days: Days = None
    admissions: Annotated[Path | None, flag("FILE", "Future admissions: a table, or a hub's forecast.")] = None
    location: Annotated[str | None, flag("CODE", "The location, in a forecast hub's file.")] = None
    growth: Growth = None
    ceiling: Annotated[float | None, flag("N", "The most admissions a day that a path may reach.")] = None
    scenario: Scenarios = None
    capacity: Capacities = None
    group: Group = None
    assume: Annotated[list[str] | None, flag("NAME=VALUE", "A ratio, cost or share, such as currency=$.")] = None
    item: Annotated[list[str] | None, flag("NAME=N", "A supply, so many a patient-day: gowns=3, oxygen:icu=2.")] = None

    def open(self, path: Path, out: Path | None = None) -> "Project":
        from aced.project.plans import planned
        from aced.project.project_file import open_fitted

        if out:
            check_output(out, path, self.admissions, *map(Path, self.scenario or ()))
        return planned(open_fitted(path), **self._asdict())


plans = sharing("planning", Planning)
