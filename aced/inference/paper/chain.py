"""One chain of the paper's ABC-MCMC, on plain arrays: a walk, one parameter a step, under a falling tolerance."""

import copy
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aced.inference.distance import Target, fill_distances
from aced.inference.paper.distance import relative_distance
from aced.model.compiling import kernel
from aced.model.inflow import Inflow
from aced.model.prior_density import CHANCES, PriorDensity
from aced.model.simulator import simulate_one

RECOVERY_CHANCES, STATES = 3, 6
RECOVERY_STEADINESS, DEATH_STEADINESS = 100.0, 200.0  # of the Beta proposals: the higher, the smaller the step
MODE_STEP, SPREAD_STEP = 0.5, 0.1  # standard deviations
# A row of a chain's history: these four, the last two as running totals, and then the parameters.
TOLERANCE, DISTANCE, ACCEPTED, SIMULATIONS, VALUES = range(5)


class Problem(NamedTuple):
    """A tuple of plain arrays, so that compiled code can take it. The first seven are as in `PriorDensity`."""

    yes: np.ndarray
    no: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    longest_stay: int
    inflow: Inflow  # it may begin before the target does; they end together
    target: Target
    relative: bool  # the paper's distance, or else the default's

    @classmethod
    def of(cls, prior: PriorDensity, inflow: Inflow, target: Target, *, relative: bool = True) -> "Problem":
        yes, no, mean, sd, lowest, highest = (
            np.array(each) for each in (prior.yes, prior.no, prior.mean, prior.sd, prior.lowest, prior.highest)
        )
        return cls(yes, no, mean, sd, lowest, highest, prior.longest_stay, inflow, target, relative)


class Schedule(NamedTuple):
    burn_in_sweeps: int
    decay: float  # of the tolerance, with each proposal of the burn-in
    rise_after: np.ndarray  # the sweeps after which the tolerance is raised
    rise: np.ndarray  # by how much


@dataclass(frozen=True, eq=False)
class Chain:
    sweeps: int  # done so far
    state: np.ndarray  # a row of history
    rng: np.random.Generator
    stream: np.ndarray  # the simulator's random numbers


def start(prior: PriorDensity, tolerance: float, seed: np.random.SeedSequence) -> Chain:
    """At a draw from the prior."""
    rng = np.random.default_rng(seed)
    state = np.concatenate([[tolerance, np.nan, 0, 1], prior.sample(1, rng)[0]])
    chances = state[VALUES : VALUES + CHANCES]
    chances[:] = 1 / (1 + np.exp(-chances))
    return Chain(0, state, rng, rng.bit_generator.random_raw(1))


def advance(problem: Problem, schedule: Schedule, chain: Chain, sweeps: int) -> tuple[Chain, np.ndarray]:
    """The chain after more sweeps, and its history with a row for each. How a run is cut up has no effect on it."""
    state, rng, stream = chain.state.copy(), copy.deepcopy(chain.rng), chain.stream.copy()
    history = np.empty((sweeps, len(state)))
    _run_sweeps(problem, schedule, chain.sweeps, state, rng, stream, history)
    return Chain(chain.sweeps + sweeps, state, rng, stream), history


@kernel
def _log_beta_density(value: float, yes: float, no: float) -> float:
    scale = math.lgamma(yes + no) - math.lgamma(yes) - math.lgamma(no)
    return scale + (yes - 1) * math.log(value) + (no - 1) * math.log1p(-value)


@kernel
def _normal_mass(centre: float, sd: float, lowest: float, highest: float) -> float:
    return (math.erf((highest - centre) / (sd * 2**0.5)) - math.erf((lowest - centre) / (sd * 2**0.5))) / 2


@kernel
def propose(problem: Problem, index: int, old: float, rng: np.random.Generator) -> tuple[float, float]:
    """A new value for one parameter, and the log of the Metropolis-Hastings ratio of prior and proposal."""
    if index < CHANCES:
        steadiness = RECOVERY_STEADINESS if index < RECOVERY_CHANCES else DEATH_STEADINESS
        new = rng.beta(steadiness * old, steadiness * (1 - old))
        if not 0 < new < 1:
            return old, -np.inf
        yes, no = problem.yes[index], problem.no[index]
        forth = _log_beta_density(new, steadiness * old, steadiness * (1 - old))
        back = _log_beta_density(old, steadiness * new, steadiness * (1 - new))
        return new, (yes - 1) * math.log(new / old) + (no - 1) * math.log((1 - new) / (1 - old)) + back - forth
    at = index - CHANCES
    lowest, highest, mean = problem.lowest[at], problem.highest[at], problem.mean[at]
    step = min(MODE_STEP if at < STATES else SPREAD_STEP, highest - lowest)
    new = rng.normal(old, step)
    while not lowest <= new <= highest:
        new = rng.normal(old, step)
    cut_off = math.log(_normal_mass(old, step, lowest, highest) / _normal_mass(new, step, lowest, highest))
    return new, ((old - mean) ** 2 - (new - mean) ** 2) / (2 * problem.sd[at] ** 2) + cut_off


@kernel
def fill_stay(values: np.ndarray, state: int, stay: np.ndarray) -> None:
    """One state's row of `stay_distributions`. The Poisson variant has no spreads among its values."""
    mode, spread_at = values[CHANCES + state], CHANCES + STATES + state
    sharpness = 10.0 ** -values[spread_at] if spread_at < len(values) else 1.0
    log_weight, most, total = 0.0, -np.inf, 0.0
    for day in range(len(stay)):
        log_weight += math.log(mode / (day + 1))
        stay[day], most = log_weight, max(most, log_weight)
    for day in range(len(stay)):
        stay[day] = math.exp(max((stay[day] - most) * sharpness, -60.0))
        total += stay[day]
    for day in range(len(stay)):
        stay[day] /= total


@kernel
def _simulated_distance(problem: Problem, values: np.ndarray, stays: np.ndarray, stream: np.ndarray) -> float:
    days, days_simulated = problem.target.observed.shape[1], problem.inflow.admissions.shape[1] + 1
    simulated, counts, result = np.zeros((5, days_simulated)), np.empty((1, 5, days)), np.empty(1)
    recovery_chance, death_chance = values[:RECOVERY_CHANCES], values[RECOVERY_CHANCES:CHANCES]
    simulate_one(recovery_chance, death_chance, stays, problem.inflow, stream, np.bool_(True), simulated)
    for output in range(5):
        for day in range(days):
            counts[0, output, day] = simulated[output, days_simulated - days + day]
    if problem.relative:
        return relative_distance(counts[0], problem.target)
    fill_distances(counts, problem.target, result)
    return result[0]


@kernel
def _run_sweeps(
    problem: Problem,
    schedule: Schedule,
    sweeps_done: int,
    state: np.ndarray,
    rng: np.random.Generator,
    stream: np.ndarray,
    history: np.ndarray,
) -> None:
    values, stays, kept_stay = state[VALUES:], np.empty((STATES, problem.longest_stay)), np.empty(problem.longest_stay)
    for stay_state in range(STATES):
        fill_stay(values, stay_state, stays[stay_state])
    if sweeps_done == 0:
        state[DISTANCE] = _simulated_distance(problem, values, stays, stream)
    for row in range(len(history)):
        sweep = sweeps_done + row + 1
        for index in range(len(values)):
            if sweep <= schedule.burn_in_sweeps:
                state[TOLERANCE] = max(state[TOLERANCE] * schedule.decay, state[DISTANCE])
            old = values[index]
            new, log_ratio = propose(problem, index, old, rng)
            # The paper simulates first. The order changes nothing, and this test is the cheap one.
            if not math.log(1 - rng.random()) <= log_ratio:
                continue
            values[index], stay_state = new, (index - CHANCES) % STATES
            for day in range(len(kept_stay)):
                kept_stay[day] = stays[stay_state, day]
            if index >= CHANCES:
                fill_stay(values, stay_state, stays[stay_state])
            distance = _simulated_distance(problem, values, stays, stream)
            state[SIMULATIONS] += 1
            if distance <= state[TOLERANCE]:
                state[DISTANCE] = distance
                state[ACCEPTED] += 1
            else:
                values[index] = old
                for day in range(len(kept_stay)):
                    stays[stay_state, day] = kept_stay[day]
        for rise in range(len(schedule.rise)):
            if schedule.rise_after[rise] == sweep:
                state[TOLERANCE] += schedule.rise[rise]
        for column in range(len(state)):
            history[row, column] = state[column]
