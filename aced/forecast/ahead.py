"""A group's admissions on the days after its window."""

from dataclasses import replace

import numpy as np

from aced.admissions.choice import FutureAdmissions, days_covered, future_admissions
from aced.admissions.history import History
from aced.inference.posterior import GroupFit, once_per_fit

DOUBT_OF_IMPLIED_GROWTH, DOUBT_DAYS = 0.02, 10  # a day, and how long it lasts


@once_per_fit
def admissions_ahead(fit: GroupFit, choice: FutureAdmissions, days: int) -> np.ndarray:
    """(day, draw). Days before them whose admissions are not reported yet are drawn too, and dropped."""
    draws, rng = fit.posterior.draws, fit.rng("admissions")
    if choice.is_given:
        return future_admissions(_history_for_given(fit, choice), choice, days, draws, rng)
    unreported = (fit.window.end - fit.history.origin).days
    ahead = future_admissions(fit.history, choice, unreported + days, draws, rng)[unreported:] * admission_factors(fit)
    if fit.window.implied_from and choice.kind not in ("flat", "growth"):
        # The inflow was smoothed, so its growth looks better known than it is.
        lasting = DOUBT_DAYS * -np.expm1(-np.arange(3, days + 3) / DOUBT_DAYS)
        ahead *= np.exp(lasting[:, None] * fit.rng("implied growth").normal(0, DOUBT_OF_IMPLIED_GROWTH, draws))
    return np.minimum(ahead, choice.ceiling) if choice.ceiling and fit.window.implied_from else ahead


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
