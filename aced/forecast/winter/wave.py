"""The winters that one virus may have. Curves like its past ones are weighed by this season's counts and forecast.

patients = height * (base + (1 - base) / cosh((day - peak) / width)), with one width before the peak and one after

The weighing is that of Brooks et al. 2015 (PLoS Computational Biology 11, e1004382). Levels are `features.to_level`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from aced.admissions.features import to_counts, to_level
from aced.admissions.steady import YEAR
from aced.forecast.winter.past import AHEAD, Past

CANDIDATES, FORECAST_PATHS, CURVES_FOR_A_PATH = 6000, 250, 8
SEASON_BEGINS = -150  # days from midwinter. Earlier counts are of the last winter's wave


@dataclass(frozen=True)
class Habit:
    """How a virus's winters go, and how they vary. Spreads are in logs, but that of the peak is in days."""

    winters_read: int = 3
    change: float = 1  # of the height, from one winter to the next
    height_spread: float = 0.47
    peak_spread: float = 28
    widths: tuple[float, float] = (15, 22)  # in days, before the peak and after
    width_spread: float = 0.3
    base: float = 0.02  # the summer's patients, as a share of the peak's
    base_spread: float = 1
    stray: float = 0.3  # of the counts from their curve
    stray_weeks: float = 5


class Expected(NamedTuple):
    """Of the coming winter, before any of its counts."""

    height: float
    height_spread: float
    peak_day: float
    years: tuple[int, ...] = ()  # the past winters that the height comes from
    is_by_size: bool = False  # without any, it comes from the site's size, or else from its latest counts


def curves(shapes: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Patients (day, curve). `shapes` are (5, curve): the peak's day, and logs of height, both widths and base."""
    peak, (height, rise, fall, base) = shapes[0], np.exp(shapes[1:])
    since, base = days[:, None] - peak, np.minimum(base, 0.9)
    return height * (base + (1 - base) / np.cosh(np.clip(since / np.where(since < 0, rise, fall), -30, 30)))


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Each value's rank, as a standard normal deviate."""
    deviates = np.sort(np.random.default_rng(0).standard_normal(len(values)))
    return ((deviates - deviates[::-1]) / 2)[values.argsort().argsort()]


class Wave:
    def __init__(
        self, past: Past, forecast: np.ndarray, habit: Habit, expected: Expected, rng: np.random.Generator
    ) -> None:
        """`forecast` is of the patients in each of the first weeks ahead: (week, path)."""
        self.past, self.habit, self.expected = past, habit, expected
        self._days = past.span.days_from_midwinter(AHEAD)
        paths = to_level(forecast.take(np.arange(FORECAST_PATHS), axis=1, mode="wrap"))
        self._shapes, self._first = self._weighed(paths, rng), np.repeat(paths, CURVES_FOR_A_PATH, axis=1)
        self.levels = self._joined(self._shapes, self._first)  # (week, draw): every winter that may come
        kept, stray = np.exp(-1 / habit.stray_weeks), np.zeros(self.levels.shape[1])
        for week in range(len(paths), len(AHEAD)):
            stray = kept * stray + habit.stray * np.sqrt(1 - kept**2) * rng.standard_normal(len(stray))
            self.levels[week] += stray
        self._heights = self.levels[past.span.weeks].max(axis=0)

    def course(self, height: float, lateness: float = 0) -> np.ndarray:
        """The weekly levels of one smooth winter. Both arguments are standard normal deviates among all the winters."""
        typical = (np.array([1, height, lateness]) @ self._slopes)[:, None]
        levels, weeks = self._joined(typical[:5], typical[5:])[:, 0], self.past.span.weeks
        top = weeks.start + int(levels[weeks].argmax())
        wanted = np.interp(height, *self._height_by_score)
        # The wave is brought to that height in the weeks around its peak, and today's patients stay as they are.
        near = np.exp(-0.5 * ((np.arange(len(levels)) - top) / 10) ** 2) * np.minimum(AHEAD / (top + 1), 1)
        levels = levels + near * (wanted - levels[top])
        levels[weeks] = np.minimum(levels[weeks], wanted)
        return levels

    @cached_property
    def _height_by_score(self) -> tuple[np.ndarray, np.ndarray]:
        return np.sort(normal_scores(self._heights)), np.sort(self._heights)

    @cached_property
    def _slopes(self) -> np.ndarray:
        """How the curve and the first weeks go with a winter's height, and with its lateness at any one height."""
        height, peak = normal_scores(self._heights), self._shapes[0] - self._shapes[0].mean()
        lateness = peak - height * (peak @ height) / (height @ height)
        known = np.column_stack([np.ones_like(height), height, lateness / (lateness.std() + 1e-9)])
        return np.linalg.lstsq(known, np.vstack([self._shapes, self._first]).T, rcond=None)[0]

    def _candidates(self, rng: np.random.Generator) -> np.ndarray:
        habit, expected = self.habit, self.expected
        centres = [expected.peak_day, *np.log([expected.height, *habit.widths, habit.base])]
        spreads = [habit.peak_spread, expected.height_spread, habit.width_spread, habit.width_spread, habit.base_spread]
        return rng.normal(centres, spreads, (CANDIDATES, 5)).T

    def _weighed(self, paths: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Some curves for each forecast path, drawn as they fit this season's counts followed by that path."""
        candidates, weeks = self._candidates(rng), np.arange(-40, len(paths) + 1)
        days, counted = self.past.span.days_from_midwinter(weeks), to_level(self.past.at(weeks[weeks <= 0]))
        seen = np.vstack([np.repeat(counted[:, None], paths.shape[1], axis=1), paths])
        used = np.isfinite(seen[:, 0]) & (days >= SEASON_BEGINS)
        seen, weeks = seen[used], weeks[used]
        strays = self.habit.stray**2 * np.exp(-np.abs(weeks[:, None] - weeks) / self.habit.stray_weeks)
        whiten = np.linalg.inv(np.linalg.cholesky(strays + np.diag(np.exp(-seen.mean(axis=1)) + 0.1**2)))
        seen, drawn = whiten @ seen, whiten @ to_level(curves(candidates, days[used]))
        log_weights = (seen.T @ drawn - 0.5 * np.square(drawn).sum(axis=0)).astype(np.float32)
        totals = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
        picks = [row.searchsorted(row[-1] * rng.random(CURVES_FOR_A_PATH, np.float32)) for row in totals]
        return candidates[:, np.concatenate(picks)]

    def _joined(self, shapes: np.ndarray, first: np.ndarray) -> np.ndarray:
        """The forecast's weeks and then the curve, as the gap between them fades. A usual winter follows a year on."""
        habit, expected = self.habit, self.expected
        after = np.r_[expected.peak_day + YEAR, np.log([expected.height * habit.change, *habit.widths, 1e-9])]
        levels = to_level(curves(shapes, self._days) + curves(after[:, None], self._days))
        fading = np.exp(-np.arange(1, len(AHEAD) - len(first) + 1) / habit.stray_weeks)[:, None]
        return np.vstack([first, levels[len(first) :] + fading * (first[-1] - levels[len(first) - 1])])

    @property
    def patients(self) -> np.ndarray:
        return to_counts(self.levels)
