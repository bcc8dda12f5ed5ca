"""Beds through a whole winter: one course of admissions, run through the site's own stays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aced.admissions.choice import MOST_WEEKS_PLANNED, FutureAdmissions
from aced.admissions.past_winters import past_years, winter_name
from aced.admissions.winters import SEVERITIES, Winter
from aced.errors import InputError
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook, Prediction, choice_for, forecast
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.inference.posterior import GroupFit, once_per_fit
from aced.phrases import listed

THREE_WINTERS = tuple(Winter.model_validate({"kind": kind}) for kind in SEVERITIES)
DRAWS = 250  # of the fit's, since a winter is six times as long as a forecast and several are run at once


@dataclass(frozen=True, eq=False)
class WinterPlan:
    winter: Winter
    title: str
    result: Prediction
    lead: GroupFit  # the virus that peaks highest in a typical winter

    def busiest_by_week(self, series: str) -> pd.Series:
        """The middle estimate of each week's busiest day, by the week's middle."""
        days = self.result.days_ahead().of(series)
        weeks = np.median(days.reshape(-1, 7, days.shape[-1]).max(axis=1), axis=1)
        return pd.Series(weeks, self.result.days_ahead().dates[3::7])

    def peak_days(self, series: str) -> tuple[pd.Timestamp, pd.Timestamp]:
        """The first and last day of the weeks in which half of such winters peak. A past winter has only its own."""
        own = choice_for(self.result.hospital, self.lead, self.result.outlook).winter or self.winter
        course, dates = own.course(self.lead.history), self.result.days_ahead().dates
        weeks, half = self.busiest_by_week(series), pd.Timedelta(days=3)
        peak = weeks.index[int(weeks.argmax())]
        early, late = (
            peak + (course.earliest_peak - course.peak) - half,
            peak + (course.latest_peak - course.peak) + half,
        )
        return max(early, dates[0]), min(late, dates[-1])


def viruses_of(hospital: Hospital) -> list[GroupFit]:
    """The groups that a winter bears on. Other patients feel them all, since they give way."""
    return [fit for fit in hospital.fits or hospital.all_fits if fit.counts.disease != "all"]


def lead_virus(hospital: Hospital) -> GroupFit:
    """Of those with a season, if any has one."""
    viruses = viruses_of(_thinned(hospital.whole).part(hospital.shown))
    if not viruses:
        raise InputError(f"{hospital.site}: a winter plan needs the counts of a virus, such as influenza. Add them.")
    return max(viruses, key=lambda fit: (fit.history.has_calendar, _typical_peak(fit)))


def plan_winters(
    hospital: Hospital, winters: Sequence[Winter], weeks: int = MOST_WEEKS_PLANNED, scenario: Scenario = NO_CHANGE
) -> list[WinterPlan]:
    thinned, lead, plans = _thinned(hospital.whole).part(hospital.shown), lead_virus(hospital), []
    for winter in winters:
        if winter.year is not None and winter.year not in (years := past_years(lead.history)):
            names = listed([winter_name(year, lead.history) for year in years])
            cure = f"They hold {names}." if years else "Add earlier years."
            raise InputError(f"The data do not hold the winter of {winter_name(winter.year, lead.history)}. {cure}")
        outlook = Outlook(days=7 * weeks, admissions=FutureAdmissions(kind="winter", winter=winter))
        plans.append(WinterPlan(winter, winter.title(lead.history), forecast(thinned, outlook, scenario), lead))
    return plans


@once_per_fit
def _typical_peak(fit: GroupFit) -> float:
    return float(Winter().course(fit.history).weeks.max())


@once_per_fit
def _thinned(whole: Hospital) -> Hospital:
    def thinned(fit: GroupFit) -> GroupFit:
        rows = np.linspace(0, fit.posterior.draws - 1, min(DRAWS, fit.posterior.draws)).astype(int)
        return replace(fit, posterior=fit.posterior.take(rows), population=fit.population[rows])

    return replace(whole, all_fits=tuple(map(thinned, whole.all_fits)))
