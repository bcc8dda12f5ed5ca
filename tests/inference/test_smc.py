"""A toy with a known posterior: a Normal(0, 1) mean, seen once through Normal(0, 1) noise as 3."""

import numpy as np
from joblib import Parallel

from aced.inference import smc
from tests.sampling import SIGMAS

POSTERIOR_MEAN, POSTERIOR_VARIANCE = 1.5, 0.5


class StandardNormal:
    def sample(self, count, rng):
        return rng.normal(size=(count, 2))

    def log_density(self, points):
        return -0.5 * (points**2).sum(axis=1)


class ForgetsThePrior(StandardNormal):
    def log_density(self, points):
        return np.zeros(len(points))


def distance(points, rng):
    return np.abs(points[:, 0] + rng.normal(size=len(points)) - 3)


def run(prior, distance=distance, populations=24, jobs=1):
    with Parallel(jobs, backend="threading") as parallel:
        return list(smc.sample(prior, distance, populations=populations, particles=250, seed=7, parallel=parallel))


def finds_the_posterior(populations):
    """The second coordinate has no bearing on the data, so it must keep its prior."""
    moments = np.array([[*each.points.mean(axis=0), *each.points.var(axis=0)] for each in populations])
    error = np.abs(moments.mean(axis=0) - [POSTERIOR_MEAN, 0, POSTERIOR_VARIANCE, 1])
    return (error < SIGMAS * moments.std(axis=0) / np.sqrt(len(moments))).all()


def test_the_sampler_finds_the_known_posterior():
    assert finds_the_posterior(run(StandardNormal())[-1])


def test_a_sampler_that_forgets_the_prior_does_not():
    assert not finds_the_posterior(run(ForgetsThePrior())[-1])


def test_the_result_does_not_depend_on_the_workers():
    alone, shared = (run(StandardNormal(), populations=3, jobs=jobs)[-1] for jobs in (1, 3))
    assert all((one.points == other.points).all() for one, other in zip(alone, shared, strict=True))


def test_tied_distances_end_the_run():
    generations = run(StandardNormal(), lambda points, rng: np.ones(len(points)), populations=2)
    assert len(generations) == 3
