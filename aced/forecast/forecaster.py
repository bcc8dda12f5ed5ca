"""A site as a list of components, one for each group, whose paths cover the same days and add up."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions, Projection
from aced.errors import InputError
from aced.forecast.changes import schedule_of
from aced.forecast.observed import Observed, observed_at
from aced.forecast.others import OtherPatients, counts_of
from aced.forecast.outlook import Outlook
from aced.forecast.pathway import Changes, Pathway
from aced.forecast.scenario import Scenario
from aced.forecast.site_fit import SiteFit
from aced.forecast.turnover import turned_over
from aced.forecast.walls import BedPlan, Wall, take_out, within_walls
from aced.inference.group_fit import GroupFit
from aced.memo import kept
from aced.paths import TRACKS, Paths, series_of
from aced.series import OTHERS, PARTS, STAGES


class Forecaster:
    """Wherever a `group` is taken, None stands for all of them."""

    def __init__(self, site: SiteFit) -> None:
        self.site = site
        self.pathways = {fit.group: Pathway(fit) for fit in site.fits}
        self._observed: dict[str | None, Observed] = {}
        self.others, self.ordinary = self._total_less(site.fits), self._total_less(site.waves)

    def observed(self, group: str | None) -> Observed:
        if group not in self._observed:
            self._observed[group] = observed_at(self.site, group)
        return self._observed[group]

    def choice_for(self, group: str, outlook: Outlook) -> FutureAdmissions:
        """The outlook's shared admissions are those of the waves. Steady patients beside them stay steady."""
        choice, sharing = outlook.admissions, self.site.waves or self.site.fits
        if own := outlook.own(group):
            return own
        if choice.kind == "actual":
            return choice
        if group not in (fit.group for fit in sharing):
            return FutureAdmissions()
        if choice.kind == "table" and len(sharing) > 1:
            raise InputError("A table of admissions is of one group, and these data have several. Name the group.")
        return choice

    def admissions(self, group: str, outlook: Outlook) -> Projection:
        """From the day after the group's window to the outlook's last."""
        pathway = self.pathways[group]
        days = (self.site.last_day - pathway.fit.window.end).days + outlook.days
        return pathway.arrivals.ahead(self.choice_for(group, outlook), days)

    def usable(self, outlook: Outlook) -> Outlook:
        """A saved choice as far as this fit can go with it: a table may end early, or be outrun by newer data."""
        days = outlook.days
        for group, pathway in self.pathways.items():
            try:
                if (choice := self.choice_for(group, outlook)).is_given:
                    behind = (self.site.last_day - pathway.fit.window.end).days
                    days = min(pathway.arrivals.days_covered(choice) - behind, days)
                    pathway.arrivals.ahead(choice, max(days, 1) + behind)
            except InputError:
                return self.usable(outlook.with_admissions(group if outlook.own(group) else None, kind="projected"))
        return outlook.model_copy(update={"days": days})

    @kept  # above all for the baseline, which every move of a slider needs again
    def paths(
        self, outlook: Outlook, scenario: Scenario, first_day: pd.Timestamp, model_only: bool, plan: BedPlan
    ) -> Paths:
        """Of every group."""
        site = self.site
        dates = pd.date_range(first_day, site.last_day + pd.Timedelta(days=outlook.days), name="date")
        changes = scenario.by_group(site, dates)
        values, of_the_site = self._demand(outlook, changes, dates, model_only), schedule_of(changes[None], dates)
        if of_the_site.freed.any():
            freed = site.freed(of_the_site.freed)
            take_out(values, np.repeat(freed[:, None], site.draws, axis=1), ("ward",), self._are_steady)
        # A change in the past undoes the latest counts.
        undoes = any(each.first_day(site.last_day) <= site.last_day for own in changes.values() for each in own)
        latest = {} if undoes else self.observed(None).latest
        demand = Paths(dates, site.groups, values, site.last_day, latest, extra_beds=of_the_site.extra_beds)
        if model_only or not self.walls:
            return demand
        opened = schedule_of((*plan.changes, *changes[None]), dates).extra_beds
        return within_walls(demand, self.walls, opened, plan, self._are_steady)

    def _demand(
        self, outlook: Outlook, changes: Mapping[str | None, Changes], dates: pd.DatetimeIndex, model_only: bool
    ) -> np.ndarray:
        """As the values of `Paths`."""
        site, are_waves = self.site, ~self._are_steady
        values = np.zeros((len(site.groups), len(TRACKS), len(dates), site.draws))
        for number, fit in enumerate(site.fits):
            values[number] = self._named(fit.group, outlook, changes[fit.group], dates, model_only)
        if not (self.others and self.ordinary):
            return values
        waves = values[are_waves].sum(axis=0)
        values[-1] = unchanged = self.others.paths(dates, waves, outlook.wave_share)
        if turnovers := schedule_of(changes[OTHERS], dates).turnovers:
            values[-1] = turned_over(unchanged, turnovers, self.others.usual_stay)
        if site.fits != site.waves and not model_only:
            beds = np.ix_(np.flatnonzero(self._are_steady).tolist(), [TRACKS.index(stage) for stage in STAGES])
            ordinary = self.ordinary.paths(dates, waves, outlook.wave_share)
            values[beds] = np.rint(values[beds] * self._to_fill(ordinary, unchanged, dates))
        return values

    @cached_property
    def _are_steady(self) -> np.ndarray:
        return ~np.isin(self.site.groups, [fit.group for fit in self.site.waves])

    @cached_property
    def walls(self) -> dict[str, Wall]:
        """Only all patients together meet a wall, and only where the data count its beds."""
        site, total = self.site, self.site.total
        return {
            series: Wall.around(counts_of(total, series), beds, site.draws, site.rng(f"wall of {series}"))
            for series, beds in site.open_by_date.items()
            if total and series in self.observed(None).latest
        }

    def in_own_order(self, group: str, values: np.ndarray) -> np.ndarray:
        """Groups are fitted from one seed, so their draws are shuffled apart before they are added up."""
        if len(self.site.groups) == 1:
            return values
        return values.take(self.site.rng(f"draws of {group}").permutation(self.site.draws), axis=-1, mode="wrap")

    def _total_less(self, fits: Sequence[GroupFit]) -> OtherPatients | None:
        total, pathways = self.site.total, [self.pathways[fit.group] for fit in fits]
        return OtherPatients(self.site, total, self.observed(None).series, pathways, self.walls) if total else None

    def _to_fill(self, ordinary: np.ndarray, others: np.ndarray, dates: pd.DatetimeIndex) -> np.ndarray:
        """Factors (stage, day, draw) by which the steady groups and other patients fill just the total's ordinary beds.

        So the whole hospital's forecast does not depend on how its ordinary patients are split.
        """
        parts = others
        for fit in (fit for fit in self.site.fits if not fit.is_wave):
            parts = parts + self._named(fit.group, Outlook(), (), dates, False)
        factors, counted = np.ones((len(STAGES), *parts.shape[1:])), self.observed(None).series
        for series in (series for series in ("hospital", "ward", "icu") if series in counted):  # the narrower prevail
            wanted, there = series_of(ordinary, series), series_of(parts, series)
            factors[np.isin(STAGES, PARTS[series])] = np.where(there > 0, wanted / there.clip(1), 1)
        return factors

    def _named(
        self, group: str, outlook: Outlook, changes: Changes, dates: pd.DatetimeIndex, model_only: bool
    ) -> np.ndarray:
        values = self.pathways[group].paths(self.choice_for(group, outlook), changes, dates[0], dates[-1], model_only)
        return self.in_own_order(group, values)
