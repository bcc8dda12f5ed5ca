"""Everything that the pages show, as one value."""

from dataclasses import dataclass, field, replace
from typing import Any

from aced.counts.counts import Counts
from aced.decisions.capacity import Capacity
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.forecast.prediction import DEFAULT_OUTLOOK, Outlook, usable_outlook
from aced.forecast.scenario import Change, Scenario
from aced.inference.posterior import GroupFit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.model.prior import DEFAULT_PRIOR, Prior


@dataclass(frozen=True, eq=False)
class Project:
    """The data, prior and settings are those for the next fit. The fit keeps the ones that it was made from."""

    counts: Counts
    prior: Prior = DEFAULT_PRIOR
    settings: FitSettings = DEFAULT_SETTINGS
    fit: GroupFit | None = None
    outlook: Outlook = DEFAULT_OUTLOOK
    capacity: tuple[Capacity, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    draft: tuple[Change, ...] = ()  # where the what-if sliders stand
    comparison: GroupFit | None = None  # another fit, to set its stays beside this one's
    track_record: TrackRecord | None = None
    other_forecasts: tuple[OtherForecast, ...] = ()
    view: dict[str, Any] = field(default_factory=dict)  # switches and tabs, as plain JSON; no result depends on them

    @classmethod
    def of(cls, fit: GroupFit) -> "Project":
        return cls(fit.counts, fit.prior, fit.settings, fit)

    def usable(self) -> "Project":
        """Without the plans that a later fit has outrun, such as a scenario that starts before its window."""
        if (fit := self.fit) is None:
            return self
        scenarios = tuple(
            scenario
            for scenario in self.scenarios
            if all(change.first_day(fit.window.end) >= fit.window.start for change in scenario.changes)
        )
        return replace(self, outlook=usable_outlook(fit, self.outlook), scenarios=scenarios)

    def changed_since_fit(self) -> list[str]:
        if self.fit is None:
            return []
        pairs = {
            "data": (self.counts, self.fit.counts),
            "assumptions": (self.prior, self.fit.prior),
            "fit settings": (self.settings, self.fit.settings),
        }
        return [name for name, (now, then) in pairs.items() if now is not then and now != then]
