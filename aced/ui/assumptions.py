"""Editing the assumptions in clinical words or raw, and taking them from a preset or a file."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from aced.errors import InputError
from aced.model.clinical_prior import SHARE_LABELS, Belief, edited, shares_of, stays_of, with_shares, with_stay
from aced.model.outcomes import STATE_LABELS, STAY_LABELS
from aced.model.parameters import STATES
from aced.model.prior import LONGEST_STAY_LIMIT, PRESETS, Prior
from aced.model.quoted_stays import Quartiles, quartiles_of, with_quartiles
from aced.reading.source import Source
from aced.series import STAGES
from aced.ui.page import download, note, showing_errors
from aced.ui.state import current_project, reset_widgets, update, widget_key
from aced.workflow.reading import prior_toml, read_prior

_CHANCES = {"recovery_chance": STAGES, "death_chance": STAGES[:2]}

GROUP = "prior"
PRESET_NOTES = {
    "broad": "Wide ranges that let the counts speak. For a disease without a preset, and COVID-19 before 2022.",
    "flu": "Influenza: about 6 days in hospital, from US counts of 2024/25. Wide enough for other countries.",
    "covid": "COVID-19 since 2022: about 6 days in hospital, from US counts of 2024/25, and as wide.",
    "rsv": "RSV: about 6 days in hospital, from US counts of 2024/25, and as wide.",
    "ordinary": "Ordinary patients, such as planned or emergency ones: shorter stays, and few in ICU. A judgement.",
    "cdc-2020": "The narrow ranges of the published study, from US COVID-19 patients in 2020.",
}
_NOTICEABLE = 0.1  # of a range's width

Beliefs = dict[str, Belief]


def adopt(prior: Prior) -> None:
    update(prior=prior)
    reset_widgets(GROUP)


def source_controls(prior: Prior) -> None:
    with st.popover("Presets", icon=":material/bookmarks:", key=widget_key("presets", GROUP)):
        for name, preset in PRESETS.items():
            st.button(f"Use “{name}”", on_click=adopt, args=(preset,))
            note(PRESET_NOTES[name])
    with st.popover("From a file", icon=":material/upload:", key=widget_key("from-file", GROUP)):
        note(
            "Assumptions that you downloaded, the study authors' prior.json, or a saved project (.aced) of another "
            "site or wave. A project's results are widened to allow for differences, which helps a site with little "
            "data. Do not use a fit of these same days: they would count twice. Patient records will do too: only "
            "their summaries are kept."
        )
        upload = st.file_uploader("Assumptions or a saved project", key=widget_key("prior-file", GROUP))
        if upload is not None:
            with showing_errors():
                adopt(read_prior(Source(upload.name, upload.getvalue()), prior))
                st.rerun()
    download("Download", lambda: prior_toml(prior), "assumptions.toml")
    usual = current_project().usual_prior(current_project().counts)
    st.button("Reset", on_click=adopt, args=(usual,), icon=":material/restart_alt:")


def quartile_controls(prior: Prior) -> None:
    with st.popover("From a paper", icon=":material/menu_book:", key=widget_key("quoted", GROUP)):
        note("A median and quartiles in days, as papers give them. Fill in those that you have.")
        with st.form(widget_key("quoted-form", GROUP), border=False):
            typed = {
                name: _quartile_inputs(name, label, quartiles_of(prior, name)) for name, label in STAY_LABELS.items()
            }
            applied = st.form_submit_button("Use these", type="primary")
        if applied:
            with showing_errors():
                quoted = {name: _whole(name, days) for name, days in typed.items() if days != (None, None, None)}
                if not quoted:
                    raise InputError("Type the median and both quartiles of at least one stay.")
                adopt(with_quartiles(prior, quoted))
                st.rerun()


def _quartile_inputs(name: str, label: str, now: Quartiles) -> tuple[float | None, ...]:
    def box(part: str) -> float | None:
        return st.number_input(
            f"{label}: {part.replace('_', ' ')}",
            value=None,
            format="%g",
            key=widget_key(f"quoted-{name}-{part}", GROUP),
            label_visibility="collapsed",
            width=48,
        )

    with st.container(gap="xxsmall"):
        st.markdown("**{0}** :small[now {2:.2g} ({1:.2g} to {3:.2g})]".format(label, *now))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown("median", width="content")
            median = box("median")
            st.markdown("quartiles", width="content")
            low = box("lower_quartile")
            st.markdown("to", width="content")
            return low, median, box("upper_quartile")


def _whole(name: str, days: tuple[float | None, ...]) -> Quartiles:
    given = [each for each in days if each is not None]
    if len(given) < len(days):
        raise InputError(f"{STAY_LABELS[name]}: type the median and both quartiles, or none of them.")
    return Quartiles(*given)


def share_controls() -> None:
    def in_hundreds(prior: Prior) -> Beliefs:
        return {name: Belief(*(100 * value for value in belief)) for name, belief in shares_of(prior).items()}

    def apply(prior: Prior, typed: Beliefs) -> Prior:
        return with_shares(prior, {name: Belief(*(value / 100 for value in each)) for name, each in typed.items()})

    _edit(SHARE_LABELS, in_hundreds, apply)


def stay_controls(state: str) -> None:
    _edit(
        {state: STATE_LABELS[state]},
        lambda prior: {state: stays_of(prior)[state]},
        lambda prior, typed: with_stay(prior, state, typed[state]),
    )


def _edit(labels: dict[str, str], read: Callable[[Prior], Beliefs], apply: Callable[[Prior, Beliefs], Prior]) -> None:
    """The boxes keep what was typed, though the model may only come near it. Untouched boxes change nothing."""
    prior = current_project().prior
    held = {name: Belief(*map(_rounded, belief)) for name, belief in read(prior).items()}
    typed = {name: _belief_inputs(name, label, held[name]) for name, label in labels.items()}
    last_applied = widget_key(f"applied-{'-'.join(labels)}", GROUP)
    if typed == held:
        return
    with showing_errors():
        if st.session_state.get(last_applied) != (typed, held):
            prior = update(prior=apply(prior, typed)).prior
            held = {name: Belief(*map(_rounded, belief)) for name, belief in read(prior).items()}
            st.session_state[last_applied] = typed, held
        for name, (low, typical, high) in held.items():
            miss = max(abs(used - wanted) for used, wanted in zip(held[name], typed[name], strict=True))
            if miss > _NOTICEABLE * (high - low):
                note(f"{labels[name]}: the nearest that the model can take is {typical:g} ({low:g} to {high:g}).")


def _belief_inputs(name: str, label: str, belief: Belief) -> Belief:
    def box(part: str, meaning: str) -> float:
        return st.number_input(
            f"{label}: {meaning}",
            value=getattr(belief, part),
            step=1.0,
            format="%g",
            key=widget_key(f"{name}-{part}", GROUP),
            label_visibility="collapsed",
            width=64,
        )

    with st.container(gap="xxsmall"):
        st.markdown(f"**{label}**")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            typical = box("typical", "typical")
            st.markdown("plausibly", width="content")
            low = box("low", "plausibly from")
            st.markdown("to", width="content")
            return Belief(low, typical, box("high", "plausibly up to"))


def _rounded(value: float) -> float:
    return round(value, 0 if value >= 10 else 1 if value >= 0.1 else 2)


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
