"""The forecast: one whole path of every series for each posterior draw."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

import pandas as pd
from pydantic import Field

from aced.admissions.choice import MOST_DAYS_AHEAD, FutureAdmissions, days_covered
from aced.errors import InputError
from aced.forecast.pathway import admissions_ahead, group_paths
from aced.forecast.scenario import NO_CHANGE, Scenario
from aced.inference.posterior import GroupFit, once_per_fit
from aced.paths import Paths
from aced.stored import Stored

DEFAULT_DAYS_AHEAD = 28  # and as far ahead as forecasts were tested


class Outlook(Stored):
    """How far ahead to look, and with which admissions."""

    days: Annotated[int, Field(ge=1, le=MOST_DAYS_AHEAD)] = DEFAULT_DAYS_AHEAD
    admissions: FutureAdmissions = FutureAdmissions()

    def with_admissions(self, **changes: object) -> "Outlook":
        return Outlook(days=self.days, admissions=FutureAdmissions.model_validate(dict(self.admissions) | changes))


DEFAULT_OUTLOOK = Outlook()


@dataclass(frozen=True, eq=False)
class Prediction(Paths):
    """Paths, with what they were made from."""

    fit: GroupFit
    outlook: Outlook
    scenario: Scenario


@once_per_fit
def _latest_counts(fit: GroupFit) -> dict[str, tuple[pd.Timestamp, float]]:
    fitted = fit.observed.loc[fit.window.start : fit.window.end]
    counted = {name: fitted[name].dropna() for name in fitted.columns}
    return {name: (counts.index[-1], float(counts.iloc[-1])) for name, counts in counted.items() if len(counts)}


def forecast(
    fit: GroupFit,
    outlook: Outlook = DEFAULT_OUTLOOK,
    scenario: Scenario = NO_CHANGE,
    *,
    model_only: bool = False,
    since: pd.Timestamp | None = None,
) -> Prediction:
    """From the day after the last fitted one, or from `since` or the scenario's start if either is earlier."""
    first_day = min(scenario.first_day(fit.window), since or pd.Timestamp.max)
    dates = pd.date_range(first_day, fit.window.end + pd.Timedelta(days=outlook.days), name="date")
    values = group_paths(fit, outlook.admissions, scenario, first_day, dates[-1], model_only)
    return Prediction(dates, ("",), values[None], fit.window.end, _latest_counts(fit), fit, outlook, scenario)


def forecast_all(
    fit: GroupFit, outlook: Outlook, scenarios: Sequence[Scenario], *, model_only: bool = False
) -> list[Prediction]:
    """The baseline and then each scenario, all over the same days."""
    every = [NO_CHANGE, *scenarios]
    since = min(scenario.first_day(fit.window) for scenario in every)
    return [forecast(fit, outlook, scenario, model_only=model_only, since=since) for scenario in every]


def usable_outlook(fit: GroupFit, outlook: Outlook) -> Outlook:
    """A saved choice as far as this fit can go with it: a table may end early, or be outrun by newer data."""
    days = min(days_covered(fit.history, outlook.admissions), outlook.days)
    with suppress(InputError):
        if days >= 1:
            shortened = outlook.model_copy(update={"days": days})
            admissions_ahead(fit, outlook.admissions, days)
            return shortened
    return outlook.with_admissions(kind="projected")
