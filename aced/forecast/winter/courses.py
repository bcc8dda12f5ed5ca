"""A site's planning winters. Each is one course for every group, with the scatter of single days around it."""

from statistics import NormalDist

import numpy as np

from aced.admissions.features import to_counts, to_level
from aced.admissions.steady import YEAR
from aced.forecast.changes import schedule_of
from aced.forecast.pathway import Changes
from aced.forecast.scenario import Scenario
from aced.forecast.turnover import factors_of
from aced.forecast.winter.choices import POINTS, Winter
from aced.forecast.winter.heights import Heights
from aced.forecast.winter.parts import Parts
from aced.forecast.winter.past import Likeness
from aced.memo import keeping
from aced.series import OTHERS, sum_of_outputs

COURSES_KEPT = 100  # they are small, and a bridge needs many


class Courses:
    def __init__(self, parts: Parts, group: str | None, growth: float, days: int) -> None:
        """For one `group` or all, so many `days` ahead, with ordinary patients growing by this percent a year."""
        self.parts, self.dates = parts, parts.span.dates[:days]
        self._grown = (1 + growth / 100) ** (np.arange(1, len(parts.span.dates) + 1) / YEAR)
        self._heights = Heights(parts, group, self._grown)

    def paths(self, winter: Winter, scenario: Scenario) -> np.ndarray:
        """Whole patients: (group, stage, day, draw)."""
        site = self.parts.site
        changes = scenario.by_group(site, self.dates)
        parts, means = self.parts, self._unchanged(winter).copy()
        are_waves = parts.are_waves
        factors = np.array([self._factors(winter, group, changes[group]) for group in site.groups])
        # Of those whom a change keeps from a virus, some are in hospital all the same.
        spared = (means * (1 - factors))[are_waves].sum(axis=0)
        means[~are_waves] = np.maximum(means[~are_waves] + parts.overlap * parts.steady_shares[:, :, None] * spared, 0)
        means *= factors
        self._free(means[:, 0], site.freed(schedule_of(changes[None], self.dates).freed))
        paths = np.maximum(means[..., None].astype(np.float32) + parts.scatter(means), 0)
        # Rounded as they add up from the ventilator to the ward, so that no stage loses its part of a patient.
        return np.diff(np.rint(paths[:, ::-1].cumsum(axis=1)), axis=1, prepend=np.float32(0))[:, ::-1]

    def _free(self, on_wards: np.ndarray, beds: np.ndarray) -> None:
        """From ordinary patients before any wave."""
        for number in np.lexsort((-on_wards.mean(axis=1), self.parts.are_waves)):
            taken = np.minimum(beds, on_wards[number])
            on_wards[number], beds = on_wards[number] - taken, beds - taken

    @keeping(COURSES_KEPT)
    def _factors(self, winter: Winter, group: str, changes: Changes) -> np.ndarray:
        """(stage, day): what the changes multiply its patients by."""
        parts, others = self.parts, self.parts.forecaster.others
        unchanged = self._unchanged(winter)[parts.site.groups.index(group)]
        if not changes:
            return np.ones_like(unchanged)
        if group == OTHERS and others:
            turnovers = schedule_of(changes, self.dates).turnovers
            return factors_of(turnovers, unchanged.sum(axis=0).mean(), len(self.dates), others.usual_stay)[0]
        patients = parts.patients[group]
        return patients.factors(sum_of_outputs(unchanged, patients.series), changes)

    @keeping(COURSES_KEPT)
    def _unchanged(self, winter: Winter) -> np.ndarray:
        """(group, stage, day), with no scenario."""
        waves, ordinary = self._replayed(winter.like) if winter.like else self._planned(*POINTS[winter.kind])
        means = self.parts.means(waves, {series: each * self._grown for series, each in ordinary.items()})
        return means[:, :, : len(self.dates)]

    def _planned(self, share: float, share_earlier: float) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        (height, heights), lateness = self._heights.at(share), NormalDist().inv_cdf(share_earlier)
        return (
            {group: wave.course(height, lateness) for group, wave in self.parts.waves.items()},
            {series: each.course(heights[series], lateness) for series, each in self.parts.ordinary.items()},
        )

    def _replayed(self, like: Likeness) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """Patients who were not counted in that winter have a typical one."""
        waves, ordinary = self._planned(*POINTS["typical"])
        for group, past in ((group, self.parts.patients[group].past) for group in waves):
            if like.year in past.years:
                waves[group] = to_level(past.replayed(like, to_counts(waves[group])))
        for series, each in self.parts.ordinary.items():
            if like.year in each.past.years:  # with no wave to move or scale, that is done to these patients' own rise
                ordinary[series] = each.replayed(Likeness(like.year, 0, 1) if waves else like)
        return waves, ordinary
