"""Everything that the pages show, as one value."""

from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any

from aced.admissions.winters import Winter
from aced.counts.counts import Counts
from aced.decisions.capacity import Capacity, share_of_open
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.errors import InputError
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import DEFAULT_OUTLOOK, Outlook, forecast, usable_outlook
from aced.forecast.scenario import Change, Scenario
from aced.inference.fitting import default_prior
from aced.inference.posterior import GroupFit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.model.prior import Prior
from aced.project.earlier import EarlierForecast, remember
from aced.series import OTHERS

MOST_GROUPS = 12
MOST_WINTERS = 5


@dataclass(frozen=True, eq=False)
class Group:
    """The counts and prior are those for the next fit. That of `all` has no use for a prior."""

    counts: Counts
    prior: Prior
    comparison: GroupFit | None = None  # another fit, to set its stays beside this one's
    track_record: TrackRecord | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """`counts`, `prior`, `fit`, `comparison` and `track_record` are those of the group in focus."""

    groups: tuple[Group, ...]
    settings: FitSettings = DEFAULT_SETTINGS  # for the next fit
    hospital: Hospital | None = None  # the last fit, which keeps what it was made from
    outlook: Outlook = DEFAULT_OUTLOOK
    capacity: tuple[Capacity, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    draft: tuple[Change, ...] = ()  # where the what-if sliders stand
    winters: tuple[Winter, ...] = ()  # saved, to plan for beside the mild, the typical and the severe
    resources: Resources = USUAL_RESOURCES
    other_forecasts: tuple[OtherForecast, ...] = ()
    earlier: EarlierForecast | None = None  # the forecast as it stood before the latest update
    whole_record: TrackRecord | None = None  # with several groups, the track record of all together
    focus: str | None = None  # by default the first group with a pathway
    view: dict[str, Any] = field(default_factory=dict)  # switches and tabs, as plain JSON; no result depends on them

    @classmethod
    def start(cls, *groups: Counts, prior: Prior | None = None, **choices: Any) -> "Project":
        """Without a prior, each group takes the usual one for its disease."""
        return cls((), **choices).with_counts(*groups, prior=prior)

    @classmethod
    def of(cls, fit: GroupFit) -> "Project":
        return cls((Group(fit.counts, fit.prior),), fit.settings).fitted_as(Hospital.of(fit))

    def with_counts(self, *groups: Counts, prior: Prior | None = None) -> "Project":
        """With these groups' data in place of all it had. A group that it had keeps its prior and its records."""
        site, names = groups[0].site, [counts.group for counts in groups]
        if len(groups) > MOST_GROUPS:
            raise InputError(f"{site}: has {len(groups)} groups, and a project holds {MOST_GROUPS}. Choose among them.")
        if len(set(names)) < len(names) or OTHERS in names or sum(counts.is_everyone for counts in groups) > 1:
            raise InputError(f'{site}: each group needs a name of its own, and "{OTHERS}" is ACED\'s. Rename one.')
        had = {group.counts.group: group for group in self.groups}

        def group_of(counts: Counts) -> Group:
            usual, old = default_prior(self.settings.method, counts), had.get(counts.group)
            if old is None:
                return Group(counts, prior or usual)
            was_usual = old.prior == default_prior(self.settings.method, old.counts)
            return replace(old, counts=counts, prior=prior or (usual if was_usual else old.prior))

        return replace(self, groups=tuple(map(group_of, groups)))

    @property
    def group(self) -> Group:
        named = [group for group in self.groups if group.counts.group == self.focus]
        return (named or [group for group in self.groups if not group.counts.is_everyone] or self.groups)[0]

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
        fits = self.hospital.all_fits if self.hospital else ()
        return next((fit for fit in fits if fit.counts.group == self.counts.group), None)

    @property
    def fitted(self) -> Hospital:
        if self.hospital is None:
            raise InputError(f"{self.counts.site}: has not been fitted yet. Open it in the dashboard, and press Fit.")
        return self.hospital

    def changed(self, **changes: Any) -> "Project":
        """Like `replace`, but a field of a group is set on the one in focus."""
        own = {each.name: changes.pop(each.name) for each in fields(Group) if each.name in changes}
        groups = tuple(replace(group, **own) if group is self.group else group for group in self.groups)
        return replace(replace(self, groups=groups), **changes)

    def fitted_as(self, hospital: Hospital) -> "Project":
        """With a new fit. Beds open in the data become capacity at the first, and are followed at later ones."""
        capacities, before = [], self.hospital.open_beds if self.hospital else {}
        for capacity in self.capacity:
            with suppress(InputError):  # the newer data no longer say, so the last number stands
                if capacity.percent is not None:
                    beds = share_of_open(hospital.open_beds, capacity.series, capacity.percent).beds
                    capacity = capacity.model_copy(update={"beds": beds})
            capacities.append(capacity)
        taken = {*before, *(capacity.series for capacity in capacities)}
        new = [series for series in hospital.open_beds if series not in taken and hospital.measures(series)]
        capacities += [share_of_open(hospital.open_beds, series, 100) for series in new]
        return replace(self, hospital=hospital, capacity=tuple(capacities), earlier=self._earlier_than(hospital))

    def _earlier_than(self, new: Hospital) -> EarlierForecast | None:
        old = self.hospital.whole if self.hospital else None
        if old is None or (old.site, old.groups) != (new.site, new.groups) or new.last_day < old.last_day:
            return None
        if new.last_day == old.last_day:
            return self.earlier
        return remember(forecast(old, usable_outlook(old, self.outlook)), self.capacity)

    @property
    def is_provisional(self) -> bool:
        """Whether a quick forecast stands in for the full fit that the settings ask for."""
        return self.hospital is not None and self.hospital.settings.quick and not self.settings.quick

    def showing(self, group: str | None) -> "Project":
        """One group's forecast alone, to read and not to save. The whole hospital's beds are not its capacity."""
        if group is None:
            return self
        part = self.fitted.part(group)
        if part.shown is None:
            everyone = next((each.counts.group for each in self.groups if each.counts.is_everyone), self.focus)
            return replace(self, hospital=part, focus=everyone)
        return replace(self, hospital=part, focus=part.shown, capacity=(), earlier=None)

    def usable(self) -> "Project":
        """Without the plans that a later fit has outrun, such as a scenario that starts before its window."""
        if (hospital := self.hospital) is None:
            return self
        scenarios = tuple(
            scenario
            for scenario in self.scenarios
            if all(
                change.first_day(hospital.last_day) > hospital.last_day
                or (change.what != "growth" and change.first_day(hospital.last_day) >= hospital.first_day)
                for change in scenario.changes
            )
        )
        return replace(self, outlook=usable_outlook(hospital, self.outlook), scenarios=scenarios)

    def changed_since_fit(self) -> list[str]:
        if (hospital := self.hospital) is None:
            return []
        priors = {group.counts.group: group.prior for group in self.groups}
        same = {
            "data": tuple(group.counts for group in self.groups) == hospital.given,
            "assumptions": all(priors.get(fit.counts.group, fit.prior) == fit.prior for fit in hospital.all_fits),
            "fit settings": self.settings == hospital.settings,
        }
        return [name for name, is_same in same.items() if not is_same]
