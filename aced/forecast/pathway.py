"""One group's paths: its future admissions, run through its fit and anchored to its counts."""

import numpy as np
import pandas as pd

from aced.admissions.choice import MOST_DAYS_AHEAD, MOST_WEEKS_PLANNED, FutureAdmissions
from aced.forecast.ahead import admission_factors, admissions_ahead
from aced.forecast.anchoring import Anchors, anchor
from aced.forecast.growth import with_growth
from aced.forecast.misfit import USUAL_ANCHORING, AnchorSettings
from aced.forecast.scenario import NO_CHANGE, Scenario, schedule
from aced.inference.learning import entry_shares
from aced.inference.posterior import GroupFit, once_per_fit
from aced.inference.window import admissions_by_stage
from aced.model import flow
from aced.model.outcomes import routes
from aced.series import EXITS

ENTRY_DAYS = 28
MOST_DAYS_BEHIND = 28  # by which one group's counts may end before another's
WINTER_ANCHORING = AnchorSettings(days_of_drift=28)  # six months of drift would drown the winters' differences
STEADY_ANCHORING = AnchorSettings(drift_days=40, usual_drift_step=0.006)
# Without a fit, assumed stays can be far out. The gap to the counts then opens fast, and neither fades nor wanders.
UNFITTED_STEADY_ANCHORING = AnchorSettings(drift_days=200_000, days_of_drift=2)


@once_per_fit  # above all for the baseline, which every move of a slider needs again
def group_paths(
    fit: GroupFit,
    choice: FutureAdmissions,
    scenario: Scenario,
    first_day: pd.Timestamp,
    last_day: pd.Timestamp,
    model_only: bool = False,
) -> np.ndarray:
    """(series, day, draw) as in `Paths`, from any day of the window on. The scenario's changes have dates."""
    start, days = min(first_day, fit.window.end), (last_day - fit.window.end).days
    ahead = with_growth(fit, admissions_ahead(fit, choice, days), choice, scenario)
    admissions, expected = run_model(fit, ahead, scenario, start, at_random=model_only)
    deaths_to_come = admissions * _death_share(fit, scenario, pd.date_range(start, last_day))
    counts, admissions = expected, np.rint(admissions)
    if not model_only:
        anchors = anchors_of(fit, choice)
        counts = anchors.apply(expected, (start - fit.window.start).days)
        counts[3:, -days:] = _exits_that_add_up(
            fit, anchors.rounding, admissions[-days:], counts[:, -days - 1 :], expected[3:, -days:]
        )
    return np.concatenate([admissions[None], counts, deaths_to_come[None]])[:, (first_day - start).days :]


def _death_share(fit: GroupFit, scenario: Scenario, dates: pd.DatetimeIndex) -> np.ndarray:
    """(day, draw): of those admitted on each day, the share who will die. No change of stay can move it."""
    posterior, entry = fit.posterior, _recent_entry_shares(fit)
    factors, of_day = np.unique(schedule(scenario, dates, fit.window.end).deterioration, axis=0, return_inverse=True)
    recovery_chances = [1 - np.minimum((1 - posterior.recovery_chance) * each, 1) for each in factors]
    shares = [routes(each, posterior.death_chance, tuple(entry)).die.sum(axis=0) for each in recovery_chances]
    return np.array(shares)[of_day]


def _exits_that_add_up(
    fit: GroupFit, rounding: np.ndarray, admissions: np.ndarray, counts: np.ndarray, expected: np.ndarray
) -> np.ndarray:
    """Deaths and discharges. One that the data do not count follows from the admissions and the beds.

    `counts` begin a day before the others.
    """
    deaths, discharges = counts[3:, 1:]
    has_deaths, has_discharges = map(fit.window.measures, EXITS)
    if has_deaths and has_discharges:
        return counts[3:, 1:]
    in_bed = counts[:3].sum(axis=0)
    left = admissions.cumsum(axis=0) - (in_bed[1:] - in_bed[0])
    if not has_deaths:
        share = expected[0].cumsum(axis=0) / np.maximum(expected.sum(axis=0).cumsum(axis=0), 1e-9)
        deaths = _daily(np.floor(share * left + rounding))
    return np.array([deaths, discharges if has_discharges else _daily(left - deaths.cumsum(axis=0))])


def _daily(running_total: np.ndarray) -> np.ndarray:
    """A census that jumps would have patients come back, so the total is kept from falling."""
    return np.diff(np.maximum.accumulate(np.maximum(running_total, 0)), axis=0, prepend=0)


def run_model(
    fit: GroupFit, ahead: np.ndarray, scenario: Scenario, first_day: pd.Timestamp, *, at_random: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Admissions and unanchored counts from `first_day` on, with `ahead` (day, draw) admitted after the window."""
    window = fit.window
    past = _unchanged_past(fit, at_random)
    past_admissions = window.table[["admissions"]].to_numpy(float) * admission_factors(fit)
    if any(change.first_day(window.end) <= window.end for change in scenario.changes):
        past = _run_past(fit, scenario, at_random)
        past_admissions[1:] *= schedule(scenario, window.dates[1:], window.end).admissions[:, None]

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
    earlier = past_admissions[first:] * np.ones(fit.posterior.draws)
    return np.vstack([earlier, admissions]), np.concatenate([past.counts[:, first:], future.counts], axis=1)


def anchors_of(fit: GroupFit, choice: FutureAdmissions | None = None) -> Anchors:
    """Always drawn for the longest forecast, so that a day's numbers do not depend on how many were asked for."""
    return _anchors(fit, fit.counts.disease == "all", choice is not None and choice.kind == "winter")


@once_per_fit
def _anchors(fit: GroupFit, is_steady: bool, is_winter: bool) -> Anchors:
    expected, window = _unchanged_past(fit, False).counts, fit.window
    # Ordinary patients come and stay much alike from month to month, which patients with a virus do not.
    steady = UNFITTED_STEADY_ANCHORING if fit.settings.quick else STEADY_ANCHORING
    settings = steady if is_steady else WINTER_ANCHORING if is_winter else USUAL_ANCHORING
    days = MOST_DAYS_BEHIND + (7 * MOST_WEEKS_PLANNED if is_steady or is_winter else MOST_DAYS_AHEAD)
    return anchor(expected, window.table, days, fit.rng("anchors"), settings, spans=window.spans)


def _run_past(fit: GroupFit, scenario: Scenario, at_random: bool) -> flow.Flow:
    changes = schedule(scenario, fit.window.dates[1:], fit.window.end)
    inflow = fit.inflow_of(fit.posterior)
    return flow.run(
        fit.posterior,
        inflow._replace(admissions=inflow.admissions * changes.admissions[:, None]),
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
    return recent / recent.sum() if recent.sum() >= ENTRY_DAYS else np.array(entry_shares(fit.window))
