"""Every site's standing from its quick forecast, with a sketch of it, and no files: what the Sites page shows."""

import gc
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from joblib import delayed

from aced.batch.names import choose_sites
from aced.batch.plan import Plan, counted_full_at
from aced.batch.ranking import Entry, Ranking, rank
from aced.batch.standing import Standing, standing_of
from aced.batch.task import describe_failure
from aced.charts.sketch import Sketch, sketch_of
from aced.decisions.capacity import Capacity
from aced.forecast.prediction import forecast
from aced.inference.settings import FitSettings
from aced.inference.workers import ALL_CORES, ONE_CORE, Workers
from aced.project.fitting import fit_project
from aced.project.project import Project
from aced.reading.meaning.sites import Site
from aced.reading.read import OpenData

FULL_AT = (100, 92, 85)  # percents of the beds open. All are worked out at once, so that switching costs nothing.
QUICK = Plan(settings=FitSettings(quick=True))


class Glance(NamedTuple):
    standings: dict[int, Standing]  # by FULL_AT; empty if the site failed
    capacities: dict[int, tuple[Capacity, ...]]
    sketches: dict[str, Sketch]  # by kind of bed
    failure: str = ""


class GlanceProgress(NamedTuple):
    share_done: float


@dataclass(frozen=True, eq=False)
class Glances:
    """It fills as `working` runs, and can be read meanwhile."""

    opened: OpenData
    found: dict[Site, Glance] = field(default_factory=dict)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return choose_sites(self.opened)

    @property
    def is_whole(self) -> bool:
        return len(self.found) == len(self.sites)

    def working(self, workers: Workers = ALL_CORES) -> Iterator[GlanceProgress]:
        """Close the generator to stop. Another goes on with the sites that are left."""
        sites = self.sites
        yield GlanceProgress(len(self.found) / len(sites))
        left = [site for site in sites if site not in self.found]
        with workers.parallel() as parallel:
            for start in range(0, len(left), workers.cores):  # a few at a time, so that stopping abandons none
                parallel(delayed(self._look_at)(site) for site in left[start : start + workers.cores])
                gc.collect()  # as in `work_on`
                yield GlanceProgress(len(self.found) / len(sites))

    def ranking(self, full_at: int) -> Ranking:
        found = {site: self.found.get(site, Glance({}, {}, {})) for site in self.sites}
        return rank([Entry(site, "", each.standings.get(full_at), each.failure) for site, each in found.items()])

    def _look_at(self, site: Site) -> None:
        try:
            self.found[site] = _glance_at(fit_project(QUICK.project(self.opened, site), ONE_CORE))
        except Exception as error:  # whatever it is, the other sites go on
            self.found[site] = Glance({}, {}, {}, describe_failure(error))


def _glance_at(project: Project) -> Glance:
    projects = {percent: counted_full_at(project, percent) for percent in FULL_AT}
    standings = {percent: standing_of(each) for percent, each in projects.items()}
    result, pressing = forecast(project.fitted, project.outlook), {each.series for each in standings.values()}
    sketches = {series: sketch_of(result, series) for series in pressing}
    return Glance(standings, {percent: each.capacity for percent, each in projects.items()}, sketches)
