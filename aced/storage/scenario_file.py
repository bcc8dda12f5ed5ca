"""Scenarios as TOML files, and the ready ones that ship with ACED."""

import os
from functools import cache
from typing import Any

import tomli_w

from aced.errors import InputError, refuse_newer_format, validating
from aced.files import bundled, is_there, read_bytes, unicode_text
from aced.forecast.changes import Change
from aced.forecast.scenario import Scenario, require_few_changes
from aced.reading.source import Source
from aced.storage.toml_text import MOST_MEGABYTES, parse_toml

FORMAT = 1


def read_scenario(given: str | os.PathLike[str] | Source) -> Scenario:
    """A file, or a ready scenario by the stem of its file."""
    if isinstance(given, str) and not is_there(given):
        ready = ready_scenarios()
        if given not in ready:
            raise InputError(f"{given}: is neither a file nor a ready scenario. The ready ones are {', '.join(ready)}.")
        return ready[given]
    source = given if isinstance(given, Source) else Source(str(given), read_bytes(given, MOST_MEGABYTES))
    if len(source.content) > MOST_MEGABYTES * 1_000_000:
        raise InputError(f"{source.name}: is larger than the limit of {MOST_MEGABYTES} MB.")
    try:
        fields = parse_toml(unicode_text(source.content), source.name)
    except InputError:
        raise
    except UnicodeError:
        raise InputError(f"{source.name}: is not UTF-8 text. Save the scenario as a UTF-8 TOML file.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: is not valid TOML: {error}.") from None
    if not fields:
        raise InputError(f"{source.name}: is empty. A scenario has a name, and a [[change]] for each change.")
    return scenario_of(fields, source.name)


def scenario_of(fields: dict[str, Any], place: str) -> Scenario:
    """From the keys of a scenario file."""
    refuse_newer_format(place, fields.get("format"), FORMAT)
    if isinstance(fields.get("change"), dict):
        raise InputError(f"{place}: write [[change]], with two brackets, above each change.")
    if isinstance(changes := fields.get("change"), list | tuple):
        require_few_changes(place, len(changes))
    with validating(place):
        return Scenario.model_validate(fields, by_name=False)


def scenario_toml(scenario: Scenario) -> str:
    head = {"format": FORMAT} | scenario.model_dump(exclude_defaults=True, exclude={"changes"})
    changes = ("[[change]]\n" + tomli_w.dumps(_keys_of(change)) for change in scenario.changes)
    return "\n".join([tomli_w.dumps(head), *changes])


@cache
def ready_scenarios() -> dict[str, Scenario]:
    paths = sorted(bundled("scenarios").glob("*.toml"))
    return {path.stem: read_scenario(path) for path in paths}


def _keys_of(change: Change) -> dict[str, Any]:
    return {"what": change.what} | change.model_dump(exclude_defaults=True)
