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
    stages: tuple[str, ...]
    share: float | None  # the percent of other patients' beds that these patients fill; None for all
    stay_days: float | None  # their mean stay; None for what the data imply


class Schedule:
    def __init__(self, dates: pd.DatetimeIndex) -> None:
        self.admissions = np.ones(len(dates))  # a factor
        self.deterioration = np.ones((len(dates), len(STAGES)))  # a factor
        self.stays: list[StayChange] = []
        self.growths: list[tuple[pd.Timestamp, float]] = []  # from a day on, in percent a week
        self.turnovers: list[Turnover] = []
        self.extra_beds: dict[str, np.ndarray] = {}
