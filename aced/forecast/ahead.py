"""A group's admissions on the days after its window."""

from dataclasses import replace

import numpy as np

from aced.admissions.choice import FutureAdmissions, days_covered, future_admissions
from aced.admissions.history import History
from aced.inference.posterior import GroupFit, once_per_fit


@once_per_fit
def admissions_ahead(fit: GroupFit, choice: FutureAdmissions, days: int) -> np.ndarray:
    """(day, draw). Days before them whose admissions are not reported yet are drawn too, and dropped."""
    draws, rng = fit.posterior.draws, fit.rng("admissions")
    if choice.is_given:
        return future_admissions(_history_for_given(fit, choice), choice, days, draws, rng)
    unreported = (fit.window.end - fit.history.origin).days
    return future_admissions(fit.history, choice, unreported + days, draws, rng)[unreported:] * admission_factors(fit)


def days_given(fit: GroupFit, choice: FutureAdmissions) -> int:
    """How many days after the window this choice can go."""
    return days_covered(_history_for_given(fit, choice), choice)


@once_per_fit
def admission_factors(fit: GroupFit) -> np.ndarray:
    return fit.window.admission_factors(fit.posterior, fit.prior)


def _history_for_given(fit: GroupFit, choice: FutureAdmissions) -> History:
    """A table begins the day after the data, so the window's own estimates stand in until then."""
    until = fit.last_day if choice.kind == "table" else max(fit.window.end, fit.history.daily.index[-1])
    return replace(fit.history, daily=fit.window.known.loc[:until], origin=fit.window.end)
