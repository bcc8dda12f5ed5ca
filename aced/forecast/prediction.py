"""The forecast: one whole path of every series for each posterior draw."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from aced.admissions.choice import MOST_DAYS_AHEAD, FutureAdmissions, days_covered, future_admissions
from aced.errors import InputError
from aced.forecast.anchoring import Anchors, anchor
from aced.forecast.scenario import NO_CHANGE, Scenario, schedule
from aced.inference.posterior import GroupFit, once_per_fit
from aced.inference.window import admissions_by_stage
from aced.model import flow
from aced.paths import Paths
from aced.stored import Stored

DEFAULT_DAYS_AHEAD = 28  # and as far ahead as forecasts were tested
ENTRY_DAYS = 28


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
    values = _paths(fit, outlook, scenario, first_day, model_only)
    return Prediction(dates, ("",), values[None], fit.window.end, _latest_counts(fit), fit, outlook, scenario)


@once_per_fit  # above all for the baseline, which every move of a slider needs again
def _paths(
    fit: GroupFit, outlook: Outlook, scenario: Scenario, first_day: pd.Timestamp, model_only: bool
) -> np.ndarray:
    admissions, counts = run_model(fit, admissions_ahead(fit, outlook), scenario, first_day, at_random=model_only)
    if not model_only:
        counts = anchors_of(fit).apply(counts, (first_day - fit.window.start).days)
    return np.concatenate([np.rint(admissions)[None], counts])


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
            admissions_ahead(fit, shortened)
            return shortened
    return outlook.with_admissions(kind="projected")


def run_model(
    fit: GroupFit, ahead: np.ndarray, scenario: Scenario, first_day: pd.Timestamp, *, at_random: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Admissions and unanchored counts from `first_day` on, with `ahead` (day, draw) admitted after the window."""
    window = fit.window
    past = _unchanged_past(fit, at_random)
    past_admissions = window.table["admissions"].to_numpy(float, copy=True)
    if scenario.first_day(window) <= window.end:
        past = _run_past(fit, scenario, at_random)
        past_admissions[1:] *= schedule(scenario, window.dates[1:], window.end).admissions

    changes = schedule(scenario, pd.date_range(window.end, periods=len(ahead) + 1)[1:], window.end)
    admissions = ahead * changes.admissions[:, None]
    future = flow.run_on(
        fit.posterior,
        past.in_bed,
        _recent_entry_shares(fit)[:, None, None] * admissions,
        fit.rng("future") if at_random else None,
        stay_changes=changes.stays,
        deterioration=changes.deterioration,
        to_continue=False,
    )
    first = (first_day - window.start).days
    earlier = np.repeat(past_admissions[first:, None], fit.posterior.draws, axis=1)
    return np.vstack([earlier, admissions]), np.concatenate([past.counts[:, first:], future.counts], axis=1)


@once_per_fit
def anchors_of(fit: GroupFit) -> Anchors:
    return anchor(_unchanged_past(fit, False).counts, fit.window.table, MOST_DAYS_AHEAD, fit.rng("anchors"))


@once_per_fit
def admissions_ahead(fit: GroupFit, outlook: Outlook) -> np.ndarray:
    return future_admissions(fit.history, outlook.admissions, outlook.days, fit.posterior.draws, fit.rng("admissions"))


def _run_past(fit: GroupFit, scenario: Scenario, at_random: bool) -> flow.Flow:
    changes = schedule(scenario, fit.window.dates[1:], fit.window.end)
    inflow = fit.inflow
    return flow.run(
        fit.posterior,
        inflow._replace(admissions=inflow.admissions * changes.admissions),
        fit.rng("past") if at_random else None,
        first=None if at_random else _first_day(fit),
        stay_changes=changes.stays,
        deterioration=changes.deterioration,
    )


@once_per_fit
def _unchanged_past(fit: GroupFit, at_random: bool) -> flow.Flow:
    return _run_past(fit, NO_CHANGE, at_random)


@once_per_fit
def _first_day(fit: GroupFit) -> flow.Flow:
    return flow.start(fit.posterior, fit.inflow)


@once_per_fit
def _recent_entry_shares(fit: GroupFit) -> np.ndarray:
    """The shares admitted straight to each stage: as of late, or over the whole window if hardly anyone came."""
    entered = admissions_by_stage(fit.window.table)
    recent = entered[:, -ENTRY_DAYS:].sum(axis=1)
    totals = recent if recent.sum() >= ENTRY_DAYS else entered.sum(axis=1)
    return totals / totals.sum()
