import numpy as np
import pytest
from scipy import stats

from aced.evaluation.scores import interval_score, score_days
from aced.intervals import HUB_QUANTILES


def test_interval_score_is_bracher_s_weighted_sum_of_interval_scores():
    rng = np.random.default_rng(0)
    quantiles, observed = np.sort(rng.gamma(5, 10, (50, 23))), rng.gamma(2, 25, 50)
    total = np.abs(observed - quantiles[:, 11]) / 2
    for band, level in enumerate(HUB_QUANTILES[:11]):
        low, high, alpha = quantiles[:, band], quantiles[:, -1 - band], 2 * level
        total += alpha / 2 * (high - low + 2 / alpha * ((low - observed).clip(0) + (observed - high).clip(0)))
    assert interval_score(quantiles, HUB_QUANTILES, observed) == pytest.approx(total / 11.5)


def test_a_single_number_scores_its_error():
    assert interval_score(np.full((2, 23), 10.0), HUB_QUANTILES, np.array([3.0, 14.0])) == pytest.approx([7, 4])


@pytest.mark.parametrize("band", [50, 80, 95])
def test_true_bands_hold_their_share_and_narrow_ones_do_not(band):
    observed = np.random.default_rng(1).normal(size=4000)
    true = np.tile(stats.norm.ppf(HUB_QUANTILES), (4000, 1))
    error = 4 * np.sqrt(band * (100 - band) / 4000) / 100
    assert score_days(true, HUB_QUANTILES, observed)[f"in_{band}"].mean() == pytest.approx(band / 100, abs=error)
    assert score_days(true / 2, HUB_QUANTILES, observed)[f"in_{band}"].mean() < band / 100 - error


def test_missing_days_and_missing_levels_count_neither_way():
    figures = score_days(np.array([[1.0, 2, 3]] * 3), (0.025, 0.5, 0.975), np.array([3, np.nan, 4]))
    assert figures["in_95"].mean() == figures["above_95"].mean() == 0.5
    assert figures["in_50"].isna().all()
