"""Tie the model's expected counts to the observed ones, and carry the misfit into the days ahead.

The misfit is drawn once for a fit. Another admissions path or a scenario changes only the expected counts, so it
differs from the baseline by the change alone. Arrays are laid out (output, day, draw).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.forecast.misfit import CHANCE_DAYS, LEAST_VARIANCE, best_explanation, draw_misfit
from aced.forecast.weekdays import weekday_factors
from aced.inference.window import with_implied_series
from aced.series import CENSUS, EXITS, OUTPUTS, PARTS, STAGES

LEAST_FACTOR = 0.05  # counts must rise with their expectation
# Mean days by which the ward may trail the model, as when a morning census misses that day's admissions. ICU needs
# none, since the fit learns how long patients take to get there.
WARD_DELAYS = np.array([0, 0.4, 1, 1.8])


@dataclass(frozen=True)
class Group:
    """Outputs that the data do not tell apart, whose count is expected · factor + √(expected + slack) · chance.

    Here the expectation is the model's, delayed and then given its weekly rhythm. The settled paths have no new
    randomness after the last fitted day.
    """

    outputs: list[int]
    delay: float
    delayed: np.ndarray  # the delayed expectation of the fitted days
    weekdays: np.ndarray  # (day, 1)
    factor: np.ndarray
    chance: np.ndarray
    settled_factor: np.ndarray
    settled_chance: np.ndarray


@dataclass(frozen=True)
class Anchors:
    """What turns expected counts into forecast counts, for the window and the days ahead."""

    groups: tuple[Group, ...]
    slack: np.ndarray  # (day, 1): the variance that is left where nobody is expected
    rounding: np.ndarray  # (1, draw) in [0, 1): shares a group out in whole patients without favouring a stage

    def apply(self, expected: np.ndarray, first_day: int, *, drift: bool = True, chance: bool = True) -> np.ndarray:
        """Whole counts for the days of `expected`, which begin at index `first_day` of the window, or just after it.

        `drift` and `chance` switch off that kind of new randomness after the last fitted day.
        """
        days = slice(first_day, first_day + expected.shape[1])
        counts = np.empty(expected.shape)
        for group in self.groups:
            parts = np.maximum(expected[group.outputs], 0)
            before = group.delayed[min(first_day, len(group.delayed)) - 1] if first_day else None
            total = _count(
                _delayed(parts.sum(axis=0), group.delay, before) * group.weekdays[days],
                (group.factor if drift else group.settled_factor)[days],
                (group.chance if chance else group.settled_chance)[days],
                self.slack[days],
            )
            counts[group.outputs] = _share_out(total, parts, self.rounding)
        return counts


def anchor(expected: np.ndarray, observed: pd.DataFrame, days_ahead: int, rng: np.random.Generator) -> Anchors:
    """Draw the misfit between `expected` and the window's table, and its course over `days_ahead` more days."""
    _, days, draws = expected.shape
    table = with_implied_series(observed)
    known = {name: table[name].to_numpy(float) for name in PARTS if name in table}
    fading = np.exp(-np.arange(1, days_ahead + 1) / CHANCE_DAYS)
    slack = LEAST_VARIANCE * np.r_[np.ones(days), fading][:, None]

    groups = []
    drawn: dict[tuple[str, ...], np.ndarray] = {}
    for names in _disjoint_groups(known):
        outputs = [OUTPUTS.index(name) for name in names]
        total = np.maximum(expected[outputs], 0).sum(axis=0)
        counts, room = _left_for(names, known, drawn, total.shape)
        group, drawn[names] = _anchor_group(outputs, total, counts, room, days_ahead, rng)
        groups.append(group)
    return Anchors(tuple(groups), slack, rng.random((1, draws)))


def _disjoint_groups(known: dict[str, np.ndarray]) -> list[tuple[str, ...]]:
    """Stages that are in the same observed series; then each kind of exit.

    The ward comes after ICU, so that on a day with only a total the larger group takes up the difference.
    """
    groups: dict[tuple[str, ...], tuple[str, ...]] = {}
    for stage in reversed(STAGES):
        within = tuple(name for name in CENSUS if name in known and stage in PARTS[name]) or (stage,)
        groups[within] = (stage, *groups.get(within, ()))
    return sorted(groups.values(), key=lambda names: "ward" in names) + [(name,) for name in EXITS]


def _left_for(
    names: tuple[str, ...],
    known: dict[str, np.ndarray],
    drawn: dict[tuple[str, ...], np.ndarray],
    shape: tuple[int, ...],
) -> tuple[np.ndarray, np.ndarray]:
    """What the observed series leave for a group after those already drawn: exactly (or NaN), and at most."""
    counts, room = np.full(shape, np.nan), np.full(shape, np.inf)
    for series in known:
        if names[0] not in PARTS[series]:
            continue
        inside = [other for other in drawn if other[0] in PARTS[series]]
        left = np.maximum(known[series][:, None] - sum(drawn[other] for other in inside), 0)
        room = np.fmin(room, left)
        if len(names) + sum(map(len, inside)) == len(PARTS[series]):
            counts = np.where(np.isnan(counts), left, counts)
    return counts, room


def _anchor_group(
    outputs: list[int],
    expected: np.ndarray,
    counts: np.ndarray,
    room: np.ndarray,
    days_ahead: int,
    rng: np.random.Generator,
) -> tuple[Group, np.ndarray]:
    """The group's paths, and its counts on the fitted days."""
    days, name, typical = len(expected), OUTPUTS[outputs[0]], counts.mean(axis=1)
    delay = _learn_delay(expected.mean(axis=1), typical) if name == "ward" else 0.0
    delayed = _delayed(expected, delay)
    weekdays = weekday_factors(typical, delayed.mean(axis=1), days_ahead)[:, None]
    expected = delayed * weekdays[:days]

    misfit = draw_misfit(expected, counts, days_ahead, rng, is_census=name in STAGES)
    drift = misfit.drift[:days] if not np.isnan(counts).all() else np.zeros_like(expected)
    factor = np.maximum(1 + drift, LEAST_FACTOR)

    free = np.minimum(_count(expected, factor, misfit.chance[:days], LEAST_VARIANCE), room)
    fitted = np.where(np.isnan(counts), free, counts)
    chance = (fitted - expected * factor) / np.sqrt(expected + LEAST_VARIANCE)

    # Ahead, drift compounds, which keeps the factor positive.
    ahead = np.maximum(factor[-1] * np.exp(misfit.drift[days:] - misfit.drift[days - 1]), LEAST_FACTOR)
    settled = np.maximum(factor[-1] * np.exp(misfit.settled_drift - misfit.drift[days - 1]), LEAST_FACTOR)
    paths = [(factor, ahead), (chance, misfit.chance[days:]), (factor, settled), (chance, misfit.settled_chance)]
    return Group(outputs, delay, delayed, weekdays, *map(np.concatenate, paths)), fitted


def _learn_delay(expected: np.ndarray, counts: np.ndarray) -> float:
    candidates = np.column_stack([_delayed(expected, delay) for delay in WARD_DELAYS])
    return 0.0 if np.isnan(counts).all() else float(WARD_DELAYS @ best_explanation(candidates, counts))


def _delayed(expected: np.ndarray, delay: float, before: np.ndarray | None = None) -> np.ndarray:
    """Each day's expectation spread over that day and later ones, by a geometric delay with this mean."""
    if not delay:
        return expected
    late, result = delay / (1 + delay), np.empty_like(expected)
    last = expected[0] if before is None else before
    for day in range(len(expected)):
        last = result[day] = late * last + (1 - late) * expected[day]
    return result


def _count(expected: np.ndarray, factor: np.ndarray, chance: np.ndarray, slack: np.ndarray | float) -> np.ndarray:
    """Never falls as `expected` rises: where negative chance would make it fall, it is already below 0."""
    return np.rint(np.maximum(expected * factor + np.sqrt(expected + slack) * chance, 0))


def _share_out(total: np.ndarray, parts: np.ndarray, rounding: np.ndarray) -> np.ndarray:
    if len(parts) == 1:
        return total[None]
    shares = np.empty_like(parts)
    whole = parts.sum(axis=0) + 1e-9  # with nobody expected anywhere, the first stage takes all
    left = total
    for part in range(len(parts) - 1, 0, -1):
        shares[part] = np.minimum(np.floor(total * parts[part] / whole + rounding), left)
        left = left - shares[part]
    shares[0] = left
    return shares
