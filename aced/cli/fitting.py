"""The flags of every command that fits."""

from datetime import datetime
from typing import Annotated

import typer

Until = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Use nothing after this day (2021-01-11).")
]
WindowDays = Annotated[int | None, typer.Option("--window", metavar="DAYS", help="Days to fit.  [default: 62]")]
PriorName = Annotated[
    str | None,
    typer.Option("--prior", metavar="NAME|FILE", help="broad, cdc-2020, a prior file, or an earlier fit to widen."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="One seed gives one result.  [default: 1]")]
Particles = Annotated[int | None, typer.Option(metavar="N", help="Draws in each of four populations.  [default: 250]")]
