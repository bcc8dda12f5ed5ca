"""Plans as they are typed in a command or a call. What the project has saved stands for whatever is not given."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from aced.admissions.choice import KINDS
from aced.decisions.capacity import Capacity, share_of_open
from aced.decisions.resources import Resources
from aced.errors import InputError, given, validating
from aced.forecast.prediction import Outlook
from aced.forecast.scenario import check_names
from aced.project.project import Project
from aced.project.scenario_file import read_scenario, scenario_of
from aced.reading.source import Data
from aced.reading.supplied import read_admissions
from aced.series import BEDS

ScenarioGiven = str | os.PathLike[str] | Mapping[str, Any]


def planned(
    project: Project,
    *,
    days: int | None = None,
    admissions: Data | None = None,
    location: str | None = None,
    growth: str | None = None,
    ceiling: float | None = None,
    scenario: Sequence[ScenarioGiven] | None = None,
    capacity: Sequence[str] | None = None,
    group: str | None = None,
    assume: Sequence[str] | None = None,
    item: Sequence[str] | None = None,
) -> Project:
    if admissions is not None and growth is not None:
        raise InputError("A table of admissions and a growth both set the future admissions. Give one of them.")
    project = project.showing(group).usable()
    outlook = outlook_from(project.outlook, days, growth, ceiling)
    if admissions is not None:
        table = read_admissions(admissions, location)
        outlook = outlook.with_admissions(kind="table", table=table)
        reach = (table.last_date - project.fitted.last_day.date()).days
        if days is None and table.period_days == 7 and reach > 0:  # a hub's weeks end on a Saturday, whatever the data
            outlook = outlook.model_copy(update={"days": min(outlook.days, reach)})
    chosen = project.scenarios
    if scenario is not None:
        chosen = tuple(
            scenario_of(dict(each), "The scenario") if isinstance(each, Mapping) else read_scenario(each)
            for each in scenario
        )
    check_names(chosen)
    beds = (
        project.capacity
        if capacity is None
        else tuple(capacity_from(each, project.fitted.open_beds) for each in capacity)
    )
    return replace(
        project,
        outlook=outlook,
        scenarios=chosen,
        capacity=beds,
        resources=resources_from(project.resources, assume or (), item or ()),
    )


def outlook_from(saved: Outlook, days: int | None, growth: str | None, ceiling: float | None) -> Outlook:
    changes = given(ceiling=ceiling)
    if growth in KINDS.keys() - {"growth", "table", "winter"}:
        changes["kind"] = growth
    elif growth is not None:
        number = r"([+-]?\d+(?:\.\d+)?)%?"
        match = re.fullmatch(rf"{number}(?:,{number}@(.+))?", growth)
        if not match:
            raise InputError(
                f"Growth “{growth}”: give projected, continues, flat, actual, a weekly percent such as 15, "
                "or one with a turn, such as 15,-20@2021-02-01."
            )
        changes |= {"kind": "growth", "weekly_percent": match[1], "turn": match[3]}
        changes |= given(weekly_percent_after_turn=match[2])
    with validating("The forecast"):
        return Outlook.model_validate(dict(saved.with_admissions(**changes)) | given(days=days))


def resources_from(saved: Resources, assumed: Sequence[str], items: Sequence[str]) -> Resources:
    fields: dict[str, Any] = dict(saved)
    known = [name for name in Resources.model_fields if name != "items"]
    for text in assumed:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name.replace("-", "_") not in known:
            raise InputError(f"Assumption “{text}”: write it as NAME=VALUE, with one of {', '.join(known)}.")
        fields[name.replace("-", "_")] = value
    matches = {text: re.fullmatch(r"(.+?)(?::(\w+))?=([^=]+)", text.strip()) for text in items}
    if wrong := [text for text, match in matches.items() if not match]:
        raise InputError(f"Item “{wrong[0]}”: write it as gowns=3, or for one kind of bed as oxygen:icu=2.5.")
    if matches:
        fields["items"] = [given(name=m[1], series=m[2], per_patient_day=m[3]) for m in matches.values() if m]
    with validating("Nurses, costs and items"):
        return Resources.model_validate(fields)


def capacity_from(text: str, open_beds: Mapping[str, float]) -> Capacity:
    if share := re.fullmatch(r"(\w+)(?::(.+))?=(\d+(?:\.\d+)?) ?%", text.strip(), re.DOTALL):
        return share_of_open(open_beds, share[1].lower(), float(share[3]), share[2])
    match = re.fullmatch(r"(\w+)(?::(.+))?=(\d+)((?:,\d+@[\d-]+)*)", text.strip(), re.DOTALL)
    if not match or match[1].lower() not in BEDS:
        raise InputError(
            f"Capacity “{text}”: write it as icu=120, icu:surge=150, icu=92% or icu=120,140@2021-02-01, with a whole "
            f"number of beds for one of {', '.join(BEDS)}."
        )
    steps = [{"beds": beds, "start": start} for beds, start in re.findall(r",(\d+)@([\d-]+)", match[4])]
    with validating(f"Capacity “{text}”"):
        return Capacity.model_validate(given(series=match[1].lower(), name=match[2], beds=match[3], steps=steps))
