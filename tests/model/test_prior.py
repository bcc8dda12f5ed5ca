import numpy as np
import pytest
from scipy import stats

from aced.model.prior import PRESETS
from aced.model.prior_density import PriorDensity, sample_prior


def test_the_published_prior_gives_the_papers_shares():
    prior = PRESETS["cdc-2020"]
    icu = (1 - prior.recovery_chance["ward"].mean) * (1 - prior.death_chance["ward"].mean)
    ventilated = icu * (1 - prior.recovery_chance["icu_off_vent"].mean) * (1 - prior.death_chance["icu_off_vent"].mean)
    assert (icu, ventilated) == pytest.approx((0.343, 0.204), abs=0.01)


def test_draws_follow_the_stated_distributions():
    values = sample_prior(PRESETS["broad"], 4000, np.random.default_rng(0)).values
    stated = {0: stats.beta(6, 2), 3: stats.beta(1.2, 6), 10: stats.truncnorm(-1, 7.8, 5, 5), 16: stats.norm(0.7, 0.5)}
    for column, distribution in stated.items():
        assert stats.kstest(values[:, column], distribution.cdf).pvalue > 0.001
    assert stats.kstest(values[:, 10], stats.norm(5, 5).cdf).pvalue < 0.001


def test_the_density_is_that_of_the_draws():
    density = PriorDensity.of(PRESETS["cdc-2020"])
    points = density.sample(20, np.random.default_rng(1))
    values = density.parameters(points).values
    chances = values[:, :5]
    beta = stats.beta([66, 13.6, 2.448, 2, 4], [34, 20.4, 17.952, 198, 196]).logpdf(chances)
    normal = stats.norm([8] * 6 + [0.5] * 6, [3] * 6 + [0.5] * 6).logpdf(values[:, 5:])
    wanted = (beta + np.log(chances * (1 - chances))).sum(axis=1) + normal.sum(axis=1)
    assert np.ptp(density.log_density(points) - wanted) < 1e-8
    points[0, 5] = 0.9
    assert density.log_density(points)[0] == -np.inf


def test_the_poisson_variant_holds_every_spread_at_one():
    poisson = PRESETS["broad"].model_copy(update={"poisson": True})
    assert not sample_prior(poisson, 10, np.random.default_rng(2)).values[:, 11:].any()
