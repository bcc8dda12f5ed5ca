"""How high the parts of a winter must be, for their total to be at a given point of all winters that may come."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np

from aced.forecast.winter.ordinary import by_stage
from aced.forecast.winter.parts import Parts
from aced.memo import kept
from aced.series import BEDS, PARTS, STAGES, sum_of_outputs

DEVIATES = np.linspace(-3, 3, 13)


class Heights:
    """A winter is judged by the highest week of one `group`, or with None of all patients together."""

    def __init__(self, parts: Parts, group: str | None, grown: np.ndarray) -> None:
        """`grown` (day,) multiplies ordinary patients."""
        self.parts, self.group, self.grown = parts, group, grown

    @kept
    def at(self, share: float) -> tuple[float, dict[str, float]]:
        """The standard normal deviate of every wave, and that of ordinary patients in each kind of bed.

        It is one for all, so a severe winter is bad in every way and extreme in none. Then each further kind of bed is
        brought to its own point, by its ordinary patients alone.
        """
        measured, ordinary = self.parts.forecaster.observed(self.group).measured, self.parts.ordinary
        lead, *further = [series for series in BEDS if series in measured] or ["hospital"]
        with_waves = self.group not in self.parts.steady_groups  # beside a steady group alone, they stay typical
        deviate = _solved(lambda each: self._highest(lead, each * with_waves, {}, each), self._point(lead, share))
        height = deviate * with_waves
        heights = {series: deviate for series in ordinary if series not in further or self.group is not None}
        for series in (series for series in further if series in ordinary and series not in heights):
            heights[series] = _solved(partial(self._highest, series, height, heights), self._point(series, share))
        return height, heights

    def _point(self, series: str, share: float) -> float:
        """Among all the winters that may come, in which each virus and the ordinary patients go their own ways."""
        parts, steady, totals = self.parts, self._steady_share(series), []
        for group, wave in parts.waves.items():
            adds = np.isin(STAGES, PARTS[series]) * (self.group in (None, group)) - parts.overlap * steady
            totals.append(self._weeks(adds @ parts.stage_shares[group])[:, None] * wave.patients[parts.span.weeks])
        if parts.ordinary:
            draws = {name: self._weeks(each.draws * self.grown[:, None]) for name, each in parts.ordinary.items()}
            totals.append(np.tensordot(steady, by_stage(draws), 1))
        columns = np.arange(max(each.shape[1] for each in totals))
        total = np.sum([each.take(columns, axis=1, mode="wrap") for each in totals], axis=0)
        return float(np.quantile(total.max(axis=0), share))

    def _highest(self, series: str, of_waves: float, settled: Mapping[str, float], of_the_rest: float) -> float:
        """The middle estimate of the highest week, in a winter of these deviates."""
        parts = self.parts
        means = parts.means(
            {group: wave.course(of_waves) for group, wave in parts.waves.items()},
            {name: each.course(settled.get(name, of_the_rest)) * self.grown for name, each in parts.ordinary.items()},
        )
        own = sum_of_outputs(means[[self.group in (None, group) for group in parts.site.groups]].sum(axis=0), series)
        scatter = np.tensordot(self._steady_share(series), self._scatter, 1) if parts.ordinary else 0
        return float(np.median((self._weeks(own)[:, None] + scatter).max(axis=0)))

    def _steady_share(self, series: str) -> np.ndarray:
        """(stage,): the share of the ordinary patients who are among those planned for."""
        own = np.array([self.group in (None, group) for group in self.parts.steady_groups], float)
        return own @ self.parts.steady_shares * np.isin(STAGES, PARTS[series])

    @cached_property
    def _scatter(self) -> np.ndarray:
        return np.array([self._weeks(stage) for stage in self.parts.ordinary_scatter])

    def _weeks(self, daily: np.ndarray) -> np.ndarray:
        return daily.reshape(-1, 7, *daily.shape[1:])[self.parts.span.weeks].mean(axis=1)


def _solved(rising: Callable[[float], float], wanted: float) -> float:
    return float(np.interp(wanted, np.maximum.accumulate([rising(each) for each in DEVIATES]), DEVIATES))
