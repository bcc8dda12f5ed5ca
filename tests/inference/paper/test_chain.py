"""The chain against what is independently known: the prior, and rejection sampling with another simulator."""

import numpy as np
import pytest
from scipy import stats

from aced.inference.distance import Target
from aced.inference.fitting import default_prior
from aced.inference.paper import chain as mcmc
from aced.inference.paper.sampler import schedule_of
from aced.inference.settings import ChainSettings
from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.parameters import stay_distributions
from aced.model.prior import ChancePrior, StayPrior
from aced.model.prior_density import PriorDensity, sample_prior

# Narrow, so that short chains mix; and with modes against their lower bound, where proposals are lopsided.
STAY = StayPrior(mode_mean=1.5, mode_sd=1.2, mode_lowest=1, log10_spread_mean=0.3, log10_spread_sd=0.2)
PUBLISHED = default_prior("mcmc")
PRIOR = PUBLISHED.model_copy(update={"longest_stay": 6, "stays": dict.fromkeys(PUBLISHED.stays, STAY)})
INFLOW = Inflow.into_empty_beds(np.outer([8, 0, 0], np.ones(9)))
WARD = np.array([0, 8, 14, 17, 18, 18, 18, 18, 18, 18.0])
TARGET = Target(np.eye(1, 5), WARD[None].copy(), np.full((1, 10), 0.1), np.array([False]), np.ones((1, 10), np.int64))
CHAINS = 16


def run(prior, schedule, tolerance, sweeps, seed=0):
    density = PriorDensity.of(prior)
    chain = mcmc.start(density, tolerance, np.random.SeedSequence(seed))
    return mcmc.advance(mcmc.Problem.of(density, INFLOW, TARGET), schedule, chain, sweeps)[1]


def sample(prior, tolerance):
    """(chain, sweep, parameter), at a fixed tolerance."""
    fixed = mcmc.Schedule(0, 1.0, np.zeros(0, np.int64), np.zeros(0))
    histories = np.array([run(prior, fixed, tolerance, 1200, seed)[200:] for seed in range(CHAINS)])
    assert (histories[..., mcmc.DISTANCE] <= tolerance).all()
    return histories[..., mcmc.VALUES :]


def agrees(chains, independent):
    """In every mean and variance. The chains are independent, so their scatter gives the Monte Carlo error."""
    centre = independent.mean(axis=0)
    ours, theirs = (np.concatenate([each, (each - centre) ** 2], axis=-1) for each in (chains, independent))
    error = np.hypot(stats.sem(ours.mean(axis=1)), stats.sem(theirs))
    limit = stats.t.isf(0.001 / 2 / theirs.shape[1], CHAINS - 1)  # a right sampler fails once in 1,000 seeds
    return (abs(ours.mean(axis=(0, 1)) - theirs.mean(axis=0)) < limit * error).all()


def by_rejection(tolerance):
    rng = np.random.default_rng(1)
    draws = sample_prior(PRIOR, 15_000, rng)
    ward = flow.run(draws, INFLOW, rng).counts[0].T
    distance = (abs(ward - WARD) / np.maximum(np.maximum(ward, WARD), 1)).mean(axis=1)
    return draws.values[distance <= tolerance]


def test_a_chain_that_accepts_any_counts_samples_the_prior():
    from_prior = sample_prior(PRIOR, 20_000, np.random.default_rng(1)).values
    assert agrees(sample(PRIOR, 1.0), from_prior)
    # What a chain would sample if it miscounted one patient in a Beta density.
    off_by_one = PRIOR.model_copy(update={"death_chance": PRIOR.death_chance | {"ward": ChancePrior(yes=3, no=198)}})
    assert not agrees(sample(off_by_one, 1.0), from_prior)


def test_a_chain_samples_the_same_posterior_as_rejection_does():
    chains = sample(PRIOR, 0.15)
    assert agrees(chains, by_rejection(0.15))
    assert not agrees(chains, by_rejection(0.25))


@pytest.mark.parametrize(
    ("index", "old", "prior", "proposal"),
    [
        (0, 0.6, stats.beta(66, 34), lambda at: stats.beta(100 * at, 100 * (1 - at))),
        (3, 0.01, stats.beta(2, 198), lambda at: stats.beta(200 * at, 200 * (1 - at))),
        (5, 1.2, stats.norm(8, 3), lambda at: stats.truncnorm((1 - at) / 0.5, (22 - at) / 0.5, at, 0.5)),
        (16, 0.9, stats.norm(0.5, 0.5), lambda at: stats.norm(at, 0.1)),
    ],
)
def test_proposals_and_their_ratios_are_the_papers(index, old, prior, proposal):
    problem, rng = mcmc.Problem.of(PriorDensity.of(PUBLISHED), INFLOW, TARGET), np.random.default_rng(0)
    new, ratio = np.array([mcmc.propose(problem, index, old, rng) for _ in range(500)]).T
    assert stats.kstest(new, proposal(old).cdf).pvalue > 0.001
    expected = prior.logpdf(new) - prior.logpdf(old) + proposal(new).logpdf(old) - proposal(old).logpdf(new)
    assert ratio == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("parameters", [17, 11])
def test_a_chains_stays_are_the_models(parameters):
    values = sample_prior(PUBLISHED, 1, np.random.default_rng(0)).values[0]
    stays = np.empty((6, 22))
    for state in range(6):
        mcmc.fill_stay(values[:parameters], state, stays[state])
    assert stays == pytest.approx(stay_distributions(values[5:11], values[11:] * (parameters == 17), 22), abs=1e-6)


def test_the_tolerance_falls_to_the_distance_is_reheated_each_quarter_and_then_held():
    history = run(PRIOR, schedule_of(ChainSettings(burn_in_sweeps=400), 17), 0.7, 500)
    tolerance, distance = history[:, mcmc.TOLERANCE], history[:, mcmc.DISTANCE]
    change = np.diff(tolerance)
    assert tolerance[9] == pytest.approx(0.7 * 0.999991 ** (408_000 * 10 / 400))
    assert list(np.flatnonzero(change > 0) + 2) == [100, 200, 300, 400]
    assert change[change > 0] == pytest.approx([0.05, 0.05, 0.05, 0.015], abs=0.003)
    assert (tolerance >= distance).all()
    assert (tolerance[399:] == tolerance[-1]).all()

    quenched = run(PRIOR, schedule_of(ChainSettings(burn_in_sweeps=400, decay=0.5), 17), 0.7, 99)
    assert quenched[-1, mcmc.TOLERANCE] == quenched[-1, mcmc.DISTANCE] > 0


def test_the_default_decay_is_the_authors():
    assert schedule_of(ChainSettings(), 17).decay == pytest.approx(0.999991, abs=1e-12)
