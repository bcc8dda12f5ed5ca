"""The flags of every command that looks ahead. What a project saved from the dashboard is each flag's default."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from aced.cli.terminal import check_output, flag, sharing
from aced.errors import InputError, given
from aced.files import is_there

if TYPE_CHECKING:
    from aced.workflow import Answer

Days = Annotated[int | None, typer.Option(min=1, max=90, metavar="N", help="Days ahead.  [default: 28]")]
_GROWTH = (
    "Future admissions: projected, continues, flat, actual (the held-out days), or a weekly percent such as 15. "
    "With a turn: 15,-20@2021-02-01. For one group of several: flu=15."
)
Growth = Annotated[list[str] | None, flag("CHOICE", _GROWTH, "projected")]
Scenarios = Annotated[list[str] | None, flag("FILE", "A scenario file, or a ready one's name.")]
Group = Annotated[str | None, flag("NAME", "Show this group alone, such as flu or others.")]
_CAPACITY = "icu=120; of the beds open, icu=92%; named, icu:surge=150; changing on a date, icu=120,140@2021-02-01."
_STEP = '"Ward 9=28", or "Ward 9=28,notice_days=3,cost_per_day=9000"'
Capacities = Annotated[list[str] | None, flag("SERIES=BEDS", _CAPACITY)]
Assumptions = Annotated[list[str] | None, flag("NAME=VALUE", "A ratio, cost or share, such as currency=$.")]


class Planning(NamedTuple):
    days: Days = None
    admissions: Annotated[
        list[str] | None, flag("[GROUP=]FILE", "Future admissions: a table, or a hub's forecast.")
    ] = None
    location: Annotated[str | None, flag("CODE", "The location, in a forecast hub's file.")] = None
    growth: Growth = None
    ceiling: Annotated[float | None, flag("N", "The most admissions a day that a path may reach.")] = None
    scenario: Scenarios = None
    capacity: Capacities = None
    group: Group = None
    assume: Assumptions = None
    item: Annotated[list[str] | None, flag("NAME=N", "A supply, so many a patient-day: gowns=3, oxygen:icu=2.")] = None
    step: Annotated[list[str] | None, flag("NAME=BEDS", f"A step of escalation, in order: {_STEP}.")] = None

    def answer(self, path: Path, out: Path | None = None) -> "Answer":
        from aced.workflow import Answer, open_fitted
        from aced.workflow.asking import ask

        tables = by_group(self.admissions)
        if out:
            check_output(out, path, *tables.values(), *(self.scenario or ()))
        return ask(
            Answer.to(open_fitted(path)),
            group=self.group,
            days=self.days,
            growth=by_group(self.growth),
            admissions=tables,
            location=self.location,
            ceiling=self.ceiling,
            scenarios=self.scenario,
            capacity=None if self.capacity is None else list(map(_capacity, self.capacity)),
            assume={name: value for name, _, value in (text.partition("=") for text in self.assume or ())},
            items=list(map(_item, self.item or ())),
            steps=None if self.step is None else list(map(_step, self.step)),
        )


plans = sharing("planning", Planning)


def by_group(texts: list[str] | None) -> dict[str | None, str]:
    """Such as flu=15. A text that names no group stands under None, and so does a file with = in its name."""
    parts = ((text, *text.partition("=")) for text in texts or ())
    return dict((group, rest) if rest and not is_there(text) else (None, text) for text, group, _, rest in parts)


def _capacity(text: str) -> tuple[str, str]:
    name, equals, size = text.rpartition("=")
    return (name, size) if equals else (text, "")


def _item(text: str) -> dict[str, object]:
    if not (match := re.fullmatch(r"(.+?)(?::(\w+))?=([^=]+)", text.strip())):
        raise InputError(f"Item “{text}”: write it as gowns=3, or for one kind of bed as oxygen:icu=2.5.")
    return given(name=match[1], series=match[2], per_patient_day=match[3])


def _step(text: str) -> dict[str, object]:
    """Only a comma that comes before a key and = ends a value, so a name or an action may hold commas."""
    name, equals, values = text.partition("=")
    beds, *rest = re.split(r",\s*(?=[a-z_]+=)", values.strip())
    if not equals:
        raise InputError(f"Step “{text}”: write it as {_STEP}.")
    return {"name": name.strip(), "beds": beds.strip()} | dict(each.split("=", 1) for each in rest)
