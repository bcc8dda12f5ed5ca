"""A request from what users type, in a command or in Python. What a project has saved stands for the rest."""

import os
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from aced.admissions.choice import KINDS
from aced.decisions.capacity import Capacity, share_of_open
from aced.decisions.escalation import Escalation
from aced.decisions.resources import Resources
from aced.errors import InputError, given, validating
from aced.forecast.outlook import Outlook
from aced.forecast.scenario import Scenario
from aced.forecast.winter.choices import Winter, WinterChoices
from aced.reading.source import Data
from aced.reading.supplied import read_admissions
from aced.series import BEDS, OTHERS
from aced.storage.scenario_file import read_scenario, scenario_of
from aced.workflow.answer import Answer

ScenarioGiven = str | os.PathLike[str] | Mapping[str, Any]
Growths = Mapping[str | None, str | float]  # by group; None for the group that is asked about, or else every wave


def ask(
    saved: Answer,
    *,
    group: str | None = None,
    days: int | None = None,
    growth: Growths | None = None,
    admissions: Mapping[str | None, Data] | None = None,
    location: str | None = None,
    ceiling: float | None = None,
    scenarios: Sequence[ScenarioGiven] | None = None,
    capacity: Sequence[tuple[str, float | str]] | None = None,
    assume: Mapping[str, object] | None = None,
    items: Sequence[Mapping[str, object]] = (),
    steps: Sequence[Mapping[str, object]] | None = None,
) -> Answer:
    answer, site = saved.of(group), saved.site

    def whose(name: str | None) -> str | None:
        name = answer.group if name is None else site.one_of_several(name)
        return None if name == OTHERS else name

    growths = {whose(name): each for name, each in (growth or {}).items()}
    outlook = outlook_from(answer.request.outlook, days, growths, ceiling)
    for name, data in (admissions or {}).items():
        if whose(name) in growths:
            raise InputError("A table of admissions and a growth both set the future admissions. Give one of them.")
        table = read_admissions(data, location)
        outlook = outlook.with_admissions(whose(name), kind="table", table=table)
        reach = (table.last_date - site.last_day.date()).days
        if days is None and table.period_days == 7 and reach > 0:  # a hub's weeks end on a Saturday, whatever the data
            outlook = outlook.model_copy(update={"days": min(outlook.days, reach)})
    asked = given(
        scenarios=None if scenarios is None else scenarios_from(scenarios),
        capacity=None if capacity is None else [capacity_from(*each, site.open_beds) for each in capacity],
    )
    of_outlook, of_steps, of_resources = _by_owner(assume or {})
    with validating("The forecast"):
        outlook = Outlook.model_validate(dict(outlook) | of_outlook)
    with validating("Steps of escalation"):
        escalation = Escalation.model_validate(dict(answer.request.escalation) | of_steps | given(steps=steps))
    with validating("Nurses, costs and items"):
        resources = Resources.model_validate(dict(answer.request.resources) | of_resources | given(items=items or None))
    # What is given here is meant as it is given, whatever the dashboard's winter plan made of the saved ones.
    afresh = ({} if scenarios is None else {"left_out": (), "running": ()}) | (
        {} if capacity is None else {"targets": ()}
    )
    asked["winter_plan"] = answer.request.winter_plan.model_copy(update=afresh)
    answer = answer.asking(outlook=outlook, escalation=escalation, resources=resources, **asked)
    if steps:
        answer.refuse_impossible_steps()
    return answer


def ask_of_winter(
    answer: Answer, like: Sequence[int | str] = (), target: float | None = None, growth: float | None = None
) -> Answer:
    """`like` adds past winters to those that are saved, and `target` is for every kind of bed."""
    asked = given(growth=growth, targets=None if target is None else [(series, target) for series in BEDS])
    with validating("The winter plan"):
        choices = WinterChoices.model_validate(dict(answer.request.winter_plan) | asked)
    return answer.asking(winters=(*answer.request.winters, *map(winter_like, like)), winter_plan=choices)


def winter_like(given: int | str) -> Winter:
    """From its year, or with weeks later and percent larger as 2023,+2,+20%."""
    if not (match := re.fullmatch(r"(\d{4})(?:/\d\d)?(?:,([+-]?\d+)(?:,([+-]?\d+)%?)?)?", str(given).strip())):
        raise InputError(
            f"A winter like “{given}”: write it as 2023, or with weeks later and percent larger as 2023,+2,+20%."
        )
    with validating(f"A winter like “{given}”"):
        return Winter(
            kind="like", year=int(match[1]), shift_weeks=int(match[2] or 0), size=1 + int(match[3] or 0) / 100
        )


def outlook_from(saved: Outlook, days: int | None, growths: Growths, ceiling: float | None = None) -> Outlook:
    """A growth for every wave replaces those that the project has saved for single ones."""
    outlook = saved.model_copy(update={"by_group": ()}) if None in growths else saved
    with validating("The forecast"):
        for group, growth in sorted(growths.items(), key=lambda each: each[0] or ""):
            outlook = outlook.with_admissions(group, **_growth(growth))
        for group in (None, *dict(outlook.by_group)) if ceiling is not None else ():
            outlook = outlook.with_admissions(group, ceiling=ceiling)
        return Outlook.model_validate(dict(outlook) | given(days=days))


def scenarios_from(given: Sequence[ScenarioGiven]) -> tuple[Scenario, ...]:
    return tuple(
        scenario_of(dict(each), "The scenario") if isinstance(each, Mapping) else read_scenario(each) for each in given
    )


def capacity_from(name: str, size: float | str, open_beds: Mapping[str, float]) -> Capacity:
    """`name` is such as icu or icu:surge. `size` is a number of beds, or such as 92% or 120,140@2021-02-01."""
    series, _, level = name.strip().partition(":")
    text, series, steps = str(size).strip(), series.lower(), []
    if series in BEDS and (share := re.fullmatch(r"(\d+(?:\.\d+)?) ?%", text)):
        return share_of_open(open_beds, series, float(share[1]), level or None)
    if match := re.fullmatch(r"(\d+(?:\.0*)?)((?:,\d+@[\d-]+)*)", text):
        size = float(match[1])
        steps = [{"beds": beds, "start": start} for beds, start in re.findall(r",(\d+)@([\d-]+)", match[2])]
    if series not in BEDS or not isinstance(size, Real) or isinstance(size, bool) or not float(size).is_integer():
        raise InputError(
            f"Capacity “{name}={text}”: write it as icu=120, icu:surge=150, icu=92% or icu=120,140@2021-02-01, with a "
            f"whole number of beds for one of {', '.join(BEDS)}."
        )
    with validating(f"Capacity “{name}={text}”"):
        return Capacity.model_validate(given(series=series, name=level or None, beds=int(size), steps=steps))


def _growth(growth: str | float) -> dict[str, object]:
    number = r"([+-]?\d+(?:\.\d+)?)%?"
    if not isinstance(growth, str):
        return {"kind": "growth", "weekly_percent": growth, "turn": None}
    if growth in KINDS.keys() - {"growth", "table"}:
        return {"kind": growth}
    if not (match := re.fullmatch(rf"{number}(?:,{number}@(.+))?", growth)):
        raise InputError(
            f"Growth “{growth}”: give projected, continues, flat, actual, a weekly percent such as 15, "
            "or one with a turn, such as 15,-20@2021-02-01."
        )
    return {"kind": "growth", "weekly_percent": match[1], "turn": match[3]} | given(weekly_percent_after_turn=match[2])


def _by_owner(assumed: Mapping[str, object]) -> list[dict[str, str]]:
    """Those of the outlook, of the steps and of the resources."""
    owned = (["wave_share"], ["open_at", "close_at"], [name for name in Resources.model_fields if name != "items"])
    known = [name for names in reversed(owned) for name in names]
    fields = {name.strip().replace("-", "_"): str(value).strip() for name, value in assumed.items()}
    if unknown := [name for name in fields if name not in known]:
        raise InputError(f"Assumption “{unknown[0]}”: write it as NAME=VALUE, with one of {', '.join(known)}.")
    return [{name: value for name, value in fields.items() if name in names} for names in owned]
