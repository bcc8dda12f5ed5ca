"""Everything that is kept of one site, as one value."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from aced.counts.counts import Counts
from aced.counts.places import currency_of
from aced.decisions.capacity import Capacity
from aced.decisions.escalation import Escalation
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.errors import InputError
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.forecast.changes import Change
from aced.forecast.outlook import DEFAULT_OUTLOOK, Outlook
from aced.forecast.scenario import Scenario
from aced.forecast.site_fit import SiteFit
from aced.forecast.winter.choices import Winter, WinterChoices
from aced.inference.fitting import default_prior
from aced.inference.group_fit import GroupFit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.intervals import Interval
from aced.model.prior import Prior
from aced.phrases import quote
from aced.series import OTHERS
from aced.stored import Stored

MOST_GROUPS = 12
MOST_WINTERS = 5


class EarlierForecast(Stored):
    """What is kept of a forecast when newer data replace it, so as to say what changed."""

    last_day: date  # of its data
    until: date
    admissions: str  # the kind of future admissions that it took
    chances: tuple[tuple[Capacity, Annotated[float, Field(ge=0, le=1)]], ...]
    busiest: dict[str, Annotated[tuple[float, ...], Field(min_length=1)]]  # by kind of bed: percentiles of the peak
    # By kind of bed, for each day ahead: the range of its count, which may be the mean of the week up to it.
    expected: dict[str, tuple[Interval, ...]]
    admitted: dict[str, tuple[float, ...]]  # by group, for each day ahead: the median of all admitted up to it
    # By kind of bed and group, for each day from the last of its data: the middle estimate of the patients.
    patients: dict[str, dict[str, tuple[float, ...]]] = {}
    # For each of `chances`: what it would have been for as many days, begun one day later, two days later...
    later_chances: tuple[tuple[float, ...], ...] = ()
    advised: tuple[str, ...] = ()  # the steps that were to be opened

    def chance_from(self, capacity: Capacity, last_day: date) -> float | None:
        """What it would have given for the days after `last_day`, if it looked so far."""
        by_capacity = dict(zip((each for each, _ in self.chances), self.later_chances, strict=False))
        later, days = by_capacity.get(capacity, ()), (last_day - self.last_day).days
        return later[min(days, len(later)) - 1] if later and days > 0 else None

    def chance_of(self, capacity: Capacity) -> tuple[float, Capacity] | None:
        """That it gave, with the capacity as it then was. For one that was set since, what it would have given."""
        for then, chance in self.chances:
            if (then.series, then.name) == (capacity.series, capacity.name):
                return chance, then
        if capacity.steps or capacity.series not in self.busiest:
            return None
        return float(np.mean(np.array(self.busiest[capacity.series]) > capacity.beds)), capacity


@dataclass(frozen=True, eq=False)
class Group:
    """The counts and prior are those for the next fit. That of the total has no use for a prior."""

    counts: Counts
    prior: Prior
    comparison: GroupFit | None = None  # another fit, to set its stays beside this one's
    track_record: TrackRecord | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """`counts`, `prior`, `fit`, `comparison` and `track_record` are those of the group in focus."""

    groups: tuple[Group, ...]
    settings: FitSettings = DEFAULT_SETTINGS  # for the next fit
    site_fit: SiteFit | None = None  # the last fit, which keeps what it was made from
    outlook: Outlook = DEFAULT_OUTLOOK
    capacity: tuple[Capacity, ...] = ()
    escalation: Escalation = field(default_factory=Escalation)
    scenarios: tuple[Scenario, ...] = ()
    draft: tuple[Change, ...] = ()  # where the what-if sliders stand
    winters: tuple[Winter, ...] = ()  # saved, to plan for beside the five planning winters
    winter_plan: WinterChoices = field(default_factory=WinterChoices)
    resources: Resources = USUAL_RESOURCES
    currency_follows_country: bool = False  # until the user sets it; never in a project that a release stored
    other_forecasts: tuple[OtherForecast, ...] = ()
    earlier: EarlierForecast | None = None  # the forecast as it stood before the latest update
    whole_record: TrackRecord | None = None  # with several groups, the track record of all together
    focus: str | None = None  # by default the first group with a pathway
    view: dict[str, Any] = field(default_factory=dict)  # switches and tabs, as plain JSON; no result depends on them

    @classmethod
    def start(cls, *groups: Counts, **choices: Any) -> "Project":
        """Each group takes the usual prior for its role and disease."""
        return cls((), currency_follows_country="resources" not in choices, **choices).with_counts(*groups)

    def with_counts(self, *groups: Counts) -> "Project":
        """With these groups' data in place of all it had. A group that it had keeps its prior and its records."""
        site, names = groups[0].site, [counts.group for counts in groups]
        if len(groups) > MOST_GROUPS:
            raise InputError(f"{site}: has {len(groups)} groups, and a project holds {MOST_GROUPS}. Choose among them.")
        if len(totals := [counts.group for counts in groups if counts.role == "total"]) > 1:
            raise InputError(f"{site}: only one group can be the total, and {quote(totals)} each are. Keep one.")
        if len(set(names)) < len(names) or OTHERS in names:
            raise InputError(f'{site}: each group needs a name of its own, and "{OTHERS}" is ACED\'s. Rename one.')
        had = {group.counts.group: group for group in self.groups}

        def group_of(counts: Counts) -> Group:
            usual, old = self.usual_prior(counts), had.get(counts.group)
            if old is None:
                return Group(counts, usual)
            was_usual = old.prior == self.usual_prior(old.counts)
            return replace(old, counts=counts, prior=usual if was_usual else old.prior)

        resources = self.resources
        if self.currency_follows_country and not self._has_own_money:
            resources = resources.starting_in(currency_of(groups[0].country))
        return replace(self, groups=tuple(map(group_of, groups)), resources=resources)

    @property
    def _has_own_money(self) -> bool:
        """Whether the user has given any sum or sign, which another currency would change the meaning of."""
        if not self.groups:
            return False
        starting = self.resources.starting_in(currency_of(self.groups[0].counts.country))
        own_costs = [each.cost or each.cost_per_day for each in self.scenarios]
        own_costs += [step.cost_per_day or 0 for step in self.escalation.steps]
        return self.resources != starting or any(own_costs)

    @property
    def group(self) -> Group:
        named = [group for group in self.groups if group.counts.group == self.focus]
        return (named or [group for group in self.groups if group.counts.role != "total"] or self.groups)[0]

    @property
    def counts(self) -> Counts:
        return self.group.counts

    @property
    def prior(self) -> Prior:
        return self.group.prior

    @property
    def comparison(self) -> GroupFit | None:
        return self.group.comparison

    @property
    def track_record(self) -> TrackRecord | None:
        return self.group.track_record

    @property
    def fit(self) -> GroupFit | None:
        fits = self.site_fit.fits if self.site_fit else ()
        return next((fit for fit in fits if fit.group == self.counts.group), None)

    @property
    def fitted(self) -> SiteFit:
        if self.site_fit is None:
            raise InputError(f"{self.counts.site}: has not been fitted yet. Open it in the dashboard, and press Fit.")
        return self.site_fit

    def with_priors(self, prior_of: Callable[[Group], Prior]) -> "Project":
        return replace(self, groups=tuple(replace(group, prior=prior_of(group)) for group in self.groups))

    def usual_prior(self, counts: Counts) -> Prior:
        return default_prior(self.settings.method, counts)

    def changed(self, **changes: Any) -> "Project":
        """Like `replace`, but a field of a group is set on the one in focus."""
        own = {each.name: changes.pop(each.name) for each in fields(Group) if each.name in changes}
        groups = tuple(replace(group, **own) if group is self.group else group for group in self.groups)
        return replace(replace(self, groups=groups), **changes)

    @property
    def is_provisional(self) -> bool:
        """Whether a quick forecast stands in for the full fit that the settings ask for."""
        return self.site_fit is not None and self.site_fit.settings.quick and not self.settings.quick

    def changed_since_fit(self) -> list[str]:
        if (site_fit := self.site_fit) is None:
            return []
        priors = {group.counts.group: group.prior for group in self.groups}
        same = {
            "data": tuple(group.counts for group in self.groups) == site_fit.given,
            "assumptions": all(priors.get(fit.group, fit.prior) == fit.prior for fit in site_fit.fits),
            "fit settings": self.settings == site_fit.settings,
        }
        return [name for name, is_same in same.items() if not is_same]
