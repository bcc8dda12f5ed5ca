"""`aced batch` on synthetic hospitals: its time for a site, and its memory at 20 and at 200 of them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aced.project.examples import example_counts
from benchmarks.speed_parts.measuring import CORES, Bench, Row, Usage, command

TINY = ("--particles", 20, "--window", 28)
MOST_GROWTH = 1.1  # the file of counts is itself in memory, so a little is unavoidable


def _write_sites(folder: Path, sites: int) -> None:
    """The synthetic example hospital, from a third to three times its size."""
    table = example_counts("hospital").table
    sizes = {f"Synthetic {number:03}": size for number, size in enumerate(np.geomspace(1 / 3, 3, sites))}
    counts = pd.concat({name: (size * table).round() for name, size in sizes.items()}, names=["site"])
    counts.to_csv(folder / "counts.csv", encoding="utf-8")
    beds = pd.Series({name: round(size * table["icu"].max()) for name, size in sizes.items()}, name="icu")
    beds.rename_axis("site").to_csv(folder / "beds.csv", encoding="utf-8")


def _batch(sites: int, *flags: object, runs: int = 1) -> tuple[list[Usage], float]:
    """The usage of each run into one folder, and that folder's megabytes."""
    with tempfile.TemporaryDirectory() as name:
        _write_sites(folder := Path(name), sites)
        files = (folder / "counts.csv", "--capacities", folder / "beds.csv", "--out", folder / "out")
        usages = [command("batch", *files, "--jobs", CORES, *flags) for _ in range(runs)]
        written = [path for path in (folder / "out").rglob("*.*") if path.suffix != ".js"]
        return usages, sum(path.stat().st_size for path in written) / 1e6


def rows(bench: Bench) -> Iterator[Row]:
    bench.compile()
    sites, few, many = (2, 2, 3) if bench.quick else (12, 20, 200)
    (usage,), megabytes = _batch(sites, "--particles", bench.settings.particles)
    yield Row(
        f"`aced batch`, {sites} synthetic hospitals, default fits, two cores: for each site, with start-up",
        "",
        f"{usage.seconds / sites:.1f} s, {usage.cpu_seconds / sites:.1f} CPU-seconds, "
        f"{megabytes / sites:.2f} MB of files",
    )
    ((small,), _), ((large, again), _) = _batch(few, *TINY), _batch(many, *TINY, runs=2)
    yield Row(
        f"Its memory in all processes at {few} and at {many} sites, with tiny fits",
        f"no growth (within {MOST_GROWTH - 1:.0%})",
        f"{small.megabytes:.0f} and {large.megabytes:.0f} MB (the main process: {small.own_megabytes:.0f} and "
        f"{large.own_megabytes:.0f} MB)",
        large.megabytes <= MOST_GROWTH * small.megabytes,
    )
    yield Row(f"The {many} sites again, with nothing changed", "", f"{again.seconds:.1f} s")
