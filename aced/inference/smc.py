"""ABC-SMC on plain arrays: halve the population by distance, then move it, until hardly any move is accepted.

The replenishment scheme is that of Drovandi and Pettitt 2011.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from joblib import Parallel, delayed

LOWEST_ACCEPTANCE = 0.04  # below this, proposals fail by the luck of the simulation, not by their parameters
MOST_GENERATIONS = 80
FEWEST_STEPS, MOST_STEPS = 3, 60
SHARE_TO_MOVE = 0.9


class Density(Protocol):
    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray: ...
    def log_density(self, points: np.ndarray) -> np.ndarray: ...


# Simulates once at each point, and says how far each simulation lies from the data.
Distance = Callable[[np.ndarray, np.random.Generator], np.ndarray]


@dataclass(frozen=True, eq=False)
class Population:
    points: np.ndarray  # (particle, coordinate)
    distances: np.ndarray
    tolerance: float
    acceptance: float  # the share of the last generation's steps that were accepted
    steps: int  # in all so far, like the simulations
    simulations: int


def first_population(prior: Density, distance: Distance, particles: int, seed: np.random.SeedSequence) -> Population:
    rng = np.random.default_rng(seed)
    points = prior.sample(particles, rng)
    return Population(points, distance(points, rng), math.inf, 0.5, 1, particles)


def next_population(prior: Density, distance: Distance, last: Population, seed: np.random.SeedSequence) -> Population:
    rng = np.random.default_rng(seed)
    particles = len(last.points)
    tolerance = float(np.sort(last.distances)[(particles - 1) // 2])
    kept = rng.permutation(np.flatnonzero(last.distances <= tolerance))
    copies = np.resize(kept, particles)
    survivors, points, distances = last.points[kept], last.points[copies], last.distances[copies]
    density = prior.log_density(points)

    steps = _steps_needed(last.acceptance)
    accepted = simulations = 0
    for jumps in np.split(_jumps(survivors, steps * particles, rng), steps):
        proposals = points + jumps
        proposed_density = prior.log_density(proposals)
        # The prior test is cheap, so it goes before the simulation.
        tried = np.flatnonzero(proposed_density - density > -rng.standard_exponential(particles))
        found = distance(proposals[tried], rng)
        close = found <= tolerance
        moved = tried[close]
        points[moved], distances[moved], density[moved] = proposals[moved], found[close], proposed_density[moved]
        accepted += len(moved)
        simulations += len(tried)
    rate = accepted / (steps * particles)
    return Population(points, distances, tolerance, rate, last.steps + steps, last.simulations + simulations)


def sample(
    prior: Density, distance: Distance, *, populations: int, particles: int, seed: int, parallel: Parallel
) -> Iterator[list[Population]]:
    """Independent populations after each generation; the last yield is the posterior.

    Every task has a random stream of its own, so the result does not depend on the workers. The populations stop
    together, which keeps the workers evenly loaded and the tolerances alike.
    """

    def seeds(generation: int) -> list[np.random.SeedSequence]:
        return [np.random.SeedSequence(seed, spawn_key=(task, generation)) for task in range(populations)]

    current = parallel(delayed(first_population)(prior, distance, particles, stream) for stream in seeds(0))
    yield current
    for generation in range(1, MOST_GENERATIONS + 1):
        last, streams = current, seeds(generation)
        # Those with the most steps to take go first, so that the workers finish together.
        order = sorted(range(populations), key=lambda task: last[task].acceptance)
        moved = parallel(delayed(next_population)(prior, distance, last[task], streams[task]) for task in order)
        current = [moved[order.index(task)] for task in range(populations)]
        yield current
        tied = all(new.tolerance >= old.tolerance for new, old in zip(current, last, strict=True))
        if tied or acceptance(current) < LOWEST_ACCEPTANCE:
            return


def acceptance(populations: list[Population]) -> float:
    return float(np.mean([population.acceptance for population in populations]))


def share_done(populations: list[Population]) -> float:
    """A guess from the work done and the work left, if acceptance goes on falling by a quarter each generation."""
    rate, steps_left = acceptance(populations), 0
    while rate >= LOWEST_ACCEPTANCE:
        steps_left += _steps_needed(rate)
        rate *= 0.75
    steps_done = populations[0].steps
    return min(0.99, steps_done / (steps_done + steps_left + 1))


def _steps_needed(acceptance: float) -> int:
    steps = math.log(1 - SHARE_TO_MOVE) / math.log1p(-min(max(acceptance, 1e-6), 0.999))
    return min(max(math.ceil(steps), FEWEST_STEPS), MOST_STEPS)


def _jumps(survivors: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Differential evolution (ter Braak 2006): two survivors' difference, on all coordinates or a random third."""
    pool, coordinates = survivors.shape
    first = rng.integers(pool, size=count)
    second = (first + rng.integers(1, pool, size=count)) % pool
    changing = rng.random((count, coordinates), np.float32) < np.where(rng.random((count, 1)) < 0.5, 1, 1 / 3)
    changing[np.arange(count), rng.integers(coordinates, size=count)] |= ~changing.any(axis=1)
    size = 2.38 / np.sqrt(2 * np.count_nonzero(changing, axis=1)) * rng.uniform(0.2, 1, count)
    return (survivors[first] - survivors[second]) * changing * size[:, None]
