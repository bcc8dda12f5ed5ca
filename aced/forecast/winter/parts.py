"""What a site's winters are made of, whatever is asked of them: its waves, and its ordinary patients."""

import weakref
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.features import to_counts
from aced.admissions.learned import daily_levels
from aced.forecast.forecaster import Forecaster
from aced.forecast.others import overlap
from aced.forecast.outlook import Outlook
from aced.forecast.scenario import NO_CHANGE
from aced.forecast.walls import NO_PLAN
from aced.forecast.winter.habits import expected_of, habit_of
from aced.forecast.winter.ordinary import Ordinary, by_stage
from aced.forecast.winter.patients import Patients
from aced.forecast.winter.span import ONE_DAY, Span
from aced.forecast.winter.wave import Wave
from aced.series import BEDS, STAGES, sum_of_outputs

DRAWS = 200
SCATTER_DAYS = 5  # how long a wave's chance excess of patients lasts


class Parts:
    def __init__(self, forecaster: Forecaster, wave_share: float) -> None:
        self.forecaster: Forecaster = weakref.proxy(forecaster)  # which keeps these parts, and must be free to go
        self.site, self.wave_share = forecaster.site, wave_share
        self.span = Span.after(self.site.last_day, self.site.given[0].season)
        self.overlap = overlap("hospital", wave_share) if self.site.total else 0
        self.patients = {fit.group: Patients(fit, self.span) for fit in self.site.fits}
        paths = forecaster.paths(Outlook(wave_share=wave_share), NO_CHANGE, self.span.today + ONE_DAY, False, NO_PLAN)
        self._forecast = paths.demand or paths
        self.waves = {fit.group: self._wave(fit.group) for fit in self.site.waves}
        self.are_waves = np.isin(self.site.groups, list(self.waves))
        self.steady_groups = [group for group in self.site.groups if group not in self.waves]

    def means(self, waves: Mapping[str, np.ndarray], ordinary: Mapping[str, np.ndarray]) -> np.ndarray:
        """(group, stage, day), from each wave's weekly levels and the daily ordinary patients in each kind of bed."""
        means = {}
        for group, levels in waves.items():
            daily = daily_levels(levels[:, None], (3 * levels[0] - levels[1]) / 2).ravel()
            means[group] = self.stage_shares[group] * to_counts(daily)
        if ordinary:
            steady = np.maximum(by_stage(ordinary) - self.overlap * sum(means.values()), 0)
            means |= dict(zip(self.steady_groups, self.steady_shares[:, :, None] * steady, strict=True))
        return np.array([means[group] for group in self.site.groups])

    def scatter(self, means: np.ndarray) -> np.ndarray:
        """(group, stage, day, draw): by how much single days stray from these means of the first days ahead."""
        are_waves, days = self.are_waves, means.shape[-1]
        scatter, patients = np.zeros((*means.shape, DRAWS), np.float32), means[are_waves].astype(np.float32)
        # Less than one patient scatters less than a normal count would, which would go below none.
        scatter[are_waves] = np.minimum(np.sqrt(patients), patients)[..., None] * self._wave_scatter[:, :, :days]
        if self.ordinary:
            ordinary = self.ordinary_scatter[:, :days] - np.float32(self.overlap) * scatter.sum(axis=0)
            scatter[~are_waves] = self.steady_shares[:, :, None, None].astype(np.float32) * ordinary
        return scatter

    @cached_property
    def ordinary(self) -> dict[str, Ordinary]:
        """By kind of bed: the steady groups and other patients together, as they would be with no waves.

        They start from the counts. Those whom a full hospital puts off cannot be checked, and are left out.
        """
        site, pasts = self.site, {}
        if whole := self.forecaster.ordinary:
            for series in (series for series in whole.modelled if series in BEDS):
                pasts[series] = whole.past(series, self.wave_share, as_counted=True), whole.total.period_of(series)
        elif steady := [self.patients[group] for group in self.steady_groups]:
            weeks = pd.date_range(end=self.span.today, periods=len(steady[0].past.weekly), freq="7D")
            for series in ("hospital", "icu", "ventilator"):
                weekly = sum(each.past.weekly * sum_of_outputs(each.stage_shares, series) for each in steady)
                pasts[series] = pd.Series(weekly, weeks).dropna(), 7
        country = site.given[0].country
        return {
            series: Ordinary(series, *past, self.span, country, site.rng(f"winters of {series}"))
            for series, past in pasts.items()
        }

    @cached_property
    def ordinary_scatter(self) -> np.ndarray:
        return by_stage({series: each.scatter[:, :DRAWS].astype(np.float32) for series, each in self.ordinary.items()})

    @cached_property
    def steady_shares(self) -> np.ndarray:
        """(steady group, stage)"""
        patients = np.array([self._next_week(group) for group in self.steady_groups]).reshape(-1, len(STAGES)) + 1e-9
        return patients / patients.sum(axis=0)

    @cached_property
    def stage_shares(self) -> dict[str, np.ndarray]:
        """By wave, (stage, day): the forecast's at first, and then those of a whole year."""
        shares, later = {}, np.minimum(np.arange(len(self.span.dates)) / len(self._forecast.dates), 1)
        for group, own in ((group, self.patients[group]) for group in self.waves):
            now = self._next_week(group) + own.stage_shares
            now /= sum_of_outputs(now, own.series)
            shares[group] = np.outer(now, 1 - later) + np.outer(own.stage_shares, later)
        return shares

    def _next_week(self, group: str) -> np.ndarray:
        return np.array([self._forecast.of(stage, group)[:7].mean() for stage in STAGES])

    def _wave(self, group: str) -> Wave:
        own, history = self.patients[group], self.patients[group].fit.history
        everyone = self.forecaster.observed(None).latest.get(own.series) if self.site.total else None
        past, disease = own.with_similar_sites, history.seasonal_disease
        expected = expected_of(disease, history.country, past, everyone[1] if everyone else None)
        first_weeks = self._forecast.by_week(own.series, group)[1]
        return Wave(past, first_weeks, habit_of(disease, past), expected, self.site.rng(f"winters of {group}"))

    @cached_property
    def _wave_scatter(self) -> np.ndarray:
        """(wave, stage, day, draw), in standard deviations."""
        size, kept = (len(self.waves), len(STAGES), len(self.span.dates), DRAWS), np.exp(-1 / SCATTER_DAYS)
        scatter = self.site.rng("winters' scatter").standard_normal(size, np.float32) * np.float32(np.sqrt(1 - kept**2))
        for day in range(1, size[2]):
            scatter[:, :, day] += kept * scatter[:, :, day - 1]
        return scatter
