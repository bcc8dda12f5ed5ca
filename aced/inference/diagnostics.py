"""The measurements behind a verdict, on plain arrays."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from aced.counts.reports import over_spans

SWING_DAYS = 14
# How many standard deviations of a count are put down to chance. A few long stays keep a small unit off for weeks.
SCATTER_IN_A_DAY, SCATTER_IN_A_FORTNIGHT = 1.5, 1.0


def split_r_hat(values: np.ndarray, population: np.ndarray) -> float:
    """Split R-hat on ranks (Vehtari et al. 2021). It is here because importing a library for it takes too long."""
    chains = [values[population == number] for number in np.unique(population)]
    half = min(map(len, chains)) // 2
    halves = np.array([part for chain in chains for part in (chain[:half], chain[len(chain) - half :])])
    _, places, ties = np.unique(halves, return_inverse=True, return_counts=True)
    if half < 2 or len(ties) < 2:
        return 1.0
    ranks = ties.cumsum() - (ties - 1) / 2
    scores = np.array(list(map(NormalDist().inv_cdf, (ranks - 3 / 8) / (halves.size + 1 / 4))))
    scores = scores[places].reshape(halves.shape)
    within = max(scores.var(axis=1, ddof=1).mean(), 1e-12)
    return float(np.sqrt((half - 1) / half + scores.mean(axis=1).var(ddof=1) / within))


@dataclass(frozen=True)
class Gap:
    """How counts differ from the model's expectation. All but `jumpiness` are shares of the usual count."""

    typical: float
    beyond_scatter: float  # the part of `typical` that small numbers do not explain
    bias: float  # above 0 where the counts are higher than the model
    swing: float  # from the fortnight furthest below the model to the one furthest above, beyond chance
    rose: bool  # whether the one above came later
    jumpiness: float  # the usual unexplained change overnight, in units of what turnover and reporting allow


def gap_between(observed: np.ndarray, expected: np.ndarray, is_census: bool, spans: np.ndarray | None = None) -> Gap:
    """`observed` is the mean of `spans` days, or NaN. Deaths and discharges go by the week, since they come late."""
    spans = np.ones(len(observed), int) if spans is None else spans
    seen, expected = ~np.isnan(observed), over_spans(expected, spans)
    counts, model = observed[seen], expected[seen]
    if not is_census:
        counts, model = (by_week(np.repeat(each, spans[seen])) for each in (counts, model))
    size = max((counts.mean() + model.mean()) / 2, 1e-9)
    swing, rose = _swing(observed, expected) if is_census else (0.0, False)
    return Gap(
        typical=float(np.abs(counts - model).mean() / size),
        beyond_scatter=float(np.abs(_beyond_scatter(counts, model, SCATTER_IN_A_DAY)).mean() / size),
        bias=float((counts - model).mean() / size),
        swing=swing,
        rose=rose,
        jumpiness=_jumpiness(observed, expected) if is_census else 0.0,
    )


def by_week(counts: np.ndarray) -> np.ndarray:
    """Sums of seven rows. A last few days join the week before."""
    return np.add.reduceat(counts, np.arange(0, max(len(counts) - 3, 1), 7))


def _beyond_scatter(counts: np.ndarray, model: np.ndarray, deviations: float) -> np.ndarray:
    allowed = deviations * np.sqrt(1 + (counts + model) / 2)
    return counts - model - np.clip(counts - model, -allowed, allowed)


def _swing(observed: np.ndarray, expected: np.ndarray) -> tuple[float, bool]:
    seen, span = ~np.isnan(observed), np.ones(min(SWING_DAYS, len(observed) // 2))
    days, counts, model = (np.convolve(np.where(seen, each, 0), span, "valid") for each in (1, observed, expected))
    enough = days >= days.max() / 2
    counts, model = counts[enough] / days[enough], model[enough] / days[enough]
    size = (counts + model) / 2
    # A quiet spell at either end of a wave has large relative errors that matter to nobody.
    off = _beyond_scatter(counts, model, SCATTER_IN_A_FORTNIGHT) / np.maximum(size, max(size.mean() / 2, 1e-9))
    return float(max(off.max(), 0) - min(off.min(), 0)), bool(np.argmax(counts - model) > np.argmin(counts - model))


def _jumpiness(observed: np.ndarray, expected: np.ndarray) -> float:
    size = (observed[1:] + observed[:-1]) / 2
    # About three beds in ten fill or empty each day, and reports are off by some 3%.
    jumps = np.abs(np.diff(observed - expected)) / np.sqrt(1 + 0.3 * size + (0.03 * size) ** 2)
    jumps = jumps[~np.isnan(jumps)]
    return float(np.median(jumps)) if len(jumps) >= 7 else 0.0
