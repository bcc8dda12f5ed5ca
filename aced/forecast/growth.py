"""A scenario's own rate of growth, in place of the future admissions from its start on."""

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.trend import default_ceiling
from aced.errors import InputError
from aced.forecast.ahead import admission_factors, admissions_ahead
from aced.forecast.scenario import Scenario
from aced.inference.posterior import GroupFit


def with_growth(fit: GroupFit, ahead: np.ndarray, choice: FutureAdmissions, scenario: Scenario) -> np.ndarray:
    """`ahead` is (day, draw) from the day after the window. Each path grows on from where it then stands."""
    history, (days, draws) = fit.history, ahead.shape
    growths = [change for change in scenario.changes if change.what == "growth"]
    for change in sorted(growths, key=lambda change: change.first_day(fit.last_day)):
        start, percent = change.first_day(fit.last_day), change.percent or 0
        first = (start - fit.window.end).days - 1
        if first < 0:
            raise InputError(f"A growth cannot start on {start:%Y-%m-%d}, which the data cover. Start it later.")
        if start <= fit.last_day + pd.Timedelta(days=1):  # the very paths that the same growth gives with no scenario
            chosen = FutureAdmissions(kind="growth", weekly_percent=percent, ceiling=choice.ceiling)
            ahead = np.vstack([ahead[:first], admissions_ahead(fit, chosen, days)[first:]])
        elif first < days:
            known = fit.window.table[["admissions"]].to_numpy(float)[-7:] * admission_factors(fit) * np.ones(draws)
            # The week around the start, where there is one, so that the level has no weekday and does not lag.
            level = np.vstack([known, ahead])[: len(known) + first + 3][-7:].mean(axis=0)
            rates = level * (1 + percent / 100) ** (np.arange(1, days - first + 1)[:, None] / 7)
            ceiling = choice.ceiling or default_ceiling(history)
            ahead = np.vstack(
                [ahead[:first], np.minimum(fit.rng("growth").poisson(np.minimum(rates, ceiling)), ceiling)]
            )
    return ahead
