"""One group's paths: its future admissions, run through its fit and anchored to its counts."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import MOST_DAYS_AHEAD, FutureAdmissions
from aced.forecast.anchoring import Anchors, anchor
from aced.forecast.arrivals import Arrivals
from aced.forecast.changes import Change, schedule_of
from aced.forecast.misfit import USUAL_ANCHORING, AnchorSettings
from aced.inference.group_fit import GroupFit
from aced.inference.learning import entry_shares
from aced.inference.window import admissions_by_stage
from aced.memo import kept
from aced.model import flow
from aced.model.outcomes import routes
from aced.series import EXITS, STAGES

ENTRY_DAYS = 28
OUT_OF_SEASON_GAP_DAYS = 56  # summer's beds per admission say little about those of the next wave
MOST_DAYS_BEHIND = 28  # by which one group's counts may end before another's
STEADY_ANCHORING = AnchorSettings(drift_days=40, usual_drift_step=0.006)
# Without a fit, assumed stays can be far out. The gap to the counts then opens fast, and neither fades nor wanders.
UNFITTED_STEADY_ANCHORING = AnchorSettings(drift_days=200_000, days_of_drift=2)
IN_BED, LEAVING = slice(len(STAGES)), slice(len(STAGES), None)  # of the model's outputs
Changes = tuple[Change, ...]  # with their starts as dates


class Pathway:
    def __init__(self, fit: GroupFit) -> None:
        self.fit, self.arrivals = fit, Arrivals(fit)

    @kept  # above all for the baseline, which every move of a slider needs again
    def paths(
        self,
        choice: FutureAdmissions,
        changes: Changes,
        first_day: pd.Timestamp,
        last_day: pd.Timestamp,
        model_only: bool,
    ) -> np.ndarray:
        """(series, day, draw) as in `Paths`, from any day of the window on."""
        window = self.fit.window
        start, days = min(first_day, window.end), (last_day - window.end).days
        schedule = schedule_of(changes, pd.date_range(start, last_day))
        ahead = self.arrivals.grown(choice, self.arrivals.ahead(choice, days).paths, schedule.growths)
        admissions, expected = self.run(ahead, changes, start, at_random=model_only)
        deaths_to_come = admissions * self._death_share(schedule.deterioration)
        counts, after_window = expected, slice(-days, None)
        # Rounded as they add up, so that a small change to small numbers is not lost.
        so_far = np.rint(admissions[after_window].cumsum(axis=0))
        admissions = np.vstack([np.rint(admissions[:-days]), np.diff(so_far, axis=0, prepend=0)])
        if not model_only:
            anchors = self.anchors
            counts = anchors.apply(expected, (start - window.start).days)
            in_bed = counts[IN_BED].sum(axis=0)
            gained = in_bed[after_window] - in_bed[-days - 1]
            counts[LEAVING, after_window] = self._exits_that_add_up(
                counts[LEAVING, after_window],
                expected[LEAVING, after_window],
                left=admissions[after_window].cumsum(axis=0) - gained,
                rounding=anchors.rounding,
            )
        return np.concatenate([admissions[None], counts, deaths_to_come[None]])[:, (first_day - start).days :]

    def run(
        self, ahead: np.ndarray, changes: Changes, first_day: pd.Timestamp, *, at_random: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """Admissions and unanchored counts from `first_day` on, with `ahead` (day, draw) admitted after the window."""
        fit, window = self.fit, self.fit.window
        past = self._unchanged_past(at_random)
        past_admissions = self._counted_admissions * self.arrivals.factors
        if any(change.first_day(window.end) <= window.end for change in changes):
            past = self._run_past(changes, at_random)
            past_admissions[1:] = schedule_of(changes, window.dates[1:]).admitted(past_admissions[1:])
        schedule = schedule_of(changes, pd.date_range(window.end, periods=len(ahead) + 1)[1:])
        admissions = schedule.admitted(ahead)
        future = flow.run_on(
            fit.posterior,
            past.in_bed,
            self._entry_shares[:, None, None] * admissions,
            fit.rng("future") if at_random else None,
            stay_changes=tuple(schedule.stays),
            deterioration=schedule.deterioration,
            to_continue=False,
        )
        first = (first_day - window.start).days
        earlier = past_admissions[first:] * np.ones(fit.posterior.draws)
        return np.vstack([earlier, admissions]), np.concatenate([past.counts[:, first:], future.counts], axis=1)

    @cached_property
    def anchors(self) -> Anchors:
        """Always drawn for the longest forecast, so that a day's numbers do not depend on how many were asked for."""
        fit = self.fit
        if not fit.is_wave:  # ordinary patients come and stay much alike from month to month
            settings = UNFITTED_STEADY_ANCHORING if fit.settings.quick else STEADY_ANCHORING
        else:
            settings = USUAL_ANCHORING
        days = MOST_DAYS_BEHIND + MOST_DAYS_AHEAD
        expected = self._unchanged_past(False).counts
        if fit.last_wave:
            settings = replace(settings, gap_days=OUT_OF_SEASON_GAP_DAYS)
        return anchor(expected, fit.window.table, days, fit.rng("anchors"), settings, spans=fit.window.spans)

    def _death_share(self, deterioration: np.ndarray) -> np.ndarray:
        """(day, draw): of those admitted on each day, the share who will die. No change of stay can move it."""
        posterior, entry = self.fit.posterior, tuple(self._entry_shares)
        factors, of_day = np.unique(deterioration, axis=0, return_inverse=True)
        recovery_chances = [1 - np.minimum((1 - posterior.recovery_chance) * each, 1) for each in factors]
        shares = [routes(each, posterior.death_chance, entry).die.sum(axis=0) for each in recovery_chances]
        return np.array(shares)[of_day]

    def _exits_that_add_up(
        self, exits: np.ndarray, expected: np.ndarray, left: np.ndarray, rounding: np.ndarray
    ) -> np.ndarray:
        """Deaths and discharges. One that the data do not count follows from `left`, all who have left by each day."""
        deaths, discharges = exits
        has_deaths, has_discharges = self._exits_counted
        if not has_deaths:
            expected_deaths, expected_exits = expected[0].cumsum(axis=0), expected.sum(axis=0).cumsum(axis=0)
            deaths = _daily(np.floor(expected_deaths / np.maximum(expected_exits, 1e-9) * left + rounding))
        return np.array([deaths, discharges if has_discharges else _daily(left - deaths.cumsum(axis=0))])

    def _run_past(self, changes: Changes, at_random: bool) -> flow.Flow:
        fit, schedule = self.fit, schedule_of(changes, self.fit.window.dates[1:])
        inflow, counted = fit.inflow_of(fit.posterior), self._counted_admissions[1:]
        factors = np.where(counted > 0, schedule.admitted(counted) / counted.clip(1e-9), schedule.admissions[:, None])
        return flow.run(
            fit.posterior,
            inflow._replace(admissions=inflow.admissions * factors),
            fit.rng("past") if at_random else None,
            first=None if at_random else self._first_day,
            stay_changes=tuple(schedule.stays),
            deterioration=schedule.deterioration,
        )

    @kept
    def _unchanged_past(self, at_random: bool) -> flow.Flow:
        return self._run_past((), at_random)

    @cached_property
    def _counted_admissions(self) -> np.ndarray:
        return self.fit.window.table[["admissions"]].to_numpy(float)

    @cached_property
    def _exits_counted(self) -> list[bool]:
        return [self.fit.window.measures(series) for series in EXITS]

    @cached_property
    def _first_day(self) -> flow.Flow:
        return flow.start(self.fit.posterior, self.fit.inflow)

    @cached_property
    def _entry_shares(self) -> np.ndarray:
        """The shares admitted straight to each stage: as of late, or over the learning window if hardly anyone came."""
        recent = admissions_by_stage(self.fit.window.table)[:, -ENTRY_DAYS:].sum(axis=1)
        return recent / recent.sum() if recent.sum() >= ENTRY_DAYS else np.array(entry_shares(self.fit.learning_window))


def _daily(running_total: np.ndarray) -> np.ndarray:
    """A census that jumps would have patients come back, so the total is kept from falling."""
    return np.diff(np.maximum.accumulate(np.maximum(running_total, 0)), axis=0, prepend=0)
