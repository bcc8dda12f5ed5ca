"""`aced backtest`"""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.fitting import (
    Particles,
    PriorName,
    Seed,
    Until,
    WindowDays,
    fit_with_progress,
    settings_from,
)
from aced.cli.reading import reads_data
from aced.cli.terminal import Jobs, Scheduler, check_output, print_table, run_to_end
from aced.errors import InputError
from aced.files import write_atomically

if TYPE_CHECKING:
    import pandas as pd

    from aced.counts.choices import Reading
    from aced.workflow import OtherForecast, Project, Workers


@reads_data
def backtest(
    data: Annotated[list[Path], typer.Argument(metavar="DATA...", help="Files of daily counts, or one FIT.aced.")],
    reading: "Reading",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the scores as CSV. A name ending in .aced keeps them in a project."),
    ] = None,
    forecasts: Annotated[int, typer.Option(metavar="N", help="Past dates to forecast from, at most.")] = 8,
    other: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Instead, score someone else's forecast against ACED's.")
    ] = None,
    other_where: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Which of that file's forecasts: location=25.")
    ] = None,
    other_until: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The last day of data that its makers had."),
    ] = None,
    until: Until = None,
    window: WindowDays = None,
    prior: PriorName = None,
    seed: Seed = None,
    particles: Particles = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Forecast from past dates, and check against what happened."""
    from aced.report.csv_file import csv_bytes
    from aced.workflow import Workers, save_project
    from aced.workflow.reading import prior_given, with_prior

    if out:
        # A project may be written back to itself, since all that it held is kept.
        check_output(out, other, *(path for path in data if not (_is_project(path) and _is_project(out))))
    if other is None and (other_where or other_until):
        raise InputError(
            "--other-where and --other-until describe someone else's forecast. Give its file with --other."
        )
    project, workers = _open(data, reading), Workers(jobs, scheduler)
    group = _group(project, reading) if _is_project(Path(data[0])) else None
    project = project.changed(focus=group) if group else project
    settings = settings_from(project.settings, until=until, window=window, seed=seed, particles=particles)
    project = with_prior(project.changed(settings=settings), prior_given(prior), group)

    if other:
        project, scores = _score_other(project, _read_other(other, other_where or [], other_until, project), workers)
    else:
        project, scores = _score_past(project, group, forecasts, workers)
    if out and _is_project(out):
        save_project(project if project.site_fit else fit_with_progress(project, workers), out)
    elif out:
        write_atomically(out, csv_bytes(scores))
    if out:
        print(f"Wrote {out}.")


def _is_project(path: Path) -> bool:
    return path.suffix.lower() == ".aced"


def _open(data: list[Path], reading: "Reading") -> "Project":
    from aced.counts.choices import Reading
    from aced.workflow import Project, read_project
    from aced.workflow.reading import read_groups

    if not any(map(_is_project, data)):
        return Project.start(*read_groups(data, reading))
    if len(data) > 1 or reading != Reading(groups=reading.groups[:1]):
        raise InputError(
            "A project holds its data already. Give it alone, without other files or flags such as --site."
        )
    return read_project(data[0])


def _group(project: "Project", reading: "Reading") -> str | None:
    """The one of a project's groups that --group names; None for the whole."""
    names = {each.counts.group.casefold(): each.counts.group for each in project.groups if each.counts.role != "total"}
    if not reading.groups or (wanted := reading.groups[0].casefold()) == "all":
        return None
    if wanted not in names:
        raise InputError(
            f"--group {wanted}: the project has no such group. Use {', '.join(filter(None, [*names, 'all']))}."
        )
    return names[wanted]


def _score_past(
    project: "Project", group: str | None, forecasts: int, workers: "Workers"
) -> tuple["Project", "pd.DataFrame"]:
    from aced.report import track_record as told
    from aced.workflow import Checked, with_record
    from aced.workflow.backtest import backtesting

    steps = backtesting(Checked(project, group), workers, forecasts)
    record = run_to_end(steps, f"Back-testing {project.counts.site}").record
    assert record is not None
    print(told.describe_making(record), told.describe_track_record(record), *told.describe_skipped(record), sep="\n")
    print_table(told.overview_table(record))
    return with_record(project, record), record.summary("week_ahead").round(3)


def _read_other(path: Path, where: list[str], until: datetime | None, project: "Project") -> "OtherForecast":

    from aced.workflow.backtest import read_other_forecast

    for choice in where:
        if "=" not in choice:
            raise InputError(f"--other-where {choice}: write it as HEADER=VALUE, such as location=25.")
    choices = dict(choice.split("=", 1) for choice in where)
    return read_other_forecast(path, choices, until.date() if until else None, project.counts.site)


def _score_other(project: "Project", other: "OtherForecast", workers: "Workers") -> tuple["Project", "pd.DataFrame"]:
    from aced.report import other_forecast as told
    from aced.workflow import Answer
    from aced.workflow.backtest import against, project_against

    comparison = against(other, Answer.to(fit_with_progress(project_against(other, project), workers)))
    print(told.describe_footing(comparison))
    for pair in comparison.pairs.values():
        print(f"- {told.describe_pair(comparison, pair)}")
    kept = (*(each for each in project.other_forecasts if each.name != other.name), other)
    return replace(project, other_forecasts=kept), told.comparison_table(comparison)
