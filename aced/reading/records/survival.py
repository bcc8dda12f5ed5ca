"""How long spells last and how they end, when some have not ended.

The estimate is Aalen and Johansen's (1978), which for one way of ending is Kaplan and Meier's (1958). Its doubt is from
Rubin's Bayesian bootstrap (1981). Whoever outlasts the longest spell seen leaves at the pace of the last to end.
A bootstrap knows of no spell longer than those seen, so every odd draw has one more, which goes on. As in Clopper and
Pearson's interval, a mean's upper end is from the draws with it, and the lower from those without.
"""

from dataclasses import dataclass

import numpy as np

from aced.intervals import Interval, tail_sums

NOT_ENDED, BETTER, WORSE, DIED = -1, 0, 1, 2
TAIL_SHARE, FEWEST_IN_TAIL = 0.25, 10  # of the spells that ended: the longest, which set that pace
_TAIL = -np.log(1 - (np.arange(12) + 0.5) / 12)  # an exponential in twelve equal parts
_TAIL /= _TAIL.mean()


@dataclass(frozen=True, eq=False)
class Lengths:
    """Arrays of (draw, cell). The first draw is the estimate itself."""

    days: np.ndarray
    mass: np.ndarray
    ending: np.ndarray  # (cell,)

    def ended(self, *endings: int, times: np.ndarray | float = 1.0) -> "Lengths":
        """Only the spells that end in these ways, each draw's mass multiplied by `times`."""
        kept = np.isin(self.ending, endings)
        return Lengths(self.days[:, kept], self.mass[:, kept] * np.reshape(times, (-1, 1)), self.ending[kept])

    def joined(self, other: "Lengths") -> "Lengths":
        return Lengths(
            np.hstack([self.days, other.days]), np.hstack([self.mass, other.mass]), np.r_[self.ending, other.ending]
        )

    @property
    def share(self) -> np.ndarray:
        return self.mass.sum(axis=1)

    @property
    def mean(self) -> Interval:
        means = (self.days * self.mass).sum(axis=1) / self.share
        low, high = Interval.of(means[::2]).low, Interval.of(means[1::2]).high
        return Interval(min(low, means[0]), means[0], max(high, means[0]))

    def quantiles(self, levels: tuple[float, ...]) -> np.ndarray:
        order = np.argsort(self.days[0])
        gone = self.mass[0, order].cumsum() / self.share[0]
        return self.days[0, order][np.searchsorted(gone, np.array(levels) - 1e-9)]

    def still_in_bed(self, days: int) -> np.ndarray:
        """The share in bed for more than 0, 1, 2, ... midnights."""
        return np.clip(self.days[0] - np.arange(days)[:, None], 0, 1) @ self.mass[0] / self.share[0]


@dataclass(frozen=True, eq=False)
class Spells:
    days: np.ndarray  # so far, if it has not ended
    ending: np.ndarray

    def count(self, *endings: int) -> int:
        return int(np.isin(self.ending, endings).sum())

    def estimate(self, draws: int = 0, rng: np.random.Generator | None = None) -> Lengths:
        """At least one spell must have ended."""
        rounded = np.where(self.days < 30, np.round(self.days * 24) / 24, np.round(self.days))
        # Of spells of the same length, those that ended come first: the others were still at risk then.
        cells, counts = np.unique(np.column_stack([rounded, -self.ending]), axis=0, return_counts=True)
        days, ending = cells[:, 0], -cells[:, 1].astype(int)
        weights = np.vstack([counts, *([rng.gamma(counts, size=(draws, len(counts)))] if rng else [])]).astype(float)
        if rng:
            unseen = np.r_[0, rng.exponential(size=draws)] * (np.arange(draws + 1) % 2)
            days, ending, counts = np.r_[days, days[-1]], np.r_[ending, NOT_ENDED], np.r_[counts, 0]
            weights = np.column_stack([weights, unseen])
        ended = ending != NOT_ENDED
        hazard = weights * ended / tail_sums(weights).clip(1e-300)
        staying = np.cumprod(1 - hazard, axis=1)
        mass = hazard * np.column_stack([np.ones(len(weights)), staying[:, :-1]])
        lengths = Lengths(np.broadcast_to(days, mass.shape)[:, ended], mass[:, ended], ending[ended])

        still_to_end = (counts * ended)[::-1].cumsum()[::-1]
        in_tail = max(int((still_to_end >= max(FEWEST_IN_TAIL, TAIL_SHARE * still_to_end[0])).sum()) - 1, 0)
        since = days[days < days[in_tail]].max(initial=0)
        late = weights * (days >= days[in_tail])
        further_days = late @ (days - since) / (late @ ended)
        for way in np.unique(ending[ended]):
            share = staying[:, -1] * (late @ (ending == way)) / (late @ ended) / len(_TAIL)
            beyond = days[-1] + further_days[:, None] * _TAIL
            lengths = lengths.joined(
                Lengths(beyond, np.repeat(share[:, None], len(_TAIL), 1), np.full(len(_TAIL), way))
            )
        return lengths
