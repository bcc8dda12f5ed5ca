"""A prior in a clinician's words, and back: shares of patients and stays in days, each with a plausible range.

A typical share is the prior's mean, and a typical stay is the median of its mean stay. A plausible range holds 9 in 10.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from aced.errors import InputError, validating
from aced.model.outcomes import STATE_LABELS, Routes, routes
from aced.model.parameters import DEATH, RECOVERY, STATES, Parameters, mean_stay, stay_distributions
from aced.model.prior import DEFAULT_PRIOR, ChancePrior, Prior, StayPrior
from aced.series import STAGES

SHARE_LABELS = {
    "icu_share": "Reach ICU",
    "ventilator_share": "Are ventilated",
    "death_share": "Die in hospital",
    "ventilator_death_share": "Die, of those ventilated",
}
# How far two sites or waves may differ: the earlier fit's own doubt is doubled, and these are added.
WIDENING = 2
MOST_PATIENTS_CARRIED_OVER = 30
LEAST_STAY_DIFFERENCE = 0.35  # in the log of the mean stay, at the ends of its plausible range
_LEAST_CHANCE = 1e-4
_MOST_SPREAD_SD = 0.7  # more would meet a lopsided range by mixing spikes with flat stays, which nobody means
_WEIGHT_LIMITS = (2.0, 1e5)  # in patients; below 2 a Beta piles up at both ends
# Points spread evenly over the unit square (a Fibonacci lattice), in place of random ones.
_LATTICE = (np.arange(610) * np.array([[1], [377]]) % 610 + 0.5) / 610


class Belief(NamedTuple):
    low: float
    typical: float
    high: float


def shares_of(prior: Prior) -> dict[str, Belief]:
    """Of patients admitted to the ward, from 0 to 1."""
    return {name: Belief(*map(float, row)) for name, row in zip(SHARE_LABELS, _shares(*_chances(prior)), strict=True)}


def routes_of(prior: Prior) -> Routes:
    """Where patients go on average: one draw, which has the typical shares."""
    means = _chances(prior)[0][None]
    return routes(means[:, RECOVERY], means[:, DEATH])


def stays_of(prior: Prior) -> dict[str, Belief]:
    """Mean stays, in days."""
    return {state: Belief(*map(float, _stay(prior.stays[state], prior))) for state in STATES}


def with_shares(prior: Prior, shares: Mapping[str, Belief]) -> Prior:
    """The typical shares are met exactly. The ranges come as near as five independent chances allow."""
    for name, belief in shares.items():
        _require_order(SHARE_LABELS[name], Belief(*(100 * value for value in belief)), 0, 100)
    wanted = np.array([(shares_of(prior) | dict(shares))[name] for name in SHARE_LABELS])
    old_weights, old_deaths = _chances(prior)[1], routes_of(prior).die[:2, 0]
    icu, ventilated, dead, of_ventilated = wanted[:, 1]
    means = _solve_chances(icu, ventilated, dead, of_ventilated, ward_part=old_deaths[0] / old_deaths.sum())

    def misses(log_weights: np.ndarray) -> np.ndarray:
        widths = np.ptp(_shares(means, np.exp(log_weights)), axis=1) + 1e-9
        # Four ranges do not settle five weights, so the rest stays as it was.
        return np.r_[np.log(widths / np.ptp(wanted, axis=1)), 0.05 * (log_weights - np.log(old_weights))]

    weights = np.exp(least_squares(misses, np.log(old_weights), *np.log(_WEIGHT_LIMITS)))
    return _with_chances(prior, means, weights)


def with_stay(prior: Prior, state: str, belief: Belief, mode: float | None = None) -> Prior:
    """The stay's mode is changed for preference, and its spread as far as the range needs. `mode` is a first guess."""
    _require_order(f"{STATE_LABELS[state]} (days)", belief, 1, prior.longest_stay)
    old, longest = prior.stays[state], prior.longest_stay
    mode_sd = (belief.high - belief.low) / 3.3
    start = np.array([mode or belief.typical, mode_sd, 10**old.log10_spread_mean, old.log10_spread_sd])

    def stay_at(point: np.ndarray) -> StayPrior:
        mode, mode_sd, _, spread_sd = (round(float(value), 5) for value in np.exp(point))
        spread = round(float(point[2] / np.log(10)), 5)
        return StayPrior(mode_mean=mode, mode_sd=mode_sd, log10_spread_mean=spread, log10_spread_sd=spread_sd)

    def misses(point: np.ndarray) -> np.ndarray:
        gaps = np.log(_stay(stay_at(point), prior) / belief) * (1, 12, 1)  # the typical stay matters most
        return np.r_[gaps, (0.005, 0.02, 0.03, 0.02) * (point - np.log(np.maximum(start, 0.002)))]

    lowest, highest = np.log([(0.01, 0.002, 0.05, 0.002), (longest, 10 * longest, 100, _MOST_SPREAD_SD)])
    stay = stay_at(least_squares(misses, np.log(start), lowest, highest))
    return edited(prior, stays=prior.stays | {state: stay})


def edited(prior: Prior, **changes: object) -> Prior:
    """A checked copy, whose name says that it is no longer the original."""
    name = prior.name if prior.name.endswith(", edited") else f"{prior.name[:190]}, edited"
    with validating("The assumptions"):
        return Prior.model_validate(dict(prior) | {"name": name} | changes)


def widened(posterior: Parameters, name: str) -> Prior:
    """An earlier fit as the prior for another site or wave: centred on it, with room for the two to differ."""
    chances = posterior.chances
    means = chances.mean(axis=0).clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)
    doubt = WIDENING**2 * chances.var(axis=0) / (means * (1 - means)) + 1 / (MOST_PATIENTS_CARRIED_OVER + 1)
    prior = _with_chances(DEFAULT_PRIOR, means, np.maximum(1 / doubt - 1, _chances(DEFAULT_PRIOR)[1]))
    longest = max(posterior.longest_stay, prior.longest_stay)
    prior = edited(prior, longest_stay=longest)

    log_stays = np.log(posterior.mean_stays)
    for state, (low, typical, high) in zip(STATES, np.quantile(log_stays, (0.05, 0.5, 0.95), axis=0).T, strict=True):
        own = np.array([typical - low, high - typical])
        # What the earlier fit never learned is as wide as its prior already, so little is added to it.
        down, up = np.hypot(np.minimum(WIDENING * own, np.maximum(own, 0.7)), LEAST_STAY_DIFFERENCE)
        usual = float(np.clip(np.exp(typical), 1.05, longest - 0.05))
        prior = with_stay(prior, state, Belief(max(usual / np.exp(down), 1), usual, min(usual * np.exp(up), longest)))
    return edited(prior, name=name[:200])


def _solve_chances(icu: float, ventilated: float, dead: float, of_ventilated: float, ward_part: float) -> np.ndarray:
    """`ward_part` of the deaths off a ventilator are on the ward, or as near to that as there are patients for."""
    if ventilated >= icu:
        raise InputError(
            f"Of 100 admitted, {100 * ventilated:.3g} are ventilated but only {100 * icu:.3g} reach ICU. Ventilated "
            "patients count as ICU patients, so raise the number who reach ICU or lower the number ventilated."
        )
    other_deaths = dead - ventilated * of_ventilated
    if not -1e-9 <= other_deaths < 1 - ventilated:
        on_ventilator = f"{100 * ventilated:.3g} are ventilated and {of_ventilated:.0%} of those die"
        raise InputError(
            f"Of 100 admitted, {on_ventilator}, which makes {100 * ventilated * of_ventilated:.3g} deaths, but only "
            f"{100 * dead:.3g} die in all. Raise the number who die, or lower one of the other two."
            if other_deaths < 0
            else f"Of 100 admitted, {on_ventilator}, which leaves {100 * ventilated * (1 - of_ventilated):.3g} "
            f"survivors, but {100 * dead:.3g} die in all. Lower the number who die, or raise it among the ventilated."
        )
    # Neither stage is given all the deaths it has room for, or nobody would recover there.
    most = max(0.9, other_deaths / (1 - ventilated))
    in_icu = min(max(other_deaths * (1 - ward_part), other_deaths - most * (1 - icu)), most * (icu - ventilated))
    on_ward = other_deaths - in_icu
    recovery = [1 - icu - on_ward, 1 - (ventilated + in_icu) / icu, 1 - of_ventilated]
    death = [on_ward / (icu + on_ward), in_icu / (ventilated + in_icu)]
    return np.clip(recovery + death, _LEAST_CHANCE, 1 - _LEAST_CHANCE)


def _require_order(place: str, belief: Belief, least: float, most: float) -> None:
    if not least < belief.typical < most:
        raise InputError(f"{place}: the typical value must be above {least:g} and below {most:g}.")
    if not belief.low < belief.typical < belief.high:
        raise InputError(
            f"{place}: the typical value, {belief.typical:.3g}, must lie inside its plausible range, {belief.low:.3g} "
            f"to {belief.high:.3g}. This is not used until you move the value or the range."
        )
    if belief.low < least or belief.high > most:
        raise InputError(f"{place}: the plausible range must lie between {least:g} and {most:g}.")


def _chances(prior: Prior) -> tuple[np.ndarray, np.ndarray]:
    """The five chances' means, and their weights in patients."""
    return np.array([each.mean for each in prior.chances]), np.array([each.yes + each.no for each in prior.chances])


def _with_chances(prior: Prior, means: np.ndarray, weights: np.ndarray) -> Prior:
    weights = np.maximum(weights, 0.01 / np.minimum(means, 1 - means))
    pairs = zip((means * weights).round(5), ((1 - means) * weights).round(5), strict=True)
    chances = [ChancePrior(yes=yes, no=no) for yes, no in pairs]
    recovery, death = dict(zip(STAGES, chances[:3], strict=True)), dict(zip(STAGES[:2], chances[3:], strict=True))
    return edited(prior, recovery_chance=recovery, death_chance=death)


def _shares(means: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(share, low | typical | high), from a Beta with each share's own mean and variance."""
    from scipy.special import betaincinv

    # Every share is linear in each chance, so the 32 corners of mean ± sd have its exact mean and variance.
    signs = (np.arange(32)[:, None] >> np.arange(5) & 1) * 2 - 1
    corners = means + signs * np.sqrt(means * (1 - means) / (weights + 1))
    reach, _, die, _ = routes(corners[:, RECOVERY], corners[:, DEATH])
    shares = np.array([reach[1], reach[2], die.sum(axis=0), 1 - corners[:, 2]])
    mean = shares.mean(axis=1)
    weight = mean * (1 - mean) / shares.var(axis=1) - 1
    low, high = betaincinv(mean * weight, (1 - mean) * weight, [[0.05], [0.95]])
    return np.column_stack([low, mean, high])


def _stay(stay: StayPrior, prior: Prior) -> np.ndarray:
    from scipy.special import ndtr, ndtri

    low, high = ndtr((np.array([stay.mode_lowest, prior.longest_stay]) - stay.mode_mean) / stay.mode_sd)
    modes = stay.mode_mean + stay.mode_sd * ndtri(low + (high - low) * _LATTICE[0])
    spreads = np.where(prior.poisson, 0, stay.log10_spread_mean + stay.log10_spread_sd * ndtri(_LATTICE[1]))
    means = mean_stay(stay_distributions(modes, spreads, prior.longest_stay))
    return np.quantile(means, (0.05, 0.5, 0.95))


def least_squares(
    misses: Callable[[np.ndarray], np.ndarray], start: np.ndarray, lowest: np.ndarray, highest: np.ndarray
) -> np.ndarray:
    from scipy import optimize

    def slopes(point: np.ndarray) -> np.ndarray:
        return optimize.approx_fprime(
            point, misses, 0.01
        )  # a wide step, since quantiles of a lattice are slightly rough

    start = np.clip(start, lowest + 0.03, highest - 0.03)
    return optimize.least_squares(misses, start, slopes, bounds=(lowest, highest - 0.02), ftol=1e-5, max_nfev=60).x
