"""One press of Fit: every group of a project, as a generator."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.counts.reporting import at_usual_reporting
from aced.decisions.capacity import Capacity, following, share_of_open
from aced.errors import InputError
from aced.forecast.observed import observed_at
from aced.forecast.pathway import MOST_DAYS_BEHIND
from aced.forecast.site_fit import TOTAL_NEEDS, SiteFit, has_recent_beds
from aced.inference.fitting import fitting, wave_to_learn_from, window_of
from aced.inference.group_fit import GroupFit
from aced.inference.window import Window
from aced.inference.workers import ALL_CORES, Workers
from aced.phrases import name_day
from aced.storage.project import EarlierForecast, Group, Project
from aced.workflow.news import remember
from aced.workflow.prediction import Prediction


@dataclass(frozen=True, eq=False)
class ProjectProgress:
    share_done: float  # 1 for the finished site alone
    fit: GroupFit | None  # the group under way, as it stands
    site_fit: SiteFit | None = None  # at the end


def groups_to_fit(project: Project) -> tuple[dict[Group, Counts], dict[str, str]]:
    """The groups with a pathway and the counts to fit for each; and those that cannot be used, with the cause.

    One such group does not stop the rest, where there is any rest.
    """
    until, to_fit, ends, left_out = project.settings.until, {}, {}, {}
    total = next((up_to(group.counts, until) for group in project.groups if group.counts.role == "total"), None)
    for group in (group for group in project.groups if group.counts.role != "total"):
        try:
            counts = at_usual_reporting(group.counts, total) if total else group.counts
            ends[group] = window_of(counts, project.settings).end
            to_fit[group] = counts
        except InputError as error:
            if len(project.groups) == 1:
                raise
            left_out[group.counts.group] = str(error)
    if not to_fit and total is None:
        raise InputError(f"No group can be fitted. {next(iter(left_out.values()))}")
    last_day = max([*ends.values(), *([total.last_day] if total else [])])
    for group, end in ends.items():
        if last_day - end > pd.Timedelta(days=MOST_DAYS_BEHIND):
            left_out[group.counts.group] = f"Its counts end on {name_day(end)}, long before the others'."
            del to_fit[group]
    if total and not has_recent_beds(total, last_day):
        if not to_fit:
            raise InputError(f"{total.site}: all patients {TOTAL_NEEDS} Add them, or leave that group out.")
        left_out[total.group] = f"They {TOTAL_NEEDS}"
        to_fit = {group: group.counts for group in to_fit}  # nor can it say how many hospitals report
    return to_fit, left_out


def window_to_learn_on(project: Project) -> Window:
    """For the group in focus, the days from which the next fit would learn its stays."""
    latest = window_of(project.counts, project.settings, project.prior)
    return wave_to_learn_from(project.counts, project.settings, latest) or latest


def fitting_project(project: Project, workers: Workers = ALL_CORES) -> Iterator[ProjectProgress]:
    """Close the generator to cancel. A group whose data, prior and settings have not changed keeps its fit."""
    to_fit, left_out = groups_to_fit(project)
    earlier = project.site_fit.fits if project.site_fit else ()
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
    yield ProjectProgress(1.0, fits[-1] if fits else None, SiteFit(given, project.settings, tuple(fits), left_out))


def fit_project(project: Project, workers: Workers = ALL_CORES) -> Project:
    return with_fit(project, deque(fitting_project(project, workers), maxlen=1).pop().site_fit)


def with_fit(project: Project, site: SiteFit | None) -> Project:
    """Beds open in the data become capacity at the first fit, and are followed at later ones."""
    assert site is not None
    before = project.site_fit.open_beds if project.site_fit else {}
    capacities = [following(capacity, site.open_beds) for capacity in project.capacity]
    taken = {*before, *(capacity.series for capacity in capacities)}
    capacities += [each for each in capacity_in_the_data(site) if each.series not in taken]
    return replace(project, site_fit=site, capacity=tuple(capacities), earlier=_earlier_than(site, project))


def capacity_in_the_data(site: SiteFit, percent: float = 100) -> tuple[Capacity, ...]:
    """This share of the beds open, for each kind of bed whose patients are counted too."""
    counted = observed_at(site, None).measured
    return tuple(share_of_open(site.open_beds, series, percent) for series in site.open_beds if series in counted)


def project_of(fit: GroupFit) -> Project:
    return with_fit(
        Project((Group(fit.counts, fit.prior),), fit.settings), SiteFit((fit.counts,), fit.settings, (fit,))
    )


def _earlier_than(new: SiteFit, project: Project) -> EarlierForecast | None:
    old = project.site_fit
    if old is None or (old.name, old.groups) != (new.name, new.groups) or new.last_day < old.last_day:
        return None
    return project.earlier if new.last_day == old.last_day else remember(Prediction.to(project))
