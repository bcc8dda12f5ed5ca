"""A site as a list of components, one for each group, whose paths cover the same days and add up."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions, Projection
from aced.admissions.winters import Winter
from aced.errors import InputError
from aced.forecast.changes import schedule_of
from aced.forecast.observed import Observed, observed_at
from aced.forecast.others import OtherPatients
from aced.forecast.outlook import Outlook
from aced.forecast.pathway import Changes, Pathway
from aced.forecast.scenario import Scenario
from aced.forecast.site_fit import SiteFit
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
        if choice.winter and choice.winter.year not in (None, *self.pathways[group].arrivals.past_years):
            return choice.model_copy(update={"winter": Winter()})  # this group was not counted then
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
        self, group: str | None, outlook: Outlook, scenario: Scenario, first_day: pd.Timestamp, model_only: bool
    ) -> Paths:
        site, groups = self.site, self.site.groups if group is None else (group,)
        dates = pd.date_range(first_day, site.last_day + pd.Timedelta(days=outlook.days), name="date")
        changes, put_off = scenario.by_group(site, dates), None
        values = np.empty((len(groups), len(TRACKS), len(dates), site.draws))
        for number, name in enumerate(groups):
            if name == OTHERS and self.others:
                unchanged, put_off = self._beside_the_waves(self.others, outlook, first_day, model_only)
                turnovers = schedule_of(changes[name], dates).turnovers
                values[number] = self.others.changed(unchanged, turnovers) if turnovers else unchanged
            else:
                values[number] = self._named(name, outlook, changes[name], dates, model_only)
        if self.ordinary and site.fits != site.waves and not model_only:
            put_off = self._beside_the_waves(self.ordinary, outlook, first_day, False)[1] if OTHERS in groups else None
            are_steady = [name not in (fit.group for fit in site.waves) for name in groups]
            beds = np.ix_(are_steady, [TRACKS.index(stage) for stage in STAGES])
            values[beds] = np.rint(values[beds] * self._to_fill_the_total(outlook, first_day))
        # A change in the past undoes the latest counts.
        undoes = any(each.first_day(site.last_day) <= site.last_day for own in changes.values() for each in own)
        latest, extra_beds = {} if undoes else self.observed(group).latest, schedule_of(changes[None], dates).extra_beds
        return Paths(
            dates, groups, values, site.last_day, latest, extra_beds=extra_beds, put_off=put_off if site.waves else None
        )

    def in_own_order(self, group: str, values: np.ndarray) -> np.ndarray:
        """Groups are fitted from one seed, so their draws are shuffled apart before they are added up."""
        if len(self.site.groups) == 1:
            return values
        return values.take(self.site.rng(f"draws of {group}").permutation(self.site.draws), axis=-1, mode="wrap")

    def _total_less(self, fits: Sequence[GroupFit]) -> OtherPatients | None:
        total, pathways = self.site.total, [self.pathways[fit.group] for fit in fits]
        return OtherPatients(self.site, total, self.observed(None).series, pathways) if total else None

    @kept
    def _to_fill_the_total(self, outlook: Outlook, first_day: pd.Timestamp) -> np.ndarray:
        """Factors (stage, day, draw) by which the steady groups and other patients fill just the total's ordinary beds.

        So the whole hospital's forecast does not depend on how its ordinary patients are split.
        """
        assert self.ordinary is not None
        assert self.others is not None
        ordinary, _ = self._beside_the_waves(self.ordinary, outlook, first_day, False)
        parts, _ = self._beside_the_waves(self.others, outlook, first_day, False)
        dates = pd.date_range(first_day, periods=parts.shape[1])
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

    @kept
    def _beside_the_waves(
        self, others: OtherPatients, outlook: Outlook, first_day: pd.Timestamp, model_only: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """They give way to the waves as those are with no change, so a scenario does not alter how many are put off."""
        dates = pd.date_range(first_day, self.site.last_day + pd.Timedelta(days=outlook.days))
        waves = (self._named(fit.group, outlook, (), dates, model_only) for fit in self.site.waves)
        return others.paths(dates, sum(waves, np.zeros((len(TRACKS), len(dates), 1))))
