"""Beds through a whole winter: each of several courses of admissions, run through the site's own stays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.past_winters import winter_name, winters_by_week
from aced.admissions.winters import SEVERITIES, Winter, following, highest_week
from aced.decisions.capacity import Capacity
from aced.errors import InputError
from aced.forecast.outlook import Outlook
from aced.forecast.pathway import Pathway
from aced.inference.group_fit import GroupFit
from aced.intervals import Interval
from aced.phrases import listed
from aced.workflow.prediction import Prediction

THREE_WINTERS = tuple(Winter.model_validate({"kind": kind}) for kind in SEVERITIES)


class Virus:
    """A wave beside its past winters."""

    def __init__(self, pathway: Pathway) -> None:
        self.fit, self.history, self.past_years = pathway.fit, pathway.fit.history, pathway.arrivals.past_years
        self.typical_peak = pathway.arrivals.typical_peak

    def name_of(self, year: int) -> str:
        return winter_name(year, self.history)

    def by_week(self) -> pd.DataFrame:
        return winters_by_week(self.history)

    def most_alike(self) -> Winter | None:
        return following(self.history)

    def highest_week(self) -> Interval | None:
        """Of admissions, in the weeks ahead."""
        return (
            highest_week(self.history) if self.fit.window.measures("admissions") and self.history.has_calendar else None
        )


@dataclass(frozen=True, eq=False)
class WinterCase:
    winter: Winter
    answer: Prediction
    lead: Virus

    @property
    def title(self) -> str:
        return self.winter.title(self.lead.history)

    def busiest_by_week(self, series: str) -> pd.Series:
        """The middle estimate of each week's busiest day, by the week's middle."""
        paths = self.answer.paths
        by_week = paths.of(series).reshape(len(paths.dates) // 7, 7, -1)
        return pd.Series(np.median(by_week.max(axis=1), axis=1), paths.dates[3::7])

    def peak_days(self, series: str) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The first and last day of the weeks in which half of such winters peak. A past winter has only its own."""
        course, dates = self.winter.course(self.lead.history), self.answer.paths.dates
        weeks, half_a_week = self.busiest_by_week(series), pd.Timedelta(days=3)
        lag = weeks.index[int(weeks.argmax())] - course.peak
        return max(course.earliest_peak + lag - half_a_week, dates[0]), min(
            course.latest_peak + lag + half_a_week, dates[-1]
        )


def viruses_of(answer: Prediction) -> list[GroupFit]:
    """The groups that a winter bears on. Other patients feel them all, since some come in with a virus instead."""
    return [fit for fit in answer.fits or answer.site.fits if fit.is_wave]


class WinterPlan:
    def __init__(self, answer: Prediction, weeks: int) -> None:
        self.answer, self.weeks = replace(answer, workings=answer.workings.thinned, unchanged=None), weeks
        self.viruses = [Virus(self.answer.workings.pathways[fit.group]) for fit in viruses_of(answer)]
        if not self.viruses:
            raise InputError(
                f"{answer.site.name}: a winter plan needs the counts of a virus, such as influenza. Add them."
            )
        # The virus with the highest typical peak. Seasonal viruses come first.
        self.lead = max(self.viruses, key=lambda virus: (virus.history.has_calendar, virus.typical_peak))

    @cached_property
    def cases(self) -> list[WinterCase]:
        """The mild, the typical and the severe, and then any others. A saved one may have left the data since."""
        gone = [each for each in self.answer.project.winters if each.year not in self.lead.past_years]
        others = [each for each in self.answer.request.winters if each not in gone]
        return list(map(self._case, dict.fromkeys([*THREE_WINTERS, *others])))

    @property
    def kinds(self) -> list[str]:
        """Of bed. Those with a capacity come first."""
        return list(dict.fromkeys([*(each.series for each in self.answer.capacities), *self.answer.kinds]))

    def capacity(self, series: str) -> Capacity | None:
        """The fewest beds of this kind."""
        own = [each for each in self.answer.capacities if each.series == series]
        return min(own, key=lambda each: each.beds, default=None)

    def _case(self, winter: Winter) -> WinterCase:
        if winter.year not in (None, *self.lead.past_years):
            names = listed([self.lead.name_of(year) for year in self.lead.past_years])
            cure = f"They hold {names}." if names else "Add earlier years."
            raise InputError(f"The data do not hold the winter of {self.lead.name_of(winter.year or 0)}. {cure}")
        admissions, share = FutureAdmissions(kind="winter", winter=winter), self.answer.request.outlook.wave_share
        outlook = Outlook(days=7 * self.weeks, admissions=admissions, wave_share=share)
        return WinterCase(winter, self.answer.asking(outlook=outlook), self.lead)
