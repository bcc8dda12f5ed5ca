"""A project's track records: one for each group with a pathway, and with several groups one for the whole."""

from dataclasses import dataclass, replace

import pandas as pd

from aced.counts.counts import Counts
from aced.evaluation.origins import DEFAULT_FORECASTS, choose_origins
from aced.evaluation.record import TrackRecord
from aced.model.prior import Prior
from aced.storage.project import Group, Project


@dataclass(frozen=True)
class Checked:
    """What a track record is of: the whole project, or else the group with this name."""

    project: Project
    name: str | None = None

    @property
    def groups(self) -> list[Group]:
        """All patients come first, since it is their counts that the whole is checked against."""
        chosen = [group for group in self.project.groups if self.name in (None, group.counts.group)]
        return sorted(chosen, key=lambda group: group.counts.role != "total")

    @property
    def record(self) -> TrackRecord | None:
        return self.project.whole_record if len(self.groups) > 1 else self.groups[0].track_record

    def origins(self, forecasts: int = DEFAULT_FORECASTS) -> list[pd.Timestamp]:
        return choose_origins(self.groups[0].counts, self.project.settings, forecasts)

    def outdated_by(self) -> tuple[str, ...]:
        first, record = self.groups[0], self.record
        return record.outdated_by(first.counts, first.prior, self.project.settings, self.others) if record else ()

    @property
    def others(self) -> tuple[tuple[Counts, Prior], ...]:
        return tuple((group.counts, group.prior) for group in self.groups[1:])


def with_record(project: Project, record: TrackRecord) -> Project:
    if len(record.about.groups) > 1:
        return replace(project, whole_record=record)
    groups = (
        replace(group, track_record=record) if group.counts.group in record.about.groups else group
        for group in project.groups
    )
    return replace(project, groups=tuple(groups))
