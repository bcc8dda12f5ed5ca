"""On synthetic patient records: how often measured ranges hold the truth, and how often a change of stays is found.

python -m benchmarks.records
"""

import numpy as np
import pandas as pd

from aced.inference.fitting import fit
from aced.inference.stay_changes import stay_trends
from aced.reading.cells.forms import read_grids
from aced.reading.records.extract import stays_in
from aced.workflow import FitSettings
from aced.workflow.reading import read_data
from tests.records import TRUTH, moves, taken_on

EXTRACTS, HOSPITALS = 200, 30
WAVE = 0.4 + 1.5 * np.exp(-(((np.arange(150) - 105) / 25) ** 2))
CHANGES = {
    "none": {},
    "ward recovery 30% longer": {"longer": lambda day: 1.3 if day >= 85 else 1},
    "half as many reach ICU": {"icu_share": lambda day: 0.15 if day >= 85 else 0.3},
}


def ranges_held(admissions: int) -> pd.Series:
    measured = [stays_in(read_grids(taken_on(moves(np.full(27, admissions), seed), 27))) for seed in range(EXTRACTS)]
    held = [{name: each.low <= TRUTH[name] <= each.high for name, each in one.figures().items()} for one in measured]
    return pd.DataFrame(held).assign(not_ended=[one.not_ended / one.patients for one in measured]).astype(float).mean()


def changes_found(admissions: int, change: str) -> pd.Series:
    found = []
    for seed in range(100, 100 + HOSPITALS):
        counts = read_data(taken_on(moves(admissions * WAVE, seed, **CHANGES[change]), len(WAVE)))
        trends = stay_trends(fit(counts, None, FitSettings(particles=60, populations=2)))
        found.append({series: trend.is_changing for series, trend in trends.items()})
    table = pd.DataFrame(found).astype(float)
    return table.assign(either=table.max(axis=1)).sum()


if __name__ == "__main__":
    print(f"The share of {EXTRACTS} extracts whose 90% range held the truth, by admissions a day")
    print(pd.DataFrame({admissions: ranges_held(admissions) for admissions in (10, 40)}).round(2), flush=True)
    print(f"Of {HOSPITALS} hospitals, those in which a change was found")
    print(pd.DataFrame({(size, change): changes_found(size, change) for size in (5, 20) for change in CHANGES}).T)
