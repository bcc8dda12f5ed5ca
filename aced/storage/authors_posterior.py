"""A posterior saved by the code of Visani et al. 2021, as a fit to forecast from."""

import json
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.errors import InputError
from aced.inference.fitting import default_prior, window_of
from aced.inference.group_fit import GroupFit
from aced.inference.sampling import TRACE_COLUMNS
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.model.parameters import DEATH, RECOVERY, Parameters
from aced.model.prior import LONGEST_STAY_LIMIT, Prior

AUTHORS_STAGES = ("InGeneralWard", "OffVentInICU", "OnVentInICU")
_RECOVERY = [f"proba_Recovering_given_{stage}" for stage in AUTHORS_STAGES]
_DEATH = [f"proba_Die_after_Declining_{stage}" for stage in AUTHORS_STAGES]
_STAYS = [f"pmf_duration_Declining_{stage}" for stage in AUTHORS_STAGES]
_STAYS += [f"pmf_duration_Recovering_{stage}" for stage in reversed(AUTHORS_STAGES)]
FEWEST_DRAWS, MOST_DRAWS = 20, 20_000
_CURE = "Give a file of posterior samples as the authors' code saves it."


def import_posterior(
    content: bytes, name: str, counts: Counts, prior: Prior | None = None, settings: FitSettings = DEFAULT_SETTINGS
) -> GroupFit:
    """The file holds neither dates nor a prior, so `settings` and `prior` must say what it was fitted with.

    Nor does it say whether that fit was scaled, which does not matter: scaling changes no parameter's meaning.
    """
    posterior = read_posterior(content, name)
    prior = prior or default_prior("mcmc")
    if posterior.longest_stay != prior.longest_stay:
        if any(max(stay.mode_mean, stay.mode_lowest + 1) > posterior.longest_stay for stay in prior.stays.values()):
            raise InputError(
                f"{name}: no stay is longer than {posterior.longest_stay} days, which the prior {prior.name!r} "
                "cannot have given. Name the prior that it was fitted with."
            )
        prior = prior.model_copy(update={"longest_stay": posterior.longest_stay})
    settings = settings.model_copy(update={"method": "mcmc"})
    no_trace = pd.DataFrame(columns=list(TRACE_COLUMNS), dtype=float)
    return GroupFit(
        counts, prior, settings, window_of(counts, settings), posterior, _chain_of_draw(posterior), no_trace
    )


def read_posterior(content: bytes, name: str) -> Parameters:
    """Stays come from the saved distributions, not from `lam` and `tau`: their code shifts the Poisson by a day."""
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"{name}: is not a JSON file. {_CURE}") from None
    for key in (*_RECOVERY, *_DEATH, *_STAYS):
        if not isinstance(saved, dict) or key not in saved:
            raise InputError(f"{name}: has no entry {key}. {_CURE}")
    draws = len(saved[_RECOVERY[0]]) if isinstance(saved[_RECOVERY[0]], list) else 1
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise InputError(f"{name}: a forecast needs {FEWEST_DRAWS} to {MOST_DRAWS:,} draws, not {draws:,}. {_CURE}")

    chances = np.column_stack([_chances(saved[key], draws, f"{name}: {key}") for key in _RECOVERY + _DEATH])
    if (chances[:, -1] != 1).any():
        raise InputError(f"{name}: {_DEATH[2]} must be 1, since the model has no stage after the ventilator. {_CURE}")
    by_state = [_stay(saved[key], draws, f"{name}: {key}") for key in _STAYS]
    longest = max(2, *(stay.shape[1] for stay in by_state))
    stays = np.stack([np.pad(stay, ((0, 0), (0, longest - stay.shape[1]))) for stay in by_state], axis=1)
    return Parameters(chances[:, RECOVERY].copy(), chances[:, DEATH].copy(), stays)


def _chances(saved: Any, draws: int, place: str) -> np.ndarray:
    if not isinstance(saved, list) or len(saved) != draws:
        raise InputError(f"{place} must list one number for each of the {draws} draws. {_CURE}")
    for draw, chance in enumerate(saved, 1):
        if type(chance) not in (int, float) or not 0 <= chance <= 1:
            raise InputError(f"{place}, draw {draw}: is not a number from 0 to 1. {_CURE}")
    return np.array(saved, float)


def _stay(saved: Any, draws: int, place: str) -> np.ndarray:
    """(draw, days - 1)"""
    day_of = {str(day): day for day in range(1, LONGEST_STAY_LIMIT + 1)}
    keys = set(saved) - {"lam", "tau"} if isinstance(saved, dict) else set()
    if not keys or not keys <= set(day_of):
        raise InputError(f"{place} must give the chances of stays of 1 to at most {LONGEST_STAY_LIMIT} days. {_CURE}")
    stay = np.zeros((draws, max(day_of[key] for key in keys)))
    for key in sorted(keys):
        stay[:, day_of[key] - 1] = _chances(saved[key], draws, f"{place}, day {key}")
    totals = stay.sum(axis=1)
    worst = np.abs(totals - 1).argmax()
    if abs(totals[worst] - 1) > 0.01:
        raise InputError(f"{place}, draw {worst + 1}: the chances add up to {totals[worst]:.3g}, not 1. {_CURE}")
    return stay / totals[:, None]


def _chain_of_draw(posterior: Parameters) -> np.ndarray:
    """Chains are saved end to end, and move one parameter a draw, so a new one begins where all of them change."""
    quantities = np.hstack([posterior.chances, posterior.stays[:, :, 0]])
    firsts = [0, *(np.flatnonzero(np.diff(quantities, axis=0).all(axis=1)) + 1), posterior.draws]
    lengths = [stop - first for first, stop in pairwise(firsts)]
    if min(lengths) < FEWEST_DRAWS:  # thinned or shuffled, so the chains cannot be told apart
        lengths = [posterior.draws]
    return np.repeat(np.arange(len(lengths)), lengths)
