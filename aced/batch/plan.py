"""What is done for every site."""

from dataclasses import dataclass, replace
from pathlib import Path

from aced.decisions.capacity import Capacity, share_of_open
from aced.forecast.prediction import DEFAULT_OUTLOOK, Outlook
from aced.forecast.scenario import Scenario
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.model.prior import Prior
from aced.project.project import Project
from aced.reading.meaning.sites import Site
from aced.reading.read import OpenData


@dataclass(frozen=True)
class Plan:
    prior: Prior | None = None  # None gives each group its own
    settings: FitSettings = DEFAULT_SETTINGS
    outlook: Outlook = DEFAULT_OUTLOOK
    scenarios: tuple[Scenario, ...] = ()
    capacities: Path | None = None
    full_at: float = 100  # the percent of the beds open in the data that counts as capacity
    weekly: bool = False  # whether the tables of forecasts have a row a week

    def project(self, opened: OpenData, site: Site, capacity: tuple[Capacity, ...] = ()) -> Project:
        return Project.start(
            *opened.groups(*filter(None, [site.key]), as_asked=True),
            prior=self.prior,
            settings=self.settings,
            outlook=self.outlook,
            capacity=capacity,
            scenarios=self.scenarios,
        )


def counted_full_at(project: Project, percent: float) -> Project:
    """A fitted project, with this share of the beds open in its data as capacity. Numbers of beds stay as given."""
    open_beds = project.fitted.open_beds
    capacity = (share_of_open(open_beds, each.series, percent) if each.percent else each for each in project.capacity)
    return replace(project, capacity=tuple(capacity))
