"""`aced admissions`, as a user would run it, but without the seconds that a new process would take."""

import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import typer

from aced.cli import commands

WEEKS = 4


def forecast_weeks(known: pd.DataFrame, *flags: str) -> pd.DataFrame:
    """A row for each site and each of the next four weeks, with a column for each of the hubs' quantiles."""
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder) / "counts.csv"
        known.to_csv(counts, index=False, encoding="utf-8")
        with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
            _aced()(["admissions", str(counts), "--days", str(7 * WEEKS), "--weekly", *flags], standalone_mode=False)
    table = pd.read_csv(io.StringIO(printed.getvalue()), dtype={"site": str}, parse_dates=["date"])
    return table.rename(columns={"date": "week_ending"})


@cache
def _aced() -> Any:
    return typer.main.get_command(commands())
