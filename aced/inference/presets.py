"""Which preset a group starts from."""

import pandas as pd

from aced.counts.counts import Counts
from aced.model.prior import DEFAULT_PRIOR, PRESETS, Prior

OMICRON = pd.Timestamp("2022-01-01")  # before it, COVID-19 kept patients far longer and killed far more


def preset_for(counts: Counts) -> Prior:
    if counts.role != "wave":
        return PRESETS["ordinary"]
    if counts.disease == "other" or (counts.disease == "covid" and counts.original.index[-1] < OMICRON):
        return DEFAULT_PRIOR
    return PRESETS[counts.disease]
