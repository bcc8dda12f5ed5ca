"""One press of Fit: every group of a project, as a generator."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from aced.counts.counts import Counts
from aced.counts.reporting import at_usual_reporting
from aced.errors import InputError
from aced.forecast.hospital import Hospital
from aced.forecast.pathway import MOST_DAYS_BEHIND
from aced.inference.fitting import fitting, window_of
from aced.inference.posterior import GroupFit
from aced.inference.workers import ALL_CORES, Workers
from aced.phrases import name_day
from aced.project.project import Group, Project
from aced.series import CENSUS

FEWEST_COUNTS = 4  # of all patients


@dataclass(frozen=True, eq=False)
class ProjectProgress:
    share_done: float  # 1 for the finished hospital alone
    fit: GroupFit | None  # the group under way, as it stands
    hospital: Hospital | None = None  # at the end


def groups_to_fit(project: Project) -> tuple[dict[Group, Counts], dict[str, str]]:
    """The groups with a pathway and the counts to fit for each; and those that cannot be fitted, with the cause.

    One such group does not stop the rest, where there is any rest.
    """
    until, to_fit, ends, left_out = project.settings.until, {}, {}, {}
    everyone = next((group.counts.until(until) for group in project.groups if group.counts.is_everyone), None)
    if everyone is not None:
        _require_beds(everyone)
    for group in (group for group in project.groups if not group.counts.is_everyone):
        try:
            counts = at_usual_reporting(group.counts, everyone) if everyone else group.counts
            ends[group] = window_of(counts, project.settings).end
            to_fit[group] = counts
        except InputError as error:
            if len(project.groups) == 1:
                raise
            left_out[group.counts.group] = str(error)
    if not to_fit and everyone is None:
        raise InputError(f"No group can be fitted. {next(iter(left_out.values()))}")

    last_day = max([*ends.values(), *([everyone.last_day] if everyone else [])])
    for group, end in ends.items():
        if last_day - end > pd.Timedelta(days=MOST_DAYS_BEHIND):
            left_out[group.counts.group] = f"Its counts end on {name_day(end)}, long before the others'."
            del to_fit[group]
    return to_fit, left_out


def fitting_project(project: Project, workers: Workers = ALL_CORES) -> Iterator[ProjectProgress]:
    """Close the generator to cancel. A group whose data, prior and settings have not changed keeps its fit."""
    to_fit, left_out = groups_to_fit(project)
    earlier = project.hospital.all_fits if project.hospital else ()
    fits = []
    for number, (group, counts) in enumerate(to_fit.items()):
        made_from = (group.prior, project.settings, counts)
        fit = next((each for each in earlier if (each.prior, each.settings, each.counts) == made_from), None)
        for step in fitting(counts, group.prior, project.settings, workers) if fit is None else ():
            fit = step.fit
            yield ProjectProgress(min((number + step.share_done) / len(to_fit), 0.99), fit)
        assert fit is not None
        fits.append(fit)
    given = tuple(group.counts for group in project.groups)
    yield ProjectProgress(1.0, fits[-1] if fits else None, Hospital(given, project.settings, tuple(fits), left_out))


def fit_project(project: Project, workers: Workers = ALL_CORES) -> Project:
    return finished(project, deque(fitting_project(project, workers), maxlen=1).pop())


def finished(project: Project, last: ProjectProgress) -> Project:
    assert last.hospital is not None
    return project.fitted_as(last.hospital)


def _require_beds(everyone: Counts) -> None:
    recent = everyone.reported.iloc[-12 * 7 :]
    if max((recent[name].count() for name in CENSUS if name in recent), default=0) < FEWEST_COUNTS:
        raise InputError(
            f"{everyone.site}: all patients need at least {FEWEST_COUNTS} counts of beds in the last twelve weeks. "
            "Add them, or leave that group out."
        )
