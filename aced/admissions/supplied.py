"""A forecast of admissions made elsewhere, and daily paths that keep its uncertainty."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from aced.admissions.history import History
from aced.errors import InputError
from aced.phrases import name_day, name_days
from aced.stored import Stored

# Forecasts give each week on its own. A path that runs high one week is taken to run high the next.
WEEK_TO_WEEK_CORRELATION = 0.9


class AdmissionsTable(Stored):
    """For each date, the admissions of the day or week that ends on it: one count, or one for each quantile."""

    name: str
    dates: tuple[date, ...] = Field(min_length=1)
    values: tuple[tuple[Annotated[float, Field(ge=0, le=1e8)], ...], ...]
    levels: tuple[Annotated[float, Field(gt=0, lt=1)], ...] = (0.5,)
    period_days: Literal[1, 7] = 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.values) != len(self.dates) or any(not row or len(row) != len(self.levels) for row in self.values):
            raise ValueError("each date needs one value for each quantile")
        if any((b - a).days < self.period_days for a, b in pairwise(self.dates)):
            raise ValueError("the dates must rise, and their weeks must not overlap")
        if any(b <= a for a, b in pairwise(self.levels)):
            raise ValueError("the quantile levels must rise")
        return self

    @property
    def first_date(self) -> date:
        return self.dates[0] - timedelta(self.period_days - 1)

    @property
    def last_date(self) -> date:
        return self.dates[-1]

    @property
    def is_uncertain(self) -> bool:
        return len(self.levels) > 1

    def describe(self, history: History, paths: np.ndarray) -> str:
        return f"Admissions are taken from “{self.name}”."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        return self.on(history.dates_ahead(days), draws, rng)

    def on(self, dates: pd.DatetimeIndex, draws: int, rng: np.random.Generator) -> np.ndarray:
        covered = [end - timedelta(back) for end in self.dates for back in reversed(range(self.period_days))]
        position = {day: index for index, day in enumerate(covered)}
        wanted = [day.date() for day in dates]
        if lacking := tuple(day for day in wanted if day not in position):
            raise InputError(
                f"{self.name}: the forecast needs admissions for every day from {name_day(wanted[0])} to "
                f"{name_day(wanted[-1])}, and this lacks {name_days(lacking)}. Add them, or forecast fewer days."
            )
        totals = self._totals(draws, rng)
        daily = totals if self.period_days == 1 else _shared_among_days(totals, rng)
        return daily[[position[day] for day in wanted]]

    def _totals(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        values = np.array(self.values)
        if not self.is_uncertain:
            return np.repeat(values, draws, axis=1)
        scores = rng.standard_normal((len(values), draws))
        for row, (before, after) in enumerate(pairwise(self.dates), 1):
            kept = WEEK_TO_WEEK_CORRELATION ** ((after - before).days / 7)
            scores[row] = kept * scores[row - 1] + np.sqrt(1 - kept**2) * scores[row]
        knots = np.array([NormalDist().inv_cdf(level) for level in self.levels])
        # Beyond the outer quantiles, each tail goes on at its last slope.
        segment = np.clip(np.searchsorted(knots, scores) - 1, 0, len(knots) - 2)
        slopes = np.take_along_axis(np.diff(values, axis=1) / np.diff(knots), segment, axis=1)
        return np.maximum(np.take_along_axis(values, segment, axis=1) + slopes * (scores - knots[segment]), 0).round()


@dataclass(frozen=True)
class Actual:
    def describe(self, history: History, paths: np.ndarray) -> str:
        return "Admissions are those that really followed, which nobody knew at the time."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        followed = history.followed.reindex(history.dates_ahead(days)).to_numpy(float)
        if np.isnan(followed).any():
            raise InputError(
                f"The data go on for {len(history.followed)} days after {history.origin:%Y-%m-%d}, the last fitted "
                "day, and more are needed. Forecast fewer days (--days), or fit up to an earlier date (--until)."
            )
        return np.repeat(followed[:, None], draws, axis=1)


def _shared_among_days(weeks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each week's patients fall on its days at random, along the slope of the weeks around it."""
    slope = np.gradient(np.log(weeks + 1), axis=0) / 7 if len(weeks) > 1 else np.zeros_like(weeks)
    shares = np.exp(slope[..., None] * np.arange(-3, 4))
    days = rng.multinomial(weeks.round().astype(np.int64), shares / shares.sum(axis=2, keepdims=True))
    return days.transpose(0, 2, 1).reshape(-1, weeks.shape[1]).astype(float)
