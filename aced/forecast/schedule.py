"""A scenario day by day, as the model takes it. Each change writes its own part."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from aced.model.flow import StayChange
from aced.series import STAGES


class Turnover(NamedTuple):
    """A change to some of the other patients, who have no pathway."""

    of: Literal["admissions", "stays"]
    strength: np.ndarray
    percent: float | None
    days: float | None  # in place of the percent
    per_day: float | None  # likewise
    stages: tuple[str, ...]
    share: float | None  # the percent of other patients' beds that these patients fill; None for all
    stay_days: float | None  # their mean stay; None for what the data imply


class SetGrowth(NamedTuple):
    start: pd.Timestamp
    end: pd.Timestamp | None
    percent: float  # a week
    reach: float  # the share of the patients whom it bears on


class Schedule:
    def __init__(self, dates: pd.DatetimeIndex) -> None:
        self.admissions = np.ones(len(dates))  # a factor
        self.added = np.zeros(len(dates))  # admissions a day, after that factor
        self.deterioration = np.ones((len(dates), len(STAGES)))  # a factor
        self.stays: list[StayChange] = []
        self.growths: list[SetGrowth] = []
        self.turnovers: list[Turnover] = []
        self.extra_beds: dict[str, np.ndarray] = {}
        self.freed = np.zeros(len(dates))  # patients moved out of ward beds

    def admitted(self, unchanged: np.ndarray) -> np.ndarray:
        """(day, draw)"""
        return np.maximum(unchanged * self.admissions[:, None] + self.added[:, None], 0)
