"""What was really counted: figures over a day or over several, with nothing filled in or spread."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aced.series import CENSUS

WEEK = 7


@dataclass(frozen=True, eq=False)
class Reports:
    """All three tables have the same days. A figure stands on the last of the days that it covers."""

    values: pd.DataFrame  # the total of those days, or for a census their mean
    spans: pd.DataFrame  # how many days the figure, or the estimate in its place, covers; 0 where there is neither
    # Estimates in place of figures that were suppressed or are still coming in. They are never shown or scored.
    completed: pd.DataFrame = field(default_factory=pd.DataFrame)

    @classmethod
    def of_days(cls, table: pd.DataFrame) -> "Reports":
        return cls(table, table.notna().astype(int))

    @cached_property
    def per_day(self) -> pd.DataFrame:
        """Each figure as the mean of the days that it covers."""
        flows = [series for series in self.values.columns if series not in CENSUS]
        return self.values.assign(**{series: self.values[series] / self.spans[series].clip(1) for series in flows})

    @cached_property
    def centred(self) -> pd.DataFrame:
        return centred(self.per_day, self.spans)

    def with_estimates(self) -> "Reports":
        return Reports(self.values.fillna(self.completed), self.spans) if self.completed.size else self

    def is_weekly(self, series: str) -> bool:
        return series in self.spans and comes_weekly(self.spans[series].to_numpy())


def comes_weekly(spans: np.ndarray) -> bool:
    """Whether the latest figures of a series come about once a week, or less often."""
    days = np.flatnonzero(spans)[-6:]
    return bool(np.median(np.diff(days) if len(days) > 2 else np.r_[spans[days], spans[days], 0]) >= WEEK - 1)


def centred(per_day: pd.DataFrame, spans: pd.DataFrame) -> pd.DataFrame:
    """Each figure on the middle one of its days."""
    if not (spans.to_numpy() > 1).any():
        return per_day
    values, moved = per_day.to_numpy(float), np.full(per_day.shape, np.nan)
    days, columns = np.nonzero(~np.isnan(values))
    middles = days - spans[per_day.columns].to_numpy(int)[days, columns] // 2
    moved[middles.clip(0), columns] = values[days, columns]
    return pd.DataFrame(moved, per_day.index, per_day.columns)


def over_spans(daily: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Days, on the first axis, as they would have been reported: each the mean of the `spans` days up to it."""
    means = np.array(daily, float)
    lengths = np.minimum(spans, np.arange(1, len(spans) + 1)).astype(int)
    for length in np.unique(lengths[lengths > 1]).tolist():
        days = np.flatnonzero(lengths == length)
        means[days] = daily[days[:, None] - np.arange(length)].mean(axis=1)
    return means


def covered(spans: np.ndarray) -> np.ndarray:
    """For each day, whether some figure covers it."""
    days, edges = np.flatnonzero(spans), np.zeros(len(spans) + 1, int)
    np.add.at(edges, (days + 1 - spans[days].astype(int)).clip(0), 1)
    edges[days + 1] -= 1
    return edges[:-1].cumsum() > 0
