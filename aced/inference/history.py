"""What a model of admissions is shown: reported or properly completed counts, and no day that was made up."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.counts.counts import Counts
from aced.counts.reports import WEEK, centred, comes_weekly, covered
from aced.inference.model_input import ModelInput, input_from
from aced.inference.presets import preset_for

FEWEST_DAYS_OF_A_WEEK = 4  # the rest, such as a weekend without reports, is filled in from them


def history_of(counts: Counts) -> History:
    """Without a fit. It ends, and has its origin, on the last day with admissions."""
    return history_from(input_from(counts.reports, preset_for(counts)), counts)


def history_from(known: ModelInput, counts: Counts, origin: pd.Timestamp | None = None) -> History:
    """`counts` says only what kind of patients these are, and what other sites had admitted by then."""
    spans = known.spans["admissions"].to_numpy()
    stop = int(np.flatnonzero(spans)[-1]) + 1
    admitted = known.table["admissions"].iloc[:stop]
    start = int(np.flatnonzero(np.r_[True, admitted.isna()])[-1])
    start += int(covered(spans)[start:].argmax())
    others = known.table.columns.intersection(known.spans.columns).drop("admissions")
    daily = centred(known.table[others], known.spans[others]).assign(admissions=admitted).iloc[start:stop]

    is_whole = pd.Series(covered(spans)[:stop], admitted.index).rolling(WEEK).sum() >= FEWEST_DAYS_OF_A_WEEK
    weeks = admitted.rolling(WEEK).sum().where(is_whole).iloc[(stop - 1) % WEEK :: WEEK]
    last = daily.index[-1]
    history = History(daily, min(origin or last, last), is_weekly=comes_weekly(spans), weeks=weeks)
    history = replace(
        history, is_completed=bool(counts.completeness.get("admissions")), is_steady=counts.role != "wave"
    )
    peers = counts.peers.loc[: known.table.index[-1]] if len(counts.peers) else counts.peers
    return replace(history, peers=peers, disease=counts.disease, season=counts.season, country=counts.country)
