"""The .aced file: a zip of JSON, CSV and arrays, never a pickle."""

import json
import os
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

from pydantic import BaseModel, Field, JsonValue

from aced import __version__
from aced.decisions.capacity import Capacity
from aced.decisions.escalation import Escalation
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.errors import InputError, refuse_newer_format, validating
from aced.evaluation.other import OtherForecast
from aced.evaluation.record import TrackRecord
from aced.files import read_bytes, write_atomically
from aced.forecast.changes import AnyChange
from aced.forecast.outlook import Outlook
from aced.forecast.scenario import Scenario
from aced.forecast.site_fit import TOTAL_NEEDS, SiteFit, busiest_of, has_recent_beds
from aced.forecast.winter.choices import Winter, WinterChoices
from aced.inference.group_fit import GroupFit
from aced.inference.settings import FitSettings
from aced.model.prior import Prior
from aced.reading.source import Source
from aced.storage.archive import from_folder, into_folder, pack, unpack
from aced.storage.counts_files import counts_from_files, counts_to_files
from aced.storage.fit_files import fit_from_files, fit_to_files
from aced.storage.project import MOST_GROUPS, MOST_WINTERS, EarlierForecast, Group, Project
from aced.storage.record_files import record_from_files, record_to_files

FORMAT = 3


class _Fitted(BaseModel):
    settings: FitSettings
    groups: Annotated[int, Field(ge=1, le=MOST_GROUPS)]
    left_out: dict[str, str] = {}


class _Choices(BaseModel):
    """The fields of a Project that are stored as JSON."""

    settings: FitSettings
    outlook: Outlook
    capacity: tuple[Capacity, ...]
    escalation: Escalation = Escalation()
    scenarios: tuple[Scenario, ...]
    draft: tuple[AnyChange, ...]
    winters: Annotated[tuple[Winter, ...], Field(max_length=MOST_WINTERS)] = ()
    winter_plan: WinterChoices = WinterChoices()
    resources: Resources = USUAL_RESOURCES
    currency_follows_country: bool = False
    other_forecasts: tuple[OtherForecast, ...]
    earlier: EarlierForecast | None = None
    focus: str | None = None
    view: dict[str, JsonValue]


class _Groups(BaseModel):
    priors: Annotated[tuple[Prior, ...], Field(min_length=1, max_length=MOST_GROUPS)]
    fitted: _Fitted | None


def project_bytes(project: Project, *, saved_often: bool = False) -> bytes:
    """Group N has the folders N/data, N/given, N/fit, N/comparison and N/track_record.

    The data that were given to the fit are kept only where they differ from the fit's own, and the data for the next
    fit only where they differ from those.
    """
    site_fit, members = project.site_fit, {}
    given = site_fit.given if site_fit else ()
    fitted = _Fitted(settings=site_fit.settings, groups=len(given), left_out=site_fit.left_out) if site_fit else None
    groups = _Groups(priors=tuple(group.prior for group in project.groups), fitted=fitted)
    choices = _Choices(**{name: getattr(project, name) for name in _Choices.model_fields})
    head = {"format": FORMAT, "made_by": f"ACED {__version__}", **groups.model_dump(mode="json")}
    members["project.json"] = json.dumps(head | choices.model_dump(mode="json"), indent=1).encode("utf-8")
    for number, group in enumerate(project.groups):
        if number >= len(given) or group.counts is not given[number]:
            members |= into_folder(f"{number}/data", counts_to_files(group.counts))
    records = (*(group.track_record for group in project.groups), project.whole_record)
    packed = _packed_lately if saved_often else _packed
    return pack(members, onto=packed(site_fit, tuple(group.comparison for group in project.groups), records))


def _packed(
    site_fit: SiteFit | None, comparisons: tuple[GroupFit | None, ...], records: tuple[TrackRecord | None, ...]
) -> bytes:
    """The slowest parts to write."""
    members: dict[str, bytes] = {}
    for owner, record in zip([*range(len(records) - 1), "whole"], records, strict=True):
        members |= into_folder(f"{owner}/track_record", record_to_files(record)) if record else {}
    for number, other in enumerate(comparisons):
        members |= into_folder(f"{number}/comparison", fit_to_files(other)) if other else {}
    fits = {fit.group: fit for fit in site_fit.fits} if site_fit else {}
    for number, counts in enumerate(site_fit.given if site_fit else ()):
        fit = fits.get(counts.group)
        members |= into_folder(f"{number}/fit", fit_to_files(fit)) if fit else {}
        if fit is None or fit.counts is not counts:
            members |= into_folder(f"{number}/given", counts_to_files(counts))
    return pack(members)


_packed_lately = lru_cache(maxsize=8)(_packed)  # the dashboard saves at every move of a slider


def read_project(given: str | os.PathLike[str] | Source) -> Project:
    source = given if isinstance(given, Source) else Source(str(given), read_bytes(given))
    members = unpack(source.content, source.name)
    head = _head(members, source.name)
    if head["format"] == 1:
        head, members = _from_format_1(head, members)
    with validating(f"{source.name} is damaged"):
        choices, stored = _Choices.model_validate(head), _Groups.model_validate(head)
    if head["format"] < 3:
        choices.resources = _with_the_cost_of_beds_alone(choices.resources)
    try:
        site_fit = _site_fit(members, stored.fitted) if stored.fitted else None
        groups = tuple(_group(members, number, prior, site_fit) for number, prior in enumerate(stored.priors))
        record = record_from_files(whole) if (whole := from_folder(members, "whole/track_record")) else None
        return Project(groups, site_fit=site_fit, whole_record=record, **dict(choices))
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def open_fitted(given: str | os.PathLike[str] | Source) -> Project:
    project = read_project(given)
    if project.site_fit is None:
        name = given.name if isinstance(given, Source) else given
        raise InputError(f"{name}: has not been fitted yet. Open it in the dashboard, and press Fit.")
    return project


def _from_format_1(head: dict[str, Any], members: dict[str, bytes]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """It held one group, with its folders at the top, and the fit alone kept the settings that it was made with."""
    fitted = {"settings": {}, "groups": 1} if from_folder(members, "fit") else None
    return head | {"priors": [head.get("prior")], "fitted": fitted}, into_folder("0", members)


def _with_the_cost_of_beds_alone(resources: Resources) -> Resources:
    """Formats 1 and 2 stored starting costs that included treatment. Costs that the user set are kept."""
    starting = {"ward_bed_day_cost": 901, "icu_bed_day_cost": 1881}
    if any(getattr(resources, name) != cost for name, cost in starting.items()):
        return resources
    return resources.model_copy(update={name: getattr(USUAL_RESOURCES, name) for name in starting})


def _site_fit(members: dict[str, bytes], stored: _Fitted) -> SiteFit:
    given, fits = [], []
    for number in range(stored.groups):
        own, fitted = (from_folder(members, f"{number}/{name}") for name in ("given", "fit"))
        fits += [fit_from_files(fitted)] if fitted else []
        given.append(fits[-1].counts if fitted and not own else counts_from_files(own))
    if not fits and not any(counts.role == "total" for counts in given):
        raise InputError("The project is damaged: its fit is missing. Use another copy.")
    site = SiteFit(tuple(given), fits[0].settings if fits else stored.settings, tuple(fits), stored.left_out)
    if (
        site.total and fits and not has_recent_beds(site.total, site.last_day)
    ):  # some stored fits were made all the same
        return replace(site, left_out=site.left_out | {site.total.group: f"They {TOTAL_NEEDS}"})
    return site


def _group(members: dict[str, bytes], number: int, prior: Prior, site_fit: SiteFit | None) -> Group:
    data, comparison, record = (
        from_folder(members, f"{number}/{each}") for each in ("data", "comparison", "track_record")
    )
    unchanged = site_fit.given[number : number + 1] if site_fit and not data else ()
    return Group(
        unchanged[0] if unchanged else counts_from_files(data),
        prior,
        fit_from_files(comparison) if comparison else None,
        record_from_files(record) if record else None,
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


def read_fit(given: str | os.PathLike[str] | Source) -> GroupFit:
    """Of the group with the most admissions."""
    site_fit = open_fitted(given).fitted
    if (fit := busiest_of(site_fit.fits)) is None:
        raise InputError(f"{site_fit.name}: no stays are learned for other patients. Choose a project with a virus.")
    return fit
