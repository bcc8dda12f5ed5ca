"""A default fit, and how its time goes with cores, patients and days."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.inference.posterior import GroupFit
from aced.inference.workers import ONE_CORE
from aced.model.inflow import Inflow
from aced.model.simulator import simulate
from aced.reading.read import read_data
from aced.series import sum_of_outputs
from benchmarks.speed_parts.measuring import CORES, LAST_DAYS, Bench, Row, command


def synthetic(fit: GroupFit, days: int) -> Counts:
    """The fitted site's admissions, rising and falling over and over, with counts simulated from one of its draws."""
    wave = fit.window.table["admissions"].to_numpy(float).round()
    admissions = np.resize(np.concatenate([wave[::-1], wave]), len(wave) + days)
    inflow = Inflow.into_empty_beds(np.outer([1, 0, 0], admissions))
    outputs = simulate(fit.posterior.take(slice(1)), inflow, np.random.default_rng(0))[0, :, 1:]
    columns = {"date": pd.date_range("2021-01-01", periods=len(admissions)), "admissions": admissions}
    return read_data(pd.DataFrame(columns | {name: sum_of_outputs(outputs, name) for name in fit.window.series}))


def _ratio(what: str, most: float, slow: float, quick: float) -> Row:
    measured = f"{slow / quick:.2f} times ({slow:.1f} s against {quick:.1f} s)"
    return Row(what, f"at most {most:g} times the time", measured, slow / quick <= most)


def rows(bench: Bench) -> Iterator[Row]:
    massachusetts, oxford = bench.site("ma"), bench.site("oxford")
    usual, alone = bench.fit_seconds(massachusetts, 3), bench.fit_seconds(massachusetts, 3, ONE_CORE)
    measured = f"{alone / usual:.2f} times ({usual:.1f} s against {alone:.1f} s)"
    yield Row("Two workers against one", "1.7 times faster", measured, alone / usual >= 1.7)
    draws = bench.settings.populations * bench.settings.particles
    yield Row(f"A default fit of Massachusetts, {draws:,} draws, two cores", "about 3 s", f"{usual:.1f} s", usual < 3.5)
    with tempfile.TemporaryDirectory() as folder:
        flags = ("--until", LAST_DAYS["ma"], "--particles", bench.settings.particles, "--jobs", CORES)
        usage = command("fit", bench.file("ma"), "--out", Path(folder) / "ma.aced", *flags)
    measured = f"{usage.megabytes:.0f} MB ({usage.seconds:.1f} s)"
    yield Row("The same as a whole command, `aced fit`", "under 500 MB", measured, usage.megabytes < 500)

    yield _ratio("California against Massachusetts", 2, bench.fit_seconds(bench.site("ca"), 3), usual)
    for name, site in (("Massachusetts", massachusetts), ("Oxford", oxford)):
        larger = bench.fit_seconds(read_data((10 * site.table).reset_index()), 3)
        own = usual if site is massachusetts else bench.fit_seconds(site, 3)
        yield _ratio(f"Ten times the patients of {name}", 1.5, larger, own)
    days = 14 if bench.quick else bench.settings.window or 62
    short, long = (
        bench.fit_seconds(synthetic(bench.massachusetts, window), 1, window=window) for window in (days, 10 * days)
    )
    yield _ratio(f"Ten times the days ({10 * days} against {days}, synthetic counts)", 12, long, short)
