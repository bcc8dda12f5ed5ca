"""Tie the model's expected counts to the observed ones, and carry the misfit into the days ahead.

The misfit is drawn once for a fit. Another admissions path or a scenario changes only the expected counts, so it
differs from the baseline by the change alone. Arrays are laid out (output, day, draw).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.counts.implied import with_implied_counts
from aced.counts.reports import over_spans
from aced.counts.weekdays import weekday_factors
from aced.forecast.misfit import LEAST_VARIANCE, USUAL_ANCHORING, AnchorSettings, best_explanation, draw_misfit
from aced.series import CENSUS, EXITS, OUTPUTS, PARTS, STAGES, sum_of_outputs

LEAST_FACTOR = 0.05  # counts must rise with their expectation


@dataclass(frozen=True)
class Block:
    """Outputs that the data do not tell apart, whose count is expected · factor + √(expected + slack) · scatter.

    Here the expectation is the model's, delayed and then given its weekly rhythm. The settled paths have no new
    randomness after the last fitted day.
    """

    outputs: list[int]
    delay: float
    delayed: np.ndarray  # the delayed expectation of the fitted days
    weekdays: np.ndarray  # (day, 1)
    factor: np.ndarray
    scatter: np.ndarray
    settled_factor: np.ndarray
    settled_scatter: np.ndarray
    gap: np.ndarray | None  # out of season, the last fitted day's factor less 1, as it fades over the days ahead


@dataclass(frozen=True)
class Anchors:
    """What turns expected counts into forecast counts, for the window and the days ahead."""

    blocks: tuple[Block, ...]
    slack: np.ndarray  # (day, 1): the variance that is left where nobody is expected
    rounding: np.ndarray  # (1, draw) in [0, 1): shares a block out in whole patients without favouring a stage

    def apply(self, expected: np.ndarray, first_day: int, *, drift: bool = True, scatter: bool = True) -> np.ndarray:
        """Whole counts for the days of `expected`, which begin at index `first_day` of the window, or just after it.

        `drift` and `scatter` switch off that kind of new randomness after the last fitted day.
        """
        days = slice(first_day, first_day + expected.shape[1])
        counts = np.empty(expected.shape)
        for block in self.blocks:
            parts = np.maximum(expected[block.outputs], 0)
            before = block.delayed[min(first_day, len(block.delayed)) - 1] if first_day else None
            delayed = _delayed(parts.sum(axis=0), block.delay, before)
            if block.gap is not None:  # it is of the few who are there now, so a wave must not multiply it
                delayed = delayed + block.gap[days] * np.minimum(delayed, block.delayed[-1])
            total = _count(
                delayed * block.weekdays[days],
                (block.factor if drift else block.settled_factor)[days],
                (block.scatter if scatter else block.settled_scatter)[days],
                self.slack[days],
            )
            counts[block.outputs] = _share_out(total, parts, self.rounding)
        return counts


def anchor(
    expected: np.ndarray,
    observed: pd.DataFrame,
    days_ahead: int,
    rng: np.random.Generator,
    settings: AnchorSettings = USUAL_ANCHORING,
    spans: pd.DataFrame | None = None,
) -> Anchors:
    """Draw the misfit between `expected` and the window's table, and its course over `days_ahead` more days."""
    _, days, draws = expected.shape
    known, lengths = _as_single_days(expected, observed, observed.notna().astype(int) if spans is None else spans)
    fading = np.exp(-np.arange(1, days_ahead + 1) / settings.scatter_days)
    slack = LEAST_VARIANCE * np.r_[np.ones(days), fading][:, None]

    blocks = []
    drawn: dict[tuple[str, ...], np.ndarray] = {}
    for names in _disjoint_blocks(known):
        outputs = [OUTPUTS.index(name) for name in names]
        total = np.maximum(expected[outputs], 0).sum(axis=0)
        counts, room = _left_for(names, known, drawn, total.shape)
        block, drawn[names] = _anchor_block(
            outputs, total, counts, room, days_ahead, rng, settings, lengths.get(names[0], 1.0)
        )
        blocks.append(block)
    return Anchors(tuple(blocks), slack, rng.random((1, draws)))


def _as_single_days(
    expected: np.ndarray, observed: pd.DataFrame, spans: pd.DataFrame
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Counts (day, draw or 1); and for the exits, the days (day, 1) that each count speaks for.

    The model is averaged over a week, and what it misses of that week is put down to the middle day.
    """
    counts: dict[str, np.ndarray] = {}
    lengths: dict[str, np.ndarray] = {}
    for name in (name for name in PARTS if name in observed):
        figures, days = observed[name].to_numpy(float)[:, None], spans[name].to_numpy()
        counts[name] = figures
        if days.max() > 1:
            modelled, last = sum_of_outputs(expected, name), np.flatnonzero(days)
            middle, mean = last - days[last] // 2, over_spans(modelled, days)[last]
            counts[name], length = np.full(modelled.shape, np.nan), np.ones((len(days), 1))
            counts[name][middle] = figures[last] * (modelled[middle] + 1) / (mean + 1)
            length[middle, 0] = days[last]
            lengths |= {name: length} if name in EXITS else {}
    return with_implied_counts(counts), lengths


def _disjoint_blocks(known: dict[str, np.ndarray]) -> list[tuple[str, ...]]:
    """Stages that are in the same observed series; then each kind of exit.

    The ward comes after ICU, so that on a day with only a total the larger block takes up the difference.
    """
    blocks: dict[tuple[str, ...], tuple[str, ...]] = {}
    for stage in reversed(STAGES):
        within = tuple(name for name in CENSUS if name in known and stage in PARTS[name]) or (stage,)
        blocks[within] = (stage, *blocks.get(within, ()))
    return sorted(blocks.values(), key=lambda names: "ward" in names) + [(name,) for name in EXITS]


def _left_for(
    names: tuple[str, ...],
    known: dict[str, np.ndarray],
    drawn: dict[tuple[str, ...], np.ndarray],
    shape: tuple[int, ...],
) -> tuple[np.ndarray, np.ndarray]:
    """What the observed series leave for a block after those already drawn: exactly (or NaN), and at most."""
    counts, room = np.full(shape, np.nan), np.full(shape, np.inf)
    for series in known:
        if names[0] not in PARTS[series]:
            continue
        inside = [other for other in drawn if other[0] in PARTS[series]]
        left = np.maximum(known[series] - sum(drawn[other] for other in inside), 0)
        room = np.fmin(room, left)
        if len(names) + sum(map(len, inside)) == len(PARTS[series]):
            counts = np.where(np.isnan(counts), left, counts)
    return counts, room


def _anchor_block(
    outputs: list[int],
    expected: np.ndarray,
    counts: np.ndarray,
    room: np.ndarray,
    days_ahead: int,
    rng: np.random.Generator,
    settings: AnchorSettings,
    spans: np.ndarray | float,
) -> tuple[Block, np.ndarray]:
    """The block's paths, and its counts on the fitted days."""
    days, name, typical = len(expected), OUTPUTS[outputs[0]], counts.mean(axis=1)
    delay = _learn_delay(expected.mean(axis=1), typical, settings) if name == "ward" else 0.0
    delayed = _delayed(expected, delay)
    weekdays = weekday_factors(typical, delayed.mean(axis=1), days_ahead)[:, None]
    expected = delayed * weekdays[:days]

    misfit = draw_misfit(expected, counts, days_ahead, rng, settings, is_census=name in STAGES, spans=spans)
    drift = misfit.drift[:days] if not np.isnan(counts).all() else np.zeros_like(expected)
    factor = np.maximum(1 + drift, LEAST_FACTOR)

    free = np.minimum(_count(expected, factor, misfit.scatter[:days], LEAST_VARIANCE), room)
    fitted = np.where(np.isnan(counts), free, counts)
    scatter = (fitted - expected * factor) / np.sqrt(expected + LEAST_VARIANCE)

    # Ahead, drift compounds, which keeps the factor positive.
    ahead = np.maximum(factor[-1] * np.exp(misfit.drift[days:] - misfit.drift[days - 1]), LEAST_FACTOR)
    settled = np.maximum(factor[-1] * np.exp(misfit.settled_drift - misfit.drift[days - 1]), LEAST_FACTOR)
    gap = None
    if settings.gap_days:  # the factor starts afresh from 1, and today's gap is carried beside it
        ahead = np.maximum(np.exp(misfit.drift[days:] - misfit.settled_drift), LEAST_FACTOR)
        settled, kept = np.ones_like(ahead), np.exp(-((np.arange(1, days_ahead + 1) / settings.gap_days) ** 2))
        gap = np.r_[np.zeros(days), kept][:, None] * (factor[-1] - 1)
    if (last := settings.days_of_drift) is not None:
        ahead[last:] = ahead[last - 1]
    paths = [(factor, ahead), (scatter, misfit.scatter[days:]), (factor, settled), (scatter, misfit.settled_scatter)]
    factors, scatters, settled_factors, settled_scatters = map(np.concatenate, paths)
    return Block(outputs, delay, delayed, weekdays, factors, scatters, settled_factors, settled_scatters, gap), fitted


def _learn_delay(expected: np.ndarray, counts: np.ndarray, settings: AnchorSettings) -> float:
    candidates = np.column_stack([_delayed(expected, delay) for delay in settings.ward_delays])
    return (
        0.0 if np.isnan(counts).all() else float(best_explanation(candidates, counts, settings) @ settings.ward_delays)
    )


def _delayed(expected: np.ndarray, delay: float, before: np.ndarray | None = None) -> np.ndarray:
    """Each day's expectation spread over that day and later ones, by a geometric delay with this mean."""
    if not delay:
        return expected
    late, result = delay / (1 + delay), np.empty_like(expected)
    last = expected[0] if before is None else before
    for day in range(len(expected)):
        last = result[day] = late * last + (1 - late) * expected[day]
    return result


def _count(expected: np.ndarray, factor: np.ndarray, scatter: np.ndarray, slack: np.ndarray | float) -> np.ndarray:
    """Never falls as `expected` rises: where negative scatter would make it fall, it is already below 0."""
    return np.rint(np.maximum(expected * factor + np.sqrt(expected + slack) * scatter, 0))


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
