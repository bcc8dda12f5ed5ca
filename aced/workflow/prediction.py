"""The heart of an `Answer`: the paths of one scenario, and the figures about beds that follow from them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.decisions import capacity as beds
from aced.decisions.capacity import Capacity, Risk
from aced.decisions.escalation import Advice, Escalation, advise
from aced.decisions.ladder import Ladder, plan_of, usual_of
from aced.errors import InputError
from aced.forecast.observed import Observed
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.forecast.site_fit import SiteFit, busiest_of
from aced.forecast.walls import BedPlan
from aced.inference.group_fit import GroupFit
from aced.intervals import Interval
from aced.paths import Paths
from aced.series import BEDS, OTHERS
from aced.storage.project import Project
from aced.workflow.request import Request
from aced.workflow.workings import Workings


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """Every risk, peak and number of beds is of the days ahead, wherever its scenario starts."""

    project: Project
    request: Request
    workings: Workings
    scenario: Scenario = NO_CHANGE
    since: pd.Timestamp | None = None  # an earlier day for `course` to begin on
    whole: "Prediction | None" = None  # of which one group is a part: its beds bear on that group too
    unchanged: "Prediction | None" = None  # this request with no scenario, which knows all that no scenario moves

    @classmethod
    def to(cls, project: Project, earlier: "Prediction | None" = None) -> Self:
        """What the project has saved, as far as its fit can go. An `earlier` answer to that fit lends its workings."""
        site = project.fitted
        workings = earlier.workings if earlier and earlier.site is site else Workings(site)
        request = Request(
            outlook=workings.usable(project.outlook),
            scenarios=tuple(each for each in project.scenarios if not each.is_outrun_by(site)),
            capacity=tuple(beds.following(each, site.open_beds) for each in project.capacity),
            escalation=project.escalation,
            resources=project.resources,
            winters=project.winters,
            winter_plan=project.winter_plan,
        )
        return cls(project, request, workings)

    def asking(self, **changes: Any) -> Self:
        """With some fields of the request replaced."""
        return replace(self, request=self.request.changed(**changes), unchanged=None)

    def of(self, group: str | None) -> Self:
        """For one group alone, whose capacity the whole hospital's beds are not."""
        name = self.site.one_of_several(group)
        if name == self.group:
            return self
        return replace(self.asking(group=name, capacity=(), escalation=Escalation()), whole=self.whole or self)

    def under(self, scenario: Scenario, since: pd.Timestamp | None = None) -> Self:
        unchanged = self.unchanged or (
            replace(self, scenario=NO_CHANGE, since=None) if self.scenario.changes or self.since else self
        )
        return replace(self, scenario=scenario, since=since, unchanged=unchanged)

    # Whose patients

    @property
    def site(self) -> SiteFit:
        return self.workings.site

    @property
    def group(self) -> str | None:
        return self.request.group

    @property
    def groups(self) -> tuple[str, ...]:
        return self.site.groups if self.group is None else (self.group,)

    @property
    def fits(self) -> tuple[GroupFit, ...]:
        return tuple(fit for fit in self.site.fits if fit.group in self.groups)

    @property
    def has_others(self) -> bool:
        return OTHERS in self.groups

    @cached_property
    def lead(self) -> GroupFit | None:
        return busiest_of(self.fits)

    @property
    def observed(self) -> Observed:
        return self.workings.observed(self.group)

    def choice_of(self, group: str) -> FutureAdmissions:
        return self.workings.choice_for(group, self.request.outlook)

    # The paths

    @cached_property
    def course(self) -> Paths:
        """With any past days that the scenario changes."""
        return self.workings.under(self.scenario, self.request, self.since, self.bed_plan)

    @cached_property
    def paths(self) -> Paths:
        return self.course.days_ahead()

    @property
    def last_day(self) -> pd.Timestamp:
        """Of the data."""
        return self.site.last_day

    @property
    def until(self) -> pd.Timestamp:
        return self.last_day + pd.Timedelta(days=self.request.outlook.days)

    # Beds

    @cached_property
    def ladder(self) -> Ladder:
        if self.unchanged:
            return self.unchanged.ladder
        escalated = self.site.latest("escalation_beds_open") if self.group is None else None
        return Ladder.of(self.request.capacity, self.request.escalation.steps, escalated or 0, self.last_day.date())

    @cached_property
    def bed_plan(self) -> BedPlan:
        if known := self.whole or self.unchanged:
            return known.bed_plan
        return plan_of(self.capacities, self.site.open_beds, self.last_day.date())

    @cached_property
    def capacities(self) -> tuple[Capacity, ...]:
        """Those that can be judged. Some groups alone must not be set against the beds of all patients."""
        lacks_its_total = self.group is None and self.site.lacks_its_total
        return tuple(
            each for each in self.ladder.capacities if each.series in self.observed.series and not lacks_its_total
        )

    def judges(self, series: str) -> bool:
        return any(each.series == series for each in self.capacities)

    @property
    def counted_beds(self) -> list[str]:
        return [series for series in BEDS if series in self.observed.measured]

    @property
    def kinds(self) -> list[str]:
        """The kinds of bed to speak of: those that are counted or have a capacity."""
        return list(dict.fromkeys([*self.counted_beds, *(each.series for each in self.capacities)])) or ["hospital"]

    @cached_property
    def risks(self) -> tuple[Risk, ...]:
        return tuple(map(self.risk_of, self.capacities))

    def risk_of(self, capacity: Capacity) -> Risk:
        return beds.assess(self.paths, capacity)

    @cached_property
    def pressing(self) -> dict[str | None, Capacity]:
        """By kind of bed, and under None of all. It is chosen with no change, so that every scenario has the same."""
        if self.scenario.changes:
            return (self.unchanged or self.under(NO_CHANGE)).pressing
        risks = self.risks
        by_kind = {kind: [each for each in risks if kind in (None, each.capacity.series)] for kind in (None, *BEDS)}
        return {kind: max(own, key=lambda risk: risk.urgency).capacity for kind, own in by_kind.items() if own}

    def risk(self, series: str | None = None) -> Risk | None:
        """Of passing the most pressing capacity of this kind of bed, or of any kind."""
        return next((risk for risk in self.risks if risk.capacity == self.pressing.get(series)), None)

    @property
    def lead_series(self) -> str:
        """The kind of bed that the headline is about."""
        return risk.capacity.series if (risk := self.risk()) else self.kinds[0]

    def beds_on(self, capacity: Capacity) -> pd.Series:
        """By each date of `course`, with any beds that the scenario opens."""
        return pd.Series(beds.beds_on(self.course, capacity), self.course.dates)

    def beds_to_add(self, capacity: Capacity) -> int:
        return beds.beds_to_add(self.paths, capacity, self.request.confidence)

    def beds_enough(self, series: str) -> int:
        return beds.beds_enough(self.paths, series, self.request.confidence)

    def beds_to_have(self, series: str) -> int:
        """Enough beds, and enough more to keep to any target of how full they are."""
        risk, patients = self.risk(series), self.beds_enough(series)
        return risk.capacity.beds_for(patients) if risk else patients

    def beds_open(self, capacity: Capacity) -> pd.Series:
        """By each day ahead: the beds of which this capacity is a share."""
        return pd.Series(beds.beds_open_on(self.paths, capacity), self.paths.dates)

    def fullest(self, capacity: Capacity) -> Interval:
        """The busiest day's patients, as a share of that day's beds open."""
        return Interval.of(beds.fullness(self.paths, capacity).max(axis=0))

    def busiest_date(self, series: str) -> pd.Timestamp:
        """Where the middle estimate is highest. The mean decides between equals."""
        draws = self.paths.of(series)
        return self.paths.dates[np.lexsort((draws.mean(axis=1), np.median(draws, axis=1)))[-1]]

    def most_put_off(self, series: str = "hospital") -> Interval | None:
        """The most who wait or are put off on any one day, for want of such a bed."""
        put_off = self.paths.put_off(series)
        return None if put_off is None else Interval.of(put_off.max(axis=0))

    def icu_among(self, capacity: Capacity) -> int:
        """Of all the beds to add, those in ICU: by its own capacity, or else beyond its patients of today."""
        if capacity.series != "hospital" or "icu" not in self.observed.latest:
            return 0
        risk = self.risk("icu")
        more = self.beds_to_add(risk.capacity) if risk else self.beds_enough("icu") - self.observed.latest["icu"][1]
        return min(max(round(more), 0), self.beds_to_add(capacity))

    def nurses_to_add(self, capacity: Capacity) -> int:
        """On each shift, for the beds to add."""
        return self.request.resources.nurses_for(capacity.series, self.beds_to_add(capacity), self.icu_among(capacity))

    @cached_property
    def advice(self) -> list[Advice]:
        """For each step whose kind of bed has a capacity, kind by kind."""
        advised = self.project.earlier.advised if self.project.earlier else ()
        return [
            each
            for kind, capacity in self.pressing.items()
            if kind
            for each in advise(self.paths, capacity, self.ladder.steps, self.request.escalation, advised)
        ]

    def beds_beyond_the_steps(self, series: str) -> int:
        """Of the beds to add, those that the steps on call cannot give. 0 where no step is on call."""
        on_call = [each.step.beds for each in self.advice if each.step.series == series and each.is_on_call]
        return max(self.beds_to_add(self.pressing[series]) - sum(on_call), 0) if on_call else 0

    def refuse_impossible_steps(self) -> None:
        """For steps as they are entered. Saved ones stay, whatever becomes of the beds."""
        for series in dict.fromkeys(step.series for step in self.request.escalation.steps):
            opened = sum(step.beds for step in self.request.escalation.steps if step.is_open and step.series == series)
            if (usual := usual_of(self.capacities, series)) and opened:
                beds_open = usual.open_on(pd.DatetimeIndex([self.last_day]))[0]
                if opened >= beds_open:
                    raise InputError(
                        f"The steps that are open now have {opened:,} beds, but they must be a part of the "
                        f"{beds_open:,.0f} that are open in all. Check their beds, or the capacity."
                    )

    def earlier_lines(self, capacity: Capacity) -> pd.Series | None:
        """By date, where a share of the beds open stood on the days that they were counted."""
        counted = self.site.open_by_date.get(capacity.series)
        if counted is None or capacity.percent is None:
            return None
        return pd.Series(capacity.patients_in(counted.to_numpy()), counted.index)

    def busiest(self, series: str) -> Interval:
        """The most patients on any one day."""
        return Interval.of(self.paths.of(series).max(axis=0))

    def at_the_end(self, series: str, days: int = 1) -> Interval:
        """The last day's patients, or the total of the last few days."""
        return Interval.of(self.paths.of(series)[-days:].sum(axis=0))

    def peak_date(self, series: str) -> pd.Timestamp | None:
        """Only where admissions were given a course that turns."""
        can_tell = self.lead and self.choice_of(self.lead.group).can_name_a_peak
        return beds.peak_date(self.paths, series) if can_tell else None
