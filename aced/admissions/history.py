"""The one interface of future admissions: counts in, paths out."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from aced.series import Disease, Season

COVID_HAS_SEASONS = pd.Timestamp("2022-01-01")


@dataclass(frozen=True, eq=False)
class History:
    """All that a model of admissions may know."""

    daily: pd.DataFrame  # admissions on every day, and the censuses where they were counted
    origin: pd.Timestamp  # a forecast begins the day after; `daily` may go on for a few days more
    followed: pd.Series = field(default_factory=pd.Series)  # what was really admitted after `origin`, if held out
    is_weekly: bool = False  # `daily` admissions were laid through weekly totals, so a week is one observation
    # Admissions of the site's whole past by each week's last day, NaN where not reported. Empty: sum them from `daily`.
    weeks: pd.Series = field(default_factory=pd.Series)
    peers: pd.DataFrame = field(default_factory=pd.DataFrame)  # the same for the file's other sites, a column each
    disease: Disease = "other"
    is_steady: bool = False  # ordinary patients, who do not come in waves
    season: Season = "north"
    country: str = ""
    is_completed: bool = False  # the newest counts were raised already, by what the site's updates have shown

    @property
    def seasonal_disease(self) -> Disease:
        """The disease as far as past seasons tell of it: the pandemic's waves came at any time."""
        is_pandemic = self.disease == "covid" and self.daily.index[-1] < COVID_HAS_SEASONS
        return "other" if is_pandemic else self.disease

    @property
    def has_calendar(self) -> bool:
        return self.season != "none" and self.seasonal_disease != "other"

    def dates_ahead(self, days: int) -> pd.DatetimeIndex:
        return pd.date_range(self.daily.index[-1], periods=days + 1)[1:]


class Model(Protocol):
    """A frozen value that holds its own constants."""

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Whole counts, (day, draw), for the days after the last of `history.daily`.

        A day's numbers do not depend on how many days are asked for.
        """

    def describe(self, history: History, paths: np.ndarray) -> str:
        """What these paths of its own take for granted, in a sentence."""
