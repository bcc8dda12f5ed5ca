"""The winter plan: the beds that each month needs in several winters, and the schemes that close the gap."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.decisions import bridge
from aced.decisions.bridge import Beds, Cost, Month
from aced.decisions.ladder import usual_of
from aced.errors import InputError
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.forecast.winter.choices import HEIGHTS, PLANNING_WINTERS, FixedPlan, Winter
from aced.forecast.winter.past import Past
from aced.forecast.winter.span import MOST_WEEKS_PLANNED
from aced.forecast.winter.wave import Expected
from aced.intervals import Interval
from aced.phrases import listed
from aced.series import sum_of_outputs
from aced.workflow.answer import Answer

THREE_WINTERS = PLANNING_WINTERS[: len(HEIGHTS)]


class Virus(NamedTuple):
    """A wave beside its past winters."""

    group: str
    series: str  # the kind of bed that `past` counts
    past: Past
    expected: Expected

    def most_alike(self) -> Winter | None:
        likeness = self.past.most_alike()
        return Winter(kind="like", **likeness._asdict()) if likeness else None


class Busiest(NamedTuple):
    patients: Interval  # on the busiest day
    first_day: pd.Timestamp  # of the busiest week
    last_day: pd.Timestamp


class WinterPlan:
    def __init__(self, answer: Answer, weeks: int | None = None) -> None:
        """Without `weeks`, it runs to the end of the coming winter."""
        if weeks is not None and not (isinstance(weeks, int | np.integer) and 1 <= weeks <= MOST_WEEKS_PLANNED):
            raise InputError(f"A winter plan looks 1 to {MOST_WEEKS_PLANNED} whole weeks ahead, and not {weeks}.")
        self.answer, self.choices = answer, answer.request.winter_plan
        self._parts = answer.workings.winter_parts(answer.request.outlook.wave_share)
        self.span = self._parts.span
        days = 7 * weeks if weeks else (self.span.last - self.span.today).days
        self._courses = answer.workings.winter_courses(self._parts, answer.group, self.choices.growth, days)
        self.dates = self._courses.dates
        # All that it says is of these days: the winter's, unless it ends before the winter begins.
        self.days = self.dates[self.dates >= self.span.first] if self.dates[-1] >= self.span.first else self.dates
        self.months = bridge.months_of(self.days)

    # The winters

    @cached_property
    def viruses(self) -> list[Virus]:
        """The largest first. Other patients feel them all, since some come in with a virus instead."""
        parts, own = self._parts, [fit.group for fit in self.answer.fits]
        found = [
            Virus(group, parts.patients[group].series, parts.patients[group].past, wave.expected)
            for group, wave in parts.waves.items()
            if group in own or self.answer.has_others
        ]
        return sorted(found, key=lambda virus: -virus.expected.height)

    @property
    def has_ordinary_patients(self) -> bool:
        return any(group in self._parts.steady_groups for group in self.answer.groups)

    @cached_property
    def past_years(self) -> list[int]:
        """Those that can be replayed."""
        pasts = [virus.past for virus in self.viruses]
        pasts += [each.past for each in self._parts.ordinary.values()] if self.has_ordinary_patients else []
        return sorted({year for past in pasts for year in past.years})

    @cached_property
    def winters(self) -> tuple[Winter, ...]:
        """The five planning winters, and then any like past ones. A saved one may have left the data since."""
        gone = [each for each in self.answer.project.winters if each.year not in (None, *self.past_years)]
        winters = tuple(
            dict.fromkeys([*PLANNING_WINTERS, *(each for each in self.answer.request.winters if each not in gone)])
        )
        for year in (each.year for each in winters if each.year is not None and each.year not in self.past_years):
            names = listed([self.span.name_of(each) for each in self.past_years])
            cure = f"They hold {names}." if names else "Add earlier years."
            raise InputError(f"The data do not hold the winter of {self.span.name_of(year)}. {cure}")
        return winters

    @property
    def planned_for(self) -> Winter:
        """The one whose bridge is drawn."""
        return next((each for each in self.winters if each.key == self.choices.winter), THREE_WINTERS[1])

    def title(self, winter: Winter) -> str:
        return winter.title(self.span)

    def paths(
        self, series: str, winter: Winter, scenario: Scenario = NO_CHANGE, group: str | None = None
    ) -> np.ndarray:
        """(day, draw) on `dates`. A `group` is its part of this plan's winter."""
        completed = self.answer.workings.completed(scenario, self.answer.request.resources)
        own = np.isin(self.answer.site.groups, self.answer.groups if group is None else [group])
        return sum_of_outputs(self._courses.paths(winter, completed)[own].sum(axis=0), series)

    def busiest_by_week(self, series: str, winter: Winter) -> pd.Series:
        """The middle estimate of each whole week's busiest day, by the week's middle."""
        weeks = len(self.dates) // 7
        by_week = self.paths(series, winter)[: 7 * weeks].reshape(weeks, 7, -1)
        return pd.Series(np.median(by_week.max(axis=1), axis=1), self.dates[3 : 7 * weeks : 7])

    def busiest(self, series: str, winter: Winter, scenario: Scenario = NO_CHANGE) -> Busiest:
        """Of the month with the most patients."""
        paths = pd.DataFrame(self.paths(series, winter, scenario), self.dates)
        highest = [Interval.of(paths.loc[month].to_numpy().max(axis=0)) for month in self.months]
        number = int(np.argmax([each.median for each in highest]))
        means = paths.mean(axis=1).rolling(7, center=True, min_periods=1).mean()[self.months[number]]
        week = self.days[np.abs((self.days - self.months[number][int(means.argmax())]).days) <= 3]
        return Busiest(highest[number], week[0], week[-1])

    # The bridge

    @cached_property
    def beds(self) -> dict[str, Beds]:
        """By kind. Those with a capacity come first."""
        answer, beds = self.answer, {}
        for series in sorted(answer.kinds, key=lambda series: not answer.judges(series)):
            capacity = usual_of(answer.capacities, series)
            usual = min(capacity.percent or 100, 100) if capacity else 100
            beds[series] = Beds(series, capacity, dict[str, float](self.choices.targets).get(series, usual))
        return beds

    @cached_property
    def schemes(self) -> tuple[Scenario, ...]:
        """The scenarios that are ticked. A saved one that began too long ago for a forecast is still paid for."""
        saved, asked = self.answer.project.scenarios, self.answer.request.scenarios
        usable = tuple(each for each in saved if not each.is_outrun_by(self.answer.site))
        every = saved if asked == usable else asked
        return tuple(each for each in every if each.name not in self.choices.left_out)

    @cached_property
    def begun(self) -> list[Scenario]:
        """The schemes that start on a day which the data cover."""
        return [each for each in self.schemes if bridge.has_begun(each, self.span.today)]

    @cached_property
    def running(self) -> list[Scenario]:
        """Those whose effect is in the counts already. Their costs go on, and their end widens the gap."""
        return [each for each in self.begun if each.name in self.choices.running or each.is_outrun_by(self.answer.site)]

    @property
    def lacks_the_stay_of_others(self) -> bool:
        """A scheme for other patients must then give it."""
        return (others := self.answer.workings.others) is not None and others.usual_stay is None

    def require_usable(self, scheme: Scenario) -> None:
        """Refuses one that these data cannot follow, by its name."""
        self.paths("hospital", THREE_WINTERS[1], self._to_come(scheme))

    def _to_come(self, scheme: Scenario) -> Scenario:
        return bridge.still_to_come(scheme, self.span.today) if scheme in self.running else scheme

    def bridge(self, series: str, winter: Winter) -> list[Month]:
        return self.bridge_with(series, winter, [self._to_come(each) for each in self.schemes])

    def bridge_with(self, series: str, winter: Winter, schemes: Sequence[Scenario]) -> list[Month]:
        answer, beds = self.answer, self.beds[series]
        if (key := (winter, beds, answer.request.resources, *schemes)) not in self._bridges:
            for scheme in schemes:  # so that a fault is told under the scheme's own name
                answer.workings.completed(scheme, answer.request.resources).by_group(answer.site, self.dates)
            patients = partial(self.paths, series, winter)
            self._bridges[key] = bridge.bridge(patients, self.dates, self.months, beds, schemes)
        return self._bridges[key]

    @cached_property
    def _bridges(self) -> dict[tuple[object, ...], list[Month]]:
        """Shared with every plan of the same winters and schemes, so that a page can be drawn again at once."""
        return self.answer.workings.winter_bridges(self._courses, self.schemes, tuple(self.beds.values()))

    def tightest(self, series: str, winter: Winter) -> Month:
        """The month with the largest gap, before any scheme."""
        return max(self.bridge(series, winter), key=lambda month: month.gap)

    def most_left(self, series: str, winter: Winter) -> Month:
        return max(self.bridge(series, winter), key=lambda month: month.left)

    @cached_property
    def costs(self) -> dict[str, list[Cost]]:
        """By scheme, for each month. They are the same in every winter."""
        resources = self.answer.request.resources
        return {each.name: bridge.costs(each, self.dates, self.months, resources) for each in self.schemes}

    @property
    def kinds_to_open(self) -> tuple[str | None, str | None]:
        """The kinds of bed whose gaps are priced: the widest with a capacity, and the one in critical care."""
        judged = [series for series, beds in self.beds.items() if beds.capacity]
        wide, critical = (
            [each for each in kinds if each in judged] for kinds in (("hospital", "ward"), ("icu", "ventilator"))
        )
        return next(iter(wide), None), next(iter(critical), None)

    def cost_of_the_rest(self, winter: Winter) -> list[Cost]:
        wide, resources = self.kinds_to_open[0], self.answer.request.resources
        left, in_icu = (
            [month.left for month in self.bridge(series, winter)] if series else [0] * len(self.months)
            for series in self.kinds_to_open
        )
        return [
            bridge.cost_of_the_rest(beds + max(icu, 0) * (wide == "ward"), icu, len(month), resources)
            for beds, icu, month in zip(left, in_icu, self.months, strict=True)
        ]

    # Going to plan

    def to_fix(self) -> FixedPlan:
        weeks = len(self.dates) // 7

        def means(series: str, winter: Winter) -> list[float]:
            return (
                self.paths(series, winter)[: 7 * weeks].reshape(weeks, -1).mean(axis=1, dtype=float).round(1).tolist()
            )

        by_kind = {series: [means(series, winter) for winter in THREE_WINTERS] for series in self.beds}
        dates = {"last_day": self.span.today.date(), "since": self.days[0].date(), "until": self.days[-1].date()}
        return FixedPlan.model_validate(dates | {"group": self.answer.group, "weeks": by_kind})
