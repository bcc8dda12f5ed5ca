"""`--alert-above`, for a scheduler to act on."""

import sys
from collections.abc import Mapping
from typing import Annotated

import typer

from aced.errors import InputError

RISK_PASSED = 3
AlertAbove = Annotated[
    int | None,
    typer.Option(min=0, max=99, metavar="PERCENT", help="Exit with 3 if a chance of passing capacity is higher."),
]


def alert_if_above(percent: int, chances: Mapping[str, float]) -> None:
    """`chances` are by site, for those that have a capacity."""
    from aced.report import words

    if not chances:  # silence would be taken for safety
        raise InputError("--alert-above: there is no capacity to pass. Give one, or data that hold the beds open.")
    if above := [f"{site}: {words.chance(chance)}" for site, chance in chances.items() if chance > percent / 100]:
        print(f"Alert: the chance of passing capacity is above {percent}% at {'; '.join(above)}.", file=sys.stderr)
        raise typer.Exit(RISK_PASSED)
