"""The .aced file: a zip of JSON, CSV and arrays, never a pickle."""

import json
import os
from functools import lru_cache
from typing import Any

from pydantic import BaseModel, JsonValue

from aced import __version__
from aced.counts.counts import Counts
from aced.decisions.capacity import Capacity
from aced.errors import InputError, refuse_newer_format, validating
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.files import read_bytes, write_atomically
from aced.forecast.prediction import Outlook
from aced.forecast.scenario import Change, Scenario
from aced.inference.posterior import GroupFit
from aced.inference.settings import FitSettings
from aced.model.prior import Prior
from aced.project.archive import from_folder, into_folder, pack, unpack
from aced.project.fit_files import fit_from_files, fit_to_files
from aced.project.project import Project
from aced.reading.source import Source

FORMAT = 1


class _Choices(BaseModel):
    """The fields of a Project that are stored as JSON."""

    prior: Prior
    settings: FitSettings
    outlook: Outlook
    capacity: tuple[Capacity, ...]
    scenarios: tuple[Scenario, ...]
    draft: tuple[Change, ...]
    other_forecasts: tuple[OtherForecast, ...]
    view: dict[str, JsonValue]


def project_bytes(project: Project) -> bytes:
    choices = _Choices(**{name: getattr(project, name) for name in _Choices.model_fields})
    head = {"format": FORMAT, "made_by": f"ACED {__version__}", **choices.model_dump(mode="json")}
    members = {"project.json": json.dumps(head, indent=1).encode("utf-8")}
    if project.fit is None or "data" in project.changed_since_fit():
        members |= into_folder("data", project.counts.to_files())
    for folder, fit in (("fit", project.fit), ("comparison", project.comparison)):
        members |= into_folder(folder, fit_to_files(fit)) if fit else {}
    return pack(members, onto=_packed_record(project.track_record) if project.track_record else b"")


@lru_cache(maxsize=16)
def _packed_record(record: TrackRecord) -> bytes:
    """The slowest part to write, and a project is saved at every move of a slider."""
    return pack(into_folder("track_record", record.to_files()))


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    write_atomically(path, project_bytes(project))


def read_project(given: str | os.PathLike[str] | Source) -> Project:
    source = given if isinstance(given, Source) else Source(str(given), read_bytes(given))
    members = unpack(source.content, source.name)
    with validating(f"{source.name} is damaged"):
        choices = _Choices.model_validate(_head(members, source.name))
    data, fit, comparison, record = (
        from_folder(members, each) for each in ("data", "fit", "comparison", "track_record")
    )
    try:
        own_fit = fit_from_files(fit) if fit else None
        return Project(
            counts=own_fit.counts if own_fit and not data else Counts.from_files(data),
            fit=own_fit,
            comparison=fit_from_files(comparison) if comparison else None,
            track_record=TrackRecord.from_files(record) if record else None,
            **dict(choices),
        )
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def read_fitted(given: str | os.PathLike[str] | Source) -> tuple[Project, GroupFit]:
    project = read_project(given)
    if project.fit is None:
        name = given.name if isinstance(given, Source) else given
        raise InputError(f"{name}: has not been fitted yet. Open it in the dashboard, and press Fit.")
    return project, project.fit


def _head(members: dict[str, bytes], name: str) -> dict[str, Any]:
    if "project.json" not in members:
        raise InputError(f"{name}: is a zip file, but not an ACED project. Choose a .aced file that ACED saved.")
    try:
        head = json.loads(members["project.json"])
        version = int(head["format"])
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
        raise InputError(f"{name}: is damaged, since its project.json cannot be read. Use another copy.") from None
    refuse_newer_format(name, version, FORMAT)
    return dict(head)
