"""The .aced file: a zip of JSON, CSV and arrays, never a pickle."""

import json
import os
from functools import lru_cache
from typing import Annotated, Any

from pydantic import BaseModel, Field, JsonValue

from aced import __version__
from aced.admissions.winters import Winter
from aced.counts.counts import Counts
from aced.decisions.capacity import Capacity
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.errors import InputError, refuse_newer_format, validating
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.files import read_bytes, write_atomically
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook
from aced.forecast.scenario import Change, Scenario
from aced.inference.posterior import GroupFit, once_per_fit
from aced.inference.settings import FitSettings
from aced.model.prior import Prior
from aced.project.archive import from_folder, into_folder, pack, unpack
from aced.project.earlier import EarlierForecast
from aced.project.fit_files import fit_from_files, fit_to_files
from aced.project.project import MOST_GROUPS, MOST_WINTERS, Group, Project
from aced.reading.source import Source

FORMAT = 2


class _Fitted(BaseModel):
    settings: FitSettings
    groups: Annotated[int, Field(ge=1, le=MOST_GROUPS)]
    left_out: dict[str, str] = {}


class _Choices(BaseModel):
    """The fields of a Project that are stored as JSON."""

    settings: FitSettings
    outlook: Outlook
    capacity: tuple[Capacity, ...]
    scenarios: tuple[Scenario, ...]
    draft: tuple[Change, ...]
    winters: Annotated[tuple[Winter, ...], Field(max_length=MOST_WINTERS)] = ()
    resources: Resources = USUAL_RESOURCES
    other_forecasts: tuple[OtherForecast, ...]
    earlier: EarlierForecast | None = None
    focus: str | None = None
    view: dict[str, JsonValue]


class _Groups(BaseModel):
    priors: Annotated[tuple[Prior, ...], Field(min_length=1, max_length=MOST_GROUPS)]
    fitted: _Fitted | None


def project_bytes(project: Project) -> bytes:
    """Group N has the folders N/data, N/given, N/fit, N/comparison and N/track_record.

    The data that were given to the fit are kept only where they differ from the fit's own, and the data for the next
    fit only where they differ from those.
    """
    hospital, members = project.hospital, {}
    given = hospital.given if hospital else ()
    fitted = _Fitted(settings=hospital.settings, groups=len(given), left_out=hospital.left_out) if hospital else None
    groups = _Groups(priors=tuple(group.prior for group in project.groups), fitted=fitted)
    choices = _Choices(**{name: getattr(project, name) for name in _Choices.model_fields})
    head = {"format": FORMAT, "made_by": f"ACED {__version__}", **groups.model_dump(mode="json")}
    members["project.json"] = json.dumps(head | choices.model_dump(mode="json"), indent=1).encode("utf-8")
    for number, group in enumerate(project.groups):
        if number >= len(given) or group.counts is not given[number]:
            members |= into_folder(f"{number}/data", group.counts.to_files())
        members |= into_folder(f"{number}/comparison", fit_to_files(group.comparison)) if group.comparison else {}
    records = (*(group.track_record for group in project.groups), project.whole_record)
    return pack(members, onto=_packed(hospital.whole, records) if hospital else _packed_records(records))


@once_per_fit
def _packed(hospital: Hospital, records: tuple[TrackRecord | None, ...]) -> bytes:
    """The slowest parts to write, and a project is saved at every move of a slider."""
    members: dict[str, bytes] = {}
    fits = {fit.counts.group: fit for fit in hospital.all_fits}
    for number, counts in enumerate(hospital.given):
        fit = fits.get(counts.group)
        members |= into_folder(f"{number}/fit", fit_to_files(fit)) if fit else {}
        if fit is None or fit.counts is not counts:
            members |= into_folder(f"{number}/given", counts.to_files())
    return pack(members, onto=_packed_records(records))


@lru_cache(maxsize=16)
def _packed_records(records: tuple[TrackRecord | None, ...]) -> bytes:
    owners = zip([*range(len(records) - 1), "whole"], records, strict=True)
    folders = [into_folder(f"{owner}/track_record", each.to_files()) for owner, each in owners if each]
    return pack({name: content for folder in folders for name, content in folder.items()})


def read_project(given: str | os.PathLike[str] | Source) -> Project:
    source = given if isinstance(given, Source) else Source(str(given), read_bytes(given))
    members = unpack(source.content, source.name)
    head = _head(members, source.name)
    if head["format"] == 1:
        head, members = _from_format_1(head, members)
    with validating(f"{source.name} is damaged"):
        choices, stored = _Choices.model_validate(head), _Groups.model_validate(head)
    try:
        hospital = _hospital(members, stored.fitted) if stored.fitted else None
        groups = tuple(_group(members, number, prior, hospital) for number, prior in enumerate(stored.priors))
        record = TrackRecord.from_files(whole) if (whole := from_folder(members, "whole/track_record")) else None
        return Project(groups, hospital=hospital, whole_record=record, **dict(choices))
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def open_fitted(given: str | os.PathLike[str] | Source) -> Project:
    project = read_project(given)
    if project.hospital is None:
        name = given.name if isinstance(given, Source) else given
        raise InputError(f"{name}: has not been fitted yet. Open it in the dashboard, and press Fit.")
    return project


def read_fitted(given: str | os.PathLike[str] | Source, group: str | None = None) -> tuple[Project, GroupFit]:
    """With one group's fit: by default that of the group with the most admissions."""
    project = open_fitted(given).showing(group)
    return project, project.fitted.pathway


def _from_format_1(head: dict[str, Any], members: dict[str, bytes]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """It held one group, with its folders at the top, and the fit alone kept the settings that it was made with."""
    fitted = {"settings": {}, "groups": 1} if from_folder(members, "fit") else None
    return head | {"priors": [head.get("prior")], "fitted": fitted}, into_folder("0", members)


def _hospital(members: dict[str, bytes], stored: _Fitted) -> Hospital:
    given, fits = [], []
    for number in range(stored.groups):
        own, fitted = (from_folder(members, f"{number}/{name}") for name in ("given", "fit"))
        fits += [fit_from_files(fitted)] if fitted else []
        given.append(fits[-1].counts if fitted and not own else Counts.from_files(own))
    if not fits and not any(counts.is_everyone for counts in given):
        raise InputError("The project is damaged: its fit is missing. Use another copy.")
    return Hospital(tuple(given), fits[0].settings if fits else stored.settings, tuple(fits), stored.left_out)


def _group(members: dict[str, bytes], number: int, prior: Prior, hospital: Hospital | None) -> Group:
    data, comparison, record = (
        from_folder(members, f"{number}/{each}") for each in ("data", "comparison", "track_record")
    )
    unchanged = hospital.given[number : number + 1] if hospital and not data else ()
    return Group(
        unchanged[0] if unchanged else Counts.from_files(data),
        prior,
        fit_from_files(comparison) if comparison else None,
        TrackRecord.from_files(record) if record else None,
    )


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    write_atomically(path, project_bytes(project))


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
