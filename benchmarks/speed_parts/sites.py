"""`aced batch` on whole hospitals: the US states of the data folder, repeated."""

import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import pandas as pd

from benchmarks.speed_parts.measuring import CORES, Bench, Row, command

LAST_DAY = "2025-01-11"


def rows(bench: Bench) -> Iterator[Row]:
    bench.compile()
    states = [
        table for path in sorted(bench.data.glob("winter/us_*.csv")) if "week_ending" in (table := pd.read_csv(path))
    ]
    sites = 2 if bench.quick else 52
    named = {f"State {number + 1:02}": table for number, table in zip(range(sites), cycle(states))}
    counts = pd.concat(named, names=["site"]).reset_index("site").query("week_ending <= @LAST_DAY")
    for what, flags in (("with `--quick`", ("--quick",)), ("fitted", ("--particles", bench.settings.particles))):
        with tempfile.TemporaryDirectory() as name:
            counts.to_csv(file := Path(name) / "counts.csv", index=False)
            usage = command("batch", file, "--out", Path(name) / "out", "--jobs", CORES, *flags)
        yield Row(f"A batch of {sites} whole hospitals, {what}", f"{usage.seconds:.0f} s, {usage.megabytes:.0f} MB")
