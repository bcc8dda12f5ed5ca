"""One group's admissions on the days after its window."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions, Projection, days_covered, future_admissions
from aced.admissions.history import History
from aced.admissions.trend import default_ceiling
from aced.errors import InputError
from aced.forecast.schedule import SetGrowth
from aced.inference.group_fit import GroupFit
from aced.memo import kept


class Arrivals:
    def __init__(self, fit: GroupFit) -> None:
        self.fit = fit

    @cached_property
    def factors(self) -> np.ndarray:
        """For each draw, since admissions that are worked out from the beds depend on its stays."""
        return self.fit.window.admission_factors(self.fit.posterior, self.fit.prior)

    @kept
    def ahead(self, choice: FutureAdmissions, days: int) -> Projection:
        """Days before these whose admissions are not reported yet are drawn too, and dropped."""
        fit, draws, rng = self.fit, self.fit.posterior.draws, self.fit.rng("admissions")
        if choice.is_given:
            return future_admissions(self._history_for_given(choice), choice, days, draws, rng)
        unreported = (fit.window.end - fit.history.origin).days
        projection = future_admissions(fit.history, choice, unreported + days, draws, rng)
        paths = projection.paths[unreported:] * self.factors
        if fit.window.implied_from and choice.ceiling:
            paths = np.minimum(paths, choice.ceiling)
        return replace(projection, paths=paths)

    def days_covered(self, choice: FutureAdmissions) -> int:
        """How many days after the window this choice can go."""
        return days_covered(self._history_for_given(choice), choice)

    def grown(self, choice: FutureAdmissions, ahead: np.ndarray, growths: list[SetGrowth]) -> np.ndarray:
        """`ahead` (day, draw) with a scenario's own rates of growth. After one ends, paths grow as they would have."""
        days, end_of_window = len(ahead), self.fit.window.end
        for growth in sorted(growths, key=lambda growth: growth.start):
            grown = self._growing(choice, ahead, growth)
            if growth.end and (after := (growth.end - end_of_window).days) < days:
                week = slice(max(after - 4, 0), after + 3)
                factor = (grown[week].sum(axis=0) + 1) / (ahead[week].sum(axis=0) + 1)
                grown = np.vstack([grown[:after], ahead[after:] * factor])
            ahead = growth.reach * grown + (1 - growth.reach) * ahead
        return ahead

    def _growing(self, choice: FutureAdmissions, ahead: np.ndarray, growth: SetGrowth) -> np.ndarray:
        """Each path grows on from where it stands at the start."""
        fit, days, start, first = self.fit, len(ahead), growth.start, (growth.start - self.fit.window.end).days - 1
        if first < 0:
            raise InputError(f"A growth cannot start on {start:%Y-%m-%d}, which the data cover. Start it later.")
        if start <= fit.last_day + pd.Timedelta(days=1):  # the very paths of the same growth with no scenario
            chosen = FutureAdmissions(kind="growth", weekly_percent=growth.percent, ceiling=choice.ceiling)
            return np.vstack([ahead[:first], self.ahead(chosen, days).paths[first:]])
        if first >= days:
            return ahead
        last_week = fit.window.table[["admissions"]].to_numpy(float)[-7:] * self.factors * np.ones_like(ahead[0])
        # The week around the start, where there is one, so that the level has no weekday and does not lag.
        level = np.vstack([last_week, ahead[: first + 3]])[-7:].mean(axis=0)
        rates = level * (1 + growth.percent / 100) ** (np.arange(1, days - first + 1)[:, None] / 7)
        ceiling = choice.ceiling or default_ceiling(fit.history)
        return np.vstack([ahead[:first], np.minimum(fit.rng("growth").poisson(np.minimum(rates, ceiling)), ceiling)])

    def _history_for_given(self, choice: FutureAdmissions) -> History:
        """A table begins the day after the data, so the window's own estimates stand in until then."""
        fit = self.fit
        until = fit.last_day if choice.kind == "table" else max(fit.window.end, fit.history.daily.index[-1])
        return replace(fit.history, daily=fit.window.known.loc[:until], origin=fit.window.end)
