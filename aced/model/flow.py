"""The hospital run on day by day, for all draws at once, with changes along the way.

Forecasts use this in place of the compiled simulator: it can change the rules from one day to the next, and it draws
the first page with no wait for a compiler. Arrays here have the draws on their last axis.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from aced.model.inflow import TRACE_ADMISSIONS, Inflow
from aced.model.parameters import DECLINING, RECOVERING, STAGE_OF_STATE, Parameters

LONGEST_CHANGED_STAY = 1000


@dataclass(frozen=True, eq=False)
class StayChange:
    """A stay of d days in these states lasts `factor * d + extra_days`, for a share of those who begin it each day."""

    states: tuple[int, ...]
    factor: float
    extra_days: float
    share: np.ndarray  # (day,)


@dataclass(frozen=True, eq=False)
class Flow:
    counts: np.ndarray  # (output, day, draw)
    in_bed: np.ndarray  # (state, days until they leave it - 1, draw), after the last day


def start(parameters: Parameters, inflow: Inflow, rng: np.random.Generator | None = None) -> Flow:
    """Day 0: as many in bed as were counted, with states and remaining stays as the lead-in implies."""
    nobody = np.zeros((6, parameters.longest_stay, parameters.draws))
    lead_in = run_on(parameters, nobody, inflow.lead_in[..., None] + TRACE_ADMISSIONS)
    in_bed, exits = lead_in.in_bed.copy(), lead_in.counts[3:, -1]
    group_of_state = inflow.group_of_stage[list(STAGE_OF_STATE)]
    for group in np.unique(group_of_state):
        weights = in_bed[group_of_state == group].reshape(-1, parameters.draws)
        expected = weights.sum(axis=0)
        patients = expected if group < 0 else np.full_like(expected, inflow.census[group])
        if rng is None:
            placed = weights * (patients / expected)
        else:
            placed = rng.multinomial(_round_at_random(patients, rng), (weights / expected).T).T
        in_bed[group_of_state == group] = placed.reshape(-1, *in_bed.shape[1:])
    census = in_bed.sum(axis=1)
    exits = exits if rng is None else _round_at_random(exits, rng)
    return Flow(np.vstack([census[DECLINING] + census[RECOVERING], exits])[:, None], in_bed)


def run_on(
    parameters: Parameters,
    in_bed: np.ndarray,
    admissions: np.ndarray,
    rng: np.random.Generator | None = None,
    *,
    stay_changes: tuple[StayChange, ...] = (),
    deterioration: np.ndarray | None = None,
    to_continue: bool = True,
) -> Flow:
    """Expected counts on the days of `admissions` (stage, day, draw or 1), or with `rng` one random course a draw.

    `deterioration` (day, stage) multiplies the chance of not recovering. It is quicker without `to_continue`, but then
    nobody is booked to leave after the last day, and the result's `in_bed` is empty.
    """
    days, draws = admissions.shape[1], parameters.draws
    longest = in_bed.shape[1]
    for change in stay_changes:
        longest = len(_new_lengths(change, 1, longest))
    exits = np.zeros((6, days + longest * to_continue, draws))
    stays = [_stays_by_day(parameters, stay_changes, state, days, exits.shape[1]) for state in range(6)]
    booked = np.empty((longest, draws))
    exits[:, : in_bed.shape[1]] = in_bed[:, : exits.shape[1]]
    decline_chance, death_chance = 1 - parameters.recovery_chance.T.copy(), parameters.death_chance.T.copy()

    def share(patients: np.ndarray, chance: np.ndarray) -> np.ndarray:
        return patients * chance if rng is None else rng.binomial(patients.astype(np.int64), chance)

    admissions = np.broadcast_to(admissions, (3, days, draws))
    census, counts = in_bed.sum(axis=1), np.empty((5, days, draws))
    for day in range(days):
        leaving = exits[:, day]
        entering = np.array(admissions[:, day] if rng is None else _round_at_random(admissions[:, day], rng), float)
        died = share(leaving[:2], death_chance)
        entering[1:] += leaving[:2] - died
        factor = 1.0 if deterioration is None else deterioration[day, :, None]
        declining = share(entering, np.minimum(decline_chance * factor, 1))
        arrivals = np.vstack([declining, (entering - declining)[::-1]])
        arrivals[4:] += leaving[3:5]
        for state, later in enumerate(exits[:, day + 1 :]):
            chances = next(stays[state])[: len(later)]
            if rng is None:
                later[: len(chances)] += np.multiply(chances, arrivals[state], out=booked[: len(chances)])
            else:  # the last column takes those who leave after the last day
                table = np.column_stack([chances.T, np.zeros(draws)])
                later[: len(chances)] += rng.multinomial(arrivals[state].astype(np.int64), table).T[:-1]
        census += arrivals - leaving
        counts[:3, day] = census[DECLINING] + census[RECOVERING]
        counts[3, day], counts[4, day] = died.sum(axis=0) + leaving[2], leaving[5]
    return Flow(np.maximum(counts, 0, out=counts), exits[:, days:].copy())


def run(
    parameters: Parameters,
    inflow: Inflow,
    rng: np.random.Generator | None = None,
    *,
    first: Flow | None = None,
    stay_changes: tuple[StayChange, ...] = (),
    deterioration: np.ndarray | None = None,
) -> Flow:
    """Every day of `inflow`, from day 0, which is `first` if that is at hand. Changes count their days from day 1."""
    first = first or start(parameters, inflow, rng)
    admissions = np.atleast_3d(inflow.admissions)
    rest = run_on(parameters, first.in_bed, admissions, rng, stay_changes=stay_changes, deterioration=deterioration)
    return Flow(np.concatenate([first.counts, rest.counts], axis=1), rest.in_bed)


def _round_at_random(patients: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.floor(patients + rng.random(patients.shape)).astype(np.int64)


def _stays_by_day(
    parameters: Parameters, changes: tuple[StayChange, ...], state: int, days: int, most_days: int
) -> Iterator[np.ndarray]:
    """For those who enter a state on each day, the chances of each stay: (days - 1, draw)."""
    unchanged, own = parameters.stays_by_state[state], [change for change in changes if state in change.states]
    # They hold for as long as no ramp moves.
    for shares, same_days in groupby(
        zip(*(change.share.tolist() for change in own), strict=True) if own else [()] * days
    ):
        conversion = np.eye(parameters.longest_stay)
        for change, share in zip(own, shares, strict=True):
            conversion = _new_lengths(change, share, len(conversion)) @ conversion if share else conversion
        chances = conversion[:most_days] @ unchanged if any(shares) else unchanged
        yield from (chances for _ in same_days)


def _new_lengths(change: StayChange, share: float, longest: int) -> np.ndarray:
    """The chance of each new length (rows) for each old one (columns). Rounding up or down keeps the mean."""
    old = np.arange(longest)
    new = np.clip(change.factor * (old + 1) + change.extra_days, 1, LONGEST_CHANGED_STAY) - 1
    below, above = np.floor(new).astype(int), np.ceil(new).astype(int)
    matrix = np.zeros((max(longest, above.max() + 1), longest))
    matrix[old, old] = 1 - share
    matrix[below, old] += share * (1 - (new - below))
    matrix[above, old] += share * (new - below)
    return matrix
