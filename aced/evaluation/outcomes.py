"""The counts that forecasts are scored against, each over the days that it was reported for."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.counts.reports import WEEK, Reports, comes_weekly
from aced.series import CENSUS, SERIES


def periods_of(reports: Reports) -> dict[str, int]:
    """The series whose figures are of a week, with the censuses that follow from such."""
    weekly = {}
    for series in SERIES:
        alike = [series] if series in reports.spans or series not in CENSUS else CENSUS
        spans = reports.spans.filter(alike).max(axis=1).fillna(0).to_numpy(int)
        if comes_weekly(spans) and np.median(spans[spans > 0][-6:]) >= WEEK - 1:
            weekly[series] = WEEK
    return weekly


def what_happened(groups: Sequence[Counts]) -> pd.DataFrame:
    """Of all patients, who come first, or else of the groups added up. A week's figure is its mean, on its last day."""
    periods, tables = periods_of(groups[0].reports), []
    for counts in groups[:1] if groups[0].role == "total" else groups:
        reports = counts.reports
        # A figure for a few days together says nothing of any one of them.
        usual = reports.spans == [periods.get(series, 1) for series in reports.spans.columns]
        tables.append(with_implied_series(reports.per_day.where(usual)))
    total = sum(tables[1:], tables[0]).dropna(axis=1, how="all").asfreq("D")
    return total[[name for name in SERIES if name in total]]
