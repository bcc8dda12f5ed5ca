import numpy as np
import pytest
from scipy import optimize, stats

from aced.evaluation import baselines
from aced.evaluation.baselines import autoregressive_poisson
from aced.intervals import HUB_QUANTILES

MEDIAN, LOW, HIGH = (HUB_QUANTILES.index(level) for level in (0.5, 0.1, 0.9))


def test_no_change_with_unit_steps_is_a_binomial_walk():
    quantiles = baselines.no_change(np.arange(60.0, 101), 16)[-1]
    exact = 100 - 16 + 2 * stats.binom(16, 0.5).ppf([0.15, 0.5, 0.85])
    assert list(quantiles[[HUB_QUANTILES.index(level) for level in (0.15, 0.5, 0.85)]]) == list(exact)


def test_bayesian_ridge_agrees_with_a_gaussian_process_of_greatest_evidence():
    rng = np.random.default_rng(0)
    features, new = rng.normal(3, 1, (40, 5)), rng.normal(3, 2, (6, 5))
    target = 7 + features @ [1, -0.5, 0, 0.3, 0] + rng.normal(size=40)
    centred, at, residual = features - features.mean(axis=0), new - features.mean(axis=0), target - target.mean()

    def covariance(weight, noise):
        return weight * centred @ centred.T + noise * np.eye(40)

    best = optimize.minimize(lambda x: -stats.multivariate_normal(cov=covariance(*np.exp(x))).logpdf(residual), [0, 0])
    weight, noise = np.exp(best.x)
    cross = weight * at @ centred.T
    gain = cross @ np.linalg.inv(covariance(weight, noise))
    mean, spread = baselines.bayesian_ridge(features, target, new)
    assert mean == pytest.approx(target.mean() + gain @ residual, rel=1e-3)
    assert spread**2 == pytest.approx(weight * (at**2).sum(axis=1) - (gain * cross).sum(axis=1) + noise, rel=1e-3)


def test_a_line_is_carried_on_across_gaps():
    counts = 10 + 2.0 * np.arange(30)
    counts[[4, 5, 29]] = np.nan
    assert list(baselines.regression_on_day(counts, 3, np.random.default_rng(0))[:, MEDIAN]) == [70, 72, 74]


def test_regression_on_admissions_finds_a_fixed_stay():
    admissions = np.random.default_rng(0).poisson(30, 110).astype(float)
    census = np.convolve(admissions, np.ones(5))[:110]
    rng = np.random.default_rng(1)
    quantiles = baselines.regression_on_admissions(census[40:100], admissions[:100], admissions[100:, None], rng)
    assert list(quantiles[:, MEDIAN]) == list(census[100:])


@pytest.mark.parametrize("first_count", [3, 60])
def test_autoregression_agrees_with_brute_force(first_count):
    rng, draws = np.random.default_rng(2), 400_000
    counts = rng.poisson(first_count * np.exp(0.05 * np.arange(6))).astype(float)
    # Whole paths straight from the prior, weighed by the exact likelihood.
    intercept, slope, step = rng.normal(0, 0.1, draws), rng.normal(1, 0.1, draws), np.abs(rng.normal(0, 0.1, draws))
    level, log_weight = rng.normal(np.log(counts[0] + 0.5), 1, draws), np.zeros(draws)
    for count in counts:
        log_weight += count * level - np.exp(level)
        level = rng.normal(intercept + slope * level, step)
    weight = np.exp(log_weight - log_weight.max())
    exact = rng.poisson(np.exp(rng.choice(level, 20_000, p=weight / weight.sum())))

    ours = autoregressive_poisson(counts, 1, rng)[0]
    error = 4 * np.sqrt(0.25 * (weight @ weight / weight.sum() ** 2 + 2 / baselines.DRAWS))
    for column in (LOW, MEDIAN, HIGH):
        assert (exact < ours[column]).mean() - error < HUB_QUANTILES[column] < (exact <= ours[column]).mean() + error


@pytest.mark.parametrize(
    "counts",
    [np.zeros(30), np.full(30, 7.0), np.r_[np.zeros(26), 1, 40, 900, 20_000], np.r_[5, 6, 4, 9, np.full(50, np.nan)]],
    ids=["empty", "constant", "explosive", "long unreported"],
)
def test_awkward_counts_give_finite_rising_quantiles(counts):
    rng = np.random.default_rng(0)
    for quantiles in (
        baselines.no_change(counts, 28),
        baselines.window_median(counts, 28),
        baselines.regression_on_day(counts, 28, rng),
        baselines.regression_on_admissions(counts, np.ones(len(counts)), np.ones((28, 3)), rng),
        autoregressive_poisson(counts, 28, rng),
    ):
        assert quantiles.shape == (28, 23)
        assert np.isfinite(quantiles).all()
        assert (np.diff(quantiles, prepend=0) >= 0).all()
