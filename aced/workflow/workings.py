"""What follows from a fit whatever is asked of it. Answers to the same fit share it, so that a slider is quick."""

from functools import cached_property

import pandas as pd

from aced.decisions.bridge import Month
from aced.decisions.capacity import Capacity
from aced.decisions.remedy import Lever, Remedy, smallest_cut
from aced.decisions.resources import Resources
from aced.forecast.forecaster import Forecaster
from aced.forecast.outlook import Outlook
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.forecast.walls import NO_PLAN, BedPlan
from aced.forecast.winter.courses import Courses
from aced.forecast.winter.parts import Parts
from aced.inference.group_fit import GroupFit
from aced.memo import kept
from aced.notice import Verdict
from aced.paths import Paths
from aced.workflow.request import Request
from aced.workflow.stays import Stays
from aced.workflow.verdict import verdict_on


class Workings(Forecaster):
    @cached_property
    def stays(self) -> dict[str, Stays]:
        return {fit.group: Stays(fit) for fit in self.site.fits}

    @kept
    def stays_of_another(self, fit: GroupFit) -> Stays:
        return Stays(fit)

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_on(self, {group: stays.verdict for group, stays in self.stays.items()})

    @kept
    def winter_parts(self, wave_share: float) -> Parts:
        return Parts(self, wave_share)

    @kept
    def winter_courses(self, parts: Parts, group: str | None, growth: float, days: int) -> Courses:
        return Courses(parts, group, growth, days)

    @kept
    def winter_bridges(self, *made_from: object) -> dict[tuple[object, ...], list[Month]]:
        """For a winter plan to fill."""
        return {}

    def completed(self, scenario: Scenario, resources: Resources) -> Scenario:
        """Where the data measure other patients' stay, a scenario that names none takes that."""
        is_measured = self.others is not None and self.others.usual_stay is not None
        return (resources.model_copy(update={"other_stay_days": None}) if is_measured else resources).completed(
            scenario
        )

    def under(
        self, scenario: Scenario, request: Request, since: pd.Timestamp | None = None, plan: BedPlan = NO_PLAN
    ) -> Paths:
        """From the day after the data, or from `since` or the scenario's start if either is earlier."""
        site = self.site
        first_day = min(scenario.first_day(site.first_day, site.last_day), since or pd.Timestamp.max)
        scenario = self.completed(scenario, request.resources)
        paths = self.paths(request.outlook, scenario, first_day, request.model_only, plan)
        if request.group is None:
            return paths
        return paths.only(request.group, self.observed(request.group).latest if paths.latest else {})

    @kept
    def uncertainty(self, group: str | None, outlook: Outlook, series: str) -> pd.DataFrame:
        paths = self.under(NO_CHANGE, Request(group=group, outlook=outlook))
        return sources_of_uncertainty(self, outlook, paths, series)

    @kept
    def remedies(
        self, request: Request, plan: BedPlan, capacity: Capacity, lever: Lever, start: int, ramp: int
    ) -> tuple[Remedy, ...]:
        """The smallest cut from `start` days ahead, and from a week after it."""

        def paths_if(cut: Scenario) -> Paths:
            return self.under(request.resources.completed(cut), request, None, plan)

        return tuple(
            smallest_cut(paths_if, capacity, request.confidence, lever, day, ramp) for day in (start, start + 7)
        )
