"""The choice of future admissions, and the paths that it gives."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, model_validator

from aced.data import AdmissionsTable
from aced.errors import InputError
from aced.forecast.projection import default_ceiling, grow_admissions, project_admissions
from aced.inference.posterior import Fit

MOST_DAYS_AHEAD = 90
Kind = Literal["projected", "continues", "flat", "growth", "table", "actual"]
WeeklyPercent = Annotated[float, Field(ge=-90, le=300)]


class FutureAdmissions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: Kind = "projected"
    weekly_percent: WeeklyPercent = 0  # this and the next two are for "growth"
    turn: date | None = None
    weekly_percent_after_turn: WeeklyPercent = -20
    table: AdmissionsTable | None = None
    ceiling: Annotated[float, Field(gt=0)] | None = None  # admissions a day; None chooses

    @model_validator(mode="after")
    def _has_its_table(self) -> Self:
        if self.kind == "table" and self.table is None:
            raise ValueError("a table of admissions is needed")
        return self

    @property
    def is_given(self) -> bool:
        return self.kind in ("table", "actual")

    @property
    def can_name_a_peak(self) -> bool:
        """A projection cannot foresee a turn, so the day of its highest level means nothing."""
        return self.is_given or (self.kind == "growth" and self.turn is not None)

    def ceiling_for(self, fit: Fit) -> float:
        return self.ceiling or default_ceiling(fit.window.known)


def days_held_out(fit: Fit) -> int:
    return len(fit.dataset.table.loc[fit.window.end :]) - 1


def days_covered(fit: Fit, choice: FutureAdmissions) -> int:
    """How far ahead this choice can go."""
    if choice.kind == "actual":
        return min(days_held_out(fit), MOST_DAYS_AHEAD)
    if choice.kind == "table" and choice.table is not None:
        return min((pd.Timestamp(choice.table.last_date) - fit.window.end).days, MOST_DAYS_AHEAD)
    return MOST_DAYS_AHEAD


def future_admissions(fit: Fit, choice: FutureAdmissions, days: int) -> np.ndarray:
    """(day, draw) for the days after the last fitted one. Admissions already reported for those days are kept."""
    history, draws, rng = fit.window.known, fit.posterior.draws, fit.rng("admissions")
    if choice.kind == "actual":
        if days_held_out(fit) < days:
            raise InputError(
                f"The data go on for {days_held_out(fit)} days after {fit.window.end:%Y-%m-%d}, the last fitted day, "
                f"and {days} are needed. Forecast fewer days (--days), or fit up to an earlier date (--until)."
            )
        history = fit.dataset.table
    reported = history.loc[fit.window.end :, "admissions"].to_numpy(float)[1 : days + 1]
    # Always the longest horizon, so that a day's numbers do not depend on how many days were asked for.
    dates = pd.date_range(history.index[-1], periods=MOST_DAYS_AHEAD + 1)[1:]
    if len(reported) == days:
        paths = np.empty((0, draws))
    elif choice.kind == "table" and choice.table is not None:
        paths = choice.table.paths(dates[: days - len(reported)], draws, rng)
    elif choice.kind in ("projected", "continues"):
        growth: Literal["fades", "continues"] = "fades" if choice.kind == "projected" else "continues"
        paths = project_admissions(history, len(dates), draws, rng, growth=growth, ceiling=choice.ceiling)
    else:
        percent = np.full(len(dates), choice.weekly_percent if choice.kind == "growth" else 0.0)
        if choice.kind == "growth" and choice.turn is not None:
            percent[dates > pd.Timestamp(choice.turn)] = choice.weekly_percent_after_turn
        paths = grow_admissions(history, percent / 100, draws, rng, ceiling=choice.ceiling)
    return np.vstack([np.repeat(reported[:, None], draws, axis=1), paths])[:days]
