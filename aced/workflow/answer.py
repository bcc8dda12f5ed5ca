"""All that follows from a fit and a request. Each part is worked out when first asked for, and then kept."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, cast

import numpy as np
import pandas as pd

from aced.admissions.supplied import AdmissionsTable
from aced.admissions.trend import RISING, default_ceiling, weekly_growth
from aced.decisions.capacity import Capacity
from aced.decisions.escalation import Escalation
from aced.decisions.impact import Impact
from aced.decisions.remedy import CUTS, Lever, Remedy
from aced.decisions.resources import Bill, Needs, bill, needs, to_price
from aced.decisions.tracking import Tracking
from aced.errors import InputError
from aced.forecast.changes import Change
from aced.forecast.outlook import Outlook
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.inference.group_fit import GroupFit
from aced.intervals import Interval
from aced.notice import Notice, Verdict
from aced.series import CENSUS, OTHERS, PLANNED
from aced.workflow import notices
from aced.workflow.figures import FIGURES, Figure
from aced.workflow.news import News, news_of
from aced.workflow.prediction import Prediction
from aced.workflow.stays import Stays
from aced.workflow.track_records import Checked


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Prediction):
    """Get one with `Answer.to(project)`. `asking`, `of` and `under` give others, which share its workings."""

    def figures(self, series: str) -> dict[Figure, float | Interval]:
        """The main figures about one kind of bed, as every output lists them."""
        return {figure: value for figure in FIGURES if (value := figure.of(self, series)) is not None}

    @cached_property
    def weeks(self) -> list[Needs]:
        """For each seven days ahead. The last week may be short."""
        return [self._needs(slice(first, first + 7)) for first in range(0, self.request.outlook.days, 7)]

    @cached_property
    def all_weeks(self) -> Needs:
        """The most of any week at one time, and the weeks' shifts added up."""
        return replace(self._needs(slice(None)), shifts=sum(week.shifts for week in self.weeks))

    def _needs(self, days: slice) -> Needs:
        targets = {kind: capacity for kind, capacity in self.pressing.items() if kind}
        return needs(self.paths, days, self.capacities, targets, self.request.resources, self.request.confidence)

    def chances_of_a_rise_and_a_fall(self, series: str) -> tuple[float, float] | None:
        """From the latest count to the last day; for a flow, from week to week."""
        if (latest := self.observed.latest.get(series)) is None:
            return None
        now, end = latest[1], self.paths.of(series)[-1]
        if series not in CENSUS:
            if (week := self.observed.total_to(latest[0], series)) is None:
                return None
            now, end = week / 7, self.paths.of(series)[-7:].mean(axis=0)
        return float(np.mean(end > now)), float(np.mean(end < now))

    def uncertainty(self, series: str) -> pd.DataFrame:
        return self.workings.uncertainty(self.group, self.request.outlook, series)

    # Admissions

    @property
    def reasons(self) -> dict[str, str]:
        """Why each group's admissions go as they do in these paths. The busiest group comes first."""
        fits = sorted(self.fits, key=lambda fit: fit is not self.lead)
        return {fit.group: self.workings.admissions(fit.group, self.request.outlook).reason for fit in fits}

    @property
    def has_chosen_admissions(self) -> bool:
        return any(self.choice_of(fit.group).kind != "projected" for fit in self.fits)

    def require_usable(self, table: AdmissionsTable, days: int) -> None:
        """Refuse a table that lacks any day from the data's end to its own, or to `days` ahead."""
        days = max(min(days, (table.last_date - self.last_day.date()).days), 1)
        for fit in self.fits:
            self.workings.admissions(
                fit.group, Outlook(days=days).with_admissions(fit.group, kind="table", table=table)
            )

    @cached_property
    def present_growth(self) -> float:
        """Of the busiest group's admissions: 0.2 is +20% a week."""
        return weekly_growth(self.lead.history) if self.lead else 0

    @property
    def usual_ceiling(self) -> float | None:
        return default_ceiling(self.lead.history) if self.lead else None

    @cached_property
    def if_growth_continues(self) -> Self | None:
        """The worse case, where admissions are rising and their projection lets that fade."""
        lead, outlook = self.lead, self.request.outlook
        if not (
            lead and lead.is_wave and self.choice_of(lead.group).kind == "projected" and self.present_growth > RISING
        ):
            return None
        for fit in (fit for fit in self.site.waves if self.choice_of(fit.group).kind == "projected"):
            outlook = outlook.with_admissions(fit.group, kind="continues")
        return self.asking(outlook=outlook)

    # What if

    @cached_property
    def scenarios(self) -> tuple[Self, ...]:
        """An answer for each scenario of the request."""
        return tuple(map(self.under, self.request.scenarios))

    @property
    def scenarios_within_reach(self) -> tuple[Scenario, ...]:
        """Of the request's, those that start before the forecast ends. The rest bear only on the winter plan."""
        starts = {each: [change.first_day(self.last_day) for change in each.changes] for each in self.request.scenarios}
        return tuple(each for each, days in starts.items() if min(days, default=self.until) <= self.until)

    def tried(self, name: str, draft: Sequence[Change]) -> Scenario:
        """The sliders that were moved, with any share or stay that the user gave for patients whom the data lack."""
        moved = Scenario(name=name, changes=tuple(change for change in draft if not change.changes_nothing))
        unneeded = dict.fromkeys(("planned_share", "planned_stay_days") if PLANNED in self.site.groups else ())
        return self.request.resources.model_copy(update=unneeded).completed(moved)

    @cached_property
    def baseline(self) -> Self:
        """With no change, over the same days as this scenario."""
        if self.unchanged and self.course.dates[0] > self.last_day:
            return cast(Self, self.unchanged)
        return self.under(NO_CHANGE, self.course.dates[0])

    def side_by_side(self) -> list[Self]:
        """No change and then each scenario, with courses that all begin on the earliest of their days."""
        since = min(each.course.dates[0] for each in (self, *self.scenarios))
        return [
            each if each.course.dates[0] == since else each.under(each.scenario, since)
            for each in (self, *self.scenarios)
        ]

    @cached_property
    def impact(self) -> Impact:
        return Impact(self.baseline.course, self.course)

    @cached_property
    def bill(self) -> Bill:
        priced = (
            self if (cheaper := to_price(self.scenario)) == self.scenario else self.under(cheaper, self.course.dates[0])
        )
        course = priced.course if cheaper.changes else self.baseline.course
        return bill(self.impact, Impact(self.baseline.course, course), self.scenario, self.request.resources)

    @cached_property
    def levers(self) -> dict[Lever, tuple[str, ...]]:
        """The cuts that bear on these patients, each with the fields of `Resources` that it cannot do without."""
        levers: dict[Lever, tuple[str, ...]] = dict.fromkeys(
            ("admissions", "recovery", "stays") if self.fits else (), ()
        )
        if PLANNED in self.groups or self.has_others:
            levers["planned"] = () if PLANNED in self.groups else ("planned_share", "planned_stay_days")
        if self.has_others and self.workings.others:
            levers["discharge"] = () if self.workings.others.usual_stay else ("other_stay_days",)
        return levers

    def lacks(self, lever: Lever) -> bool:
        """Whether the user must still say something before this cut can be tried."""
        return not all(getattr(self.request.resources, name) for name in self.levers.get(lever, ()))

    def remedies(
        self, capacity: Capacity, start: int = 1, ramp: int = 0, levers: Collection[Lever] = tuple(CUTS)
    ) -> list[tuple[Remedy, ...]]:
        """For each lever that can be tried, the smallest cut from `start` days ahead and from a week after that."""
        request = self.request.changed(scenarios=(), capacity=(), escalation=Escalation())
        usable = [lever for lever in self.levers if lever in levers and not self.lacks(lever)]
        return [self.workings.remedies(request, self.bed_plan, capacity, lever, start, ramp) for lever in usable]

    @property
    def has_calendar(self) -> bool:
        """Whether it matters where the site is: for the seasons of a virus, or the holidays of ordinary patients."""
        return self.has_others or any(not fit.is_wave or fit.history.seasonal_disease != "other" for fit in self.fits)

    @property
    def has_a_winter(self) -> bool:
        """Whether the calendar bears on these patients, so that a briefing should plan for it."""
        has_a_season = self.has_others or any(fit.history.has_calendar for fit in self.fits)
        return has_a_season and self.site.given[0].season != "none"

    def tracking(self, series: str) -> Tracking | None:
        """The counts against the winter plan that was fixed for these patients, if there is one."""
        fixed, counts = self.request.winter_plan.fixed, self.observed.of(series)
        if fixed is None or fixed.group != self.group or series not in fixed.weeks:
            return None
        return Tracking(fixed, series, counts.reindex(pd.date_range(counts.index[0], self.last_day)))

    # How far to trust it

    @property
    def verdict(self) -> Verdict:
        """The same whichever group is asked about."""
        return self.workings.verdict

    @cached_property
    def data_notices(self) -> list[Notice]:
        """Those that hold for anything that is made from these patients' counts."""
        return [notice for find in notices.ABOUT_THE_DATA for notice in find(self)]

    @cached_property
    def notices(self) -> list[Notice]:
        return [*(notice for find in notices.ABOUT_THE_FORECAST for notice in find(self)), *self.data_notices]

    def news(self, series: str) -> News | None:
        """What changed at the latest update."""
        return news_of(self, self.project.earlier, series) if self.project.earlier and self.group is None else None

    @property
    def checked(self) -> Checked:
        """Other patients are forecast from all patients, so the whole's record is theirs too."""
        return Checked(self.project, None if self.group == OTHERS else self.group)

    def stays(self, fit: GroupFit | None = None) -> Stays:
        """Of the busiest of these groups, or of any fit that is given."""
        if (fit := fit or self.lead) is None:
            raise InputError(
                f"{self.site.name}: no stays are learned for other patients. Choose a group such as a virus."
            )
        return self.workings.stays[fit.group] if fit in self.site.fits else self.workings.stays_of_another(fit)
