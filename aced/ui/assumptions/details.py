"""Every raw hyperparameter of the prior, for those who want them."""

import pandas as pd
import streamlit as st

from aced.model.clinical_prior import edited
from aced.model.parameters import STATES
from aced.model.prior import LONGEST_STAY_LIMIT, Prior
from aced.series import STAGES
from aced.ui.assumptions.controls import GROUP, adopt
from aced.ui.page import note, showing_errors
from aced.ui.state import widget_key

_CHANCES = {"recovery_chance": STAGES, "death_chance": STAGES[:2]}


def raw_controls(prior: Prior) -> None:
    # The boxes above change these numbers too, so the key follows the prior.
    key = widget_key(f"raw-{hash(prior.model_dump_json())}", GROUP)
    with st.form(key, border=False):
        note("Chances are Beta(yes, no): of turning to recovery on entering a stage, and of dying on leaving it worse.")
        rows = {f"{kind} {stage}": dict(getattr(prior, kind)[stage]) for kind in _CHANCES for stage in _CHANCES[kind]}
        chances = _editor(rows, f"{key}-chances")
        note(
            "A stay of d days has chance ∝ Poisson(d | mode) ^ (1 / spread). The mode is Normal, held between its "
            "lowest value and the longest stay; log10 of the spread is Normal. The mode is not the mean stay."
        )
        stays = _editor({state: dict(prior.stays[state]) for state in STATES}, f"{key}-stays")
        label = "Longest stay in one state, in days (D)"
        longest = st.number_input(label, 2, LONGEST_STAY_LIMIT, prior.longest_stay, key=f"{key}-longest", width=300)
        poisson = st.checkbox("Poisson stays: hold every spread at 1", prior.poisson, key=f"{key}-poisson")
        applied = st.form_submit_button("Apply")
    if applied:
        with showing_errors():
            by_kind = {kind: {stage: chances[f"{kind} {stage}"] for stage in _CHANCES[kind]} for kind in _CHANCES}
            changed = edited(prior, stays=stays, longest_stay=longest, poisson=poisson, **by_kind)
            if changed.model_copy(update={"name": prior.name}) != prior:
                adopt(changed)
                st.rerun()


def _editor(rows: dict[str, dict[str, float]], key: str) -> dict:
    table = pd.DataFrame.from_dict(rows, orient="index", dtype=float)
    return st.data_editor(table, key=key, disabled=["_index"]).to_dict(orient="index")
