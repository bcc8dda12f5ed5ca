"""What some publishers' columns mean, where their names do not say. The files go through the same reader as any."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from pydantic import BaseModel

from aced.reading.spelling import key


class Publisher(BaseModel, frozen=True, extra="forbid"):
    name: str
    columns: dict[str, tuple[str, str]]  # series -> its header, and what to know about it
    previous_day: tuple[str, ...] = ()  # series
    deaths_outside_hospital: bool = False
    first_admissions_are_placeholder: bool = False
    signature: tuple[str, ...] = ("admissions", "hospital")  # the series whose headers give the publisher away

    def series_of(self, header: str) -> str | None:
        return next((series for series, (known, _) in self.columns.items() if key(known) == key(header)), None)


@cache
def publishers() -> list[Publisher]:
    """One for each TOML file in this folder."""
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return [Publisher.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths]


def recognise(headers: Iterable[str]) -> Publisher | None:
    keys = {key(header) for header in headers}
    return next((p for p in publishers() if all(key(p.columns[series][0]) in keys for series in p.signature)), None)
