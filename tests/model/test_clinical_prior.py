import numpy as np
import pytest

from aced import InputError
from aced.model.clinical_prior import SHARE_LABELS, Belief, edited, shares_of, stays_of, widened, with_shares, with_stay
from aced.model.outcomes import headline_figures
from aced.model.parameters import STATES, Parameters
from aced.model.prior import DEFAULT_PRIOR, PRESETS
from aced.model.prior_density import sample_prior

DRAWS = 10_000


def sampled(prior):
    return headline_figures(sample_prior(prior, DRAWS, np.random.default_rng(1)))


def shares(*typical):
    return {
        name: Belief(0.7 * value, value, min(1.3 * value, 1)) for name, value in zip(SHARE_LABELS, typical, strict=True)
    }


@pytest.mark.parametrize(
    "prior", [*PRESETS.values(), edited(DEFAULT_PRIOR, poisson=True)], ids=lambda prior: prior.name
)
def test_plausible_ranges_hold_nine_in_ten_draws_of_the_prior(prior):
    draws = sampled(prior)
    beliefs = shares_of(prior) | {f"{state}_stay_mean": belief for state, belief in stays_of(prior).items()}
    for name, (low, _, high) in beliefs.items():
        assert round(((low <= draws[name]) & (draws[name] <= high)).mean(), 1) == 0.9


@pytest.mark.parametrize(
    "typical",
    [(0.343, 0.204, 0.193, 0.88), (0.23, 0.13, 0.23, 0.5), (0.03, 0.01, 0.4, 0.5), (0.2, 0.19, 0.3, 0.4)],
    ids=["the paper's", "more deaths than ventilated", "care home", "nearly all in ICU ventilated"],
)
def test_draws_of_the_prior_have_the_shares_that_were_asked_for(typical):
    draws = sampled(with_shares(DEFAULT_PRIOR, shares(*typical)))
    for name, wanted in zip(SHARE_LABELS, typical, strict=True):
        assert abs(draws[name].mean() - wanted) < 4 * draws[name].std() / np.sqrt(DRAWS)


@pytest.mark.parametrize("prior", PRESETS.values(), ids=PRESETS)
def test_a_preset_put_into_words_and_back_is_the_same_prior(prior):
    again = with_shares(prior, shares_of(prior))
    for field in ("recovery_chance", "death_chance"):
        for stage, chance in getattr(prior, field).items():
            assert dict(getattr(again, field)[stage]) == pytest.approx(dict(chance), rel=0.01)


@pytest.mark.parametrize("belief", [Belief(1.2, 2, 3), Belief(3, 6, 12), Belief(2, 4, 8), Belief(25, 30, 35)])
def test_draws_of_the_prior_have_the_stay_that_was_asked_for(belief):
    prior = with_stay(DEFAULT_PRIOR, "ward_recovering", belief)
    quantiles = np.quantile(sampled(prior)["ward_recovering_stay_mean"], (0.05, 0.5, 0.95))
    assert quantiles == pytest.approx(tuple(belief), rel=0.1)
    assert prior.stays["ward_declining"] == DEFAULT_PRIOR.stays["ward_declining"]
    assert prior.name == "broad, edited"


@pytest.mark.parametrize(
    ("typical", "message"),
    [
        ((0.1, 0.2, 0.2, 0.5), "20 are ventilated but only 10 reach ICU"),
        ((0.3, 0.2, 0.05, 0.5), "makes 10 deaths, but only 5 die in all"),
        ((0.7, 0.6, 0.7, 0.2), "leaves 48 survivors, but 70 die in all"),
        ((0.3, 0, 0.1, 0.5), "Are ventilated: the typical value must be above 0"),
    ],
)
def test_shares_that_cannot_hold_together_are_named(typical, message):
    with pytest.raises(InputError, match=message):
        with_shares(DEFAULT_PRIOR, shares(*typical))


def test_a_stay_outside_its_own_range_is_refused():
    with pytest.raises(InputError, match=r"Ward, recovering .* 12, must lie inside its plausible range, 3 to 9"):
        with_stay(DEFAULT_PRIOR, "ward_recovering", Belief(3, 12, 9))


def test_a_widened_fit_is_centred_on_it_wider_than_it_and_narrower_than_the_default():
    centre = np.array([0.8, 0.4, 0.3, 0.2, 0.1, 3, 2, 9, 11, 2.5, 6, *[0.4] * 6])
    posterior = Parameters.from_values(centre * np.random.default_rng(1).normal(1, 0.02, (500, 17)), 22)
    only_distributions = Parameters(posterior.recovery_chance, posterior.death_chance, posterior.stays)
    before, after, default = (
        headline_figures(posterior),
        sampled(widened(only_distributions, "x")),
        sampled(DEFAULT_PRIOR),
    )
    for name in ("icu_share", "death_share", *(f"{state}_stay_mean" for state in STATES)):
        lower, upper = np.quantile(after[name], (0.25, 0.75))
        assert lower < before[name].mean() < upper
        assert 2 * before[name].std() < after[name].std() < default[name].std()
