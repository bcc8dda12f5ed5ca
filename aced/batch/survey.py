"""Every site's standing from its quick forecast, with a sketch of it, and no files: what the Sites page shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from joblib import delayed

from aced.batch.names import choose_sites
from aced.batch.ranking import Entry, Ranking, rank
from aced.batch.standing import Standing, standing_of
from aced.batch.task import describe_failure
from aced.charts.sketch import Sketch, sketch_of
from aced.reading.meaning.sites import Site
from aced.workflow import (
    ALL_CORES,
    ONE_CORE,
    Answer,
    Capacity,
    Outlook,
    Project,
    Workers,
    capacity_in_the_data,
    fit_project,
)
from aced.workflow.reading import OpenData, like

FULL_AT = (100, 92, 85)  # percents of the beds open. All are worked out at once, so that switching costs nothing.


class Card(NamedTuple):
    standing: Standing
    sketch: Sketch
    capacity: tuple[Capacity, ...]
    is_own: bool = False  # whether the user set that capacity
    is_chosen: bool = False  # whether the user chose its future admissions

    @classmethod
    def of(cls, answer: Answer, full_at: int | None) -> "Card":
        """Without `full_at`, against the capacity that the project has."""
        answer = answer if full_at is None else answer.asking(capacity=capacity_in_the_data(answer.site, full_at))
        standing = standing_of(answer)
        return cls(
            standing,
            sketch_of(answer, standing.series),
            answer.request.capacity,
            full_at is None,
            answer.has_chosen_admissions,
        )


class SurveyProgress(NamedTuple):
    share_done: float


@dataclass(frozen=True, eq=False)
class Survey:
    """It fills as `working` runs, and can be read meanwhile."""

    opened: OpenData
    pattern: Project  # whose days to fit, days ahead and assumptions every site takes
    files: int = 0  # tells one set of uploads from another
    found: dict[Site, dict[int, Card] | str] = field(default_factory=dict)  # by FULL_AT, or why the site failed

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return choose_sites(self.opened)

    @property
    def is_whole(self) -> bool:
        return len(self.found) == len(self.sites)

    def project(self, site: Site) -> Project:
        """What a site's card is made from, and what a press on the card opens."""
        project = like(self.pattern, self.opened.groups(site.key), self.pattern.settings)
        return replace(project, outlook=Outlook(days=self.pattern.outlook.days))

    def working(self, workers: Workers = ALL_CORES) -> Iterator[SurveyProgress]:
        """Close the generator to stop. Another goes on with the sites that are left."""
        yield SurveyProgress(len(self.found) / len(self.sites))
        left = [site for site in self.sites if site not in self.found]
        with workers.parallel() as parallel:
            for start in range(0, len(left), workers.cores):  # a few at a time, so that stopping abandons none
                parallel(delayed(self._look_at)(site) for site in left[start : start + workers.cores])
                yield SurveyProgress(len(self.found) / len(self.sites))

    def cards(self, full_at: int) -> dict[Site, Card]:
        return {site: each[full_at] for site, each in list(self.found.items()) if not isinstance(each, str)}

    def ranking(self, cards: Mapping[Site, Card]) -> Ranking:
        failures = {site: each for site, each in list(self.found.items()) if isinstance(each, str)}
        standings = {site: card.standing for site, card in cards.items()}
        return rank([Entry(site, "", standings.get(site), failures.get(site, "")) for site in self.sites])

    def _look_at(self, site: Site) -> None:
        try:
            project = self.project(site)
            quick = replace(project, settings=project.settings.model_copy(update={"quick": True}))
            answer = Answer.to(fit_project(quick, ONE_CORE))
            self.found[site] = {percent: Card.of(answer, percent) for percent in FULL_AT}
        except Exception as error:  # whatever it is, the other sites go on
            self.found[site] = describe_failure(error)
