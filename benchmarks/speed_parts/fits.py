"""Fits: of one disease, and of a whole hospital."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.model.inflow import Inflow
from aced.model.simulator import simulate
from aced.series import sum_of_outputs
from aced.workflow import ONE_CORE, GroupFit, Project, fit_project
from aced.workflow.examples import example_groups
from aced.workflow.reading import read_data, read_groups
from benchmarks.speed_parts.measuring import CORES, LAST_DAYS, TWO_CORES, Bench, Row, command, seconds


def synthetic(fit: GroupFit, days: int) -> Counts:
    """The fitted site's admissions, rising and falling over and over, with counts simulated from one of its draws."""
    wave = fit.window.table["admissions"].to_numpy(float).round()
    admissions = np.resize(np.concatenate([wave[::-1], wave]), len(wave) + days)
    inflow = Inflow.into_empty_beds(np.outer([1, 0, 0], admissions))
    outputs = simulate(fit.posterior.take(slice(1)), inflow, np.random.default_rng(0))[0, :, 1:]
    columns = {"date": pd.date_range("2021-01-01", periods=len(admissions)), "admissions": admissions}
    return read_data(pd.DataFrame(columns | {name: sum_of_outputs(outputs, name) for name in fit.window.series}))


def rows(bench: Bench) -> Iterator[Row]:
    massachusetts = bench.site("ma")
    usual, alone = bench.fit_seconds(massachusetts, 3), bench.fit_seconds(massachusetts, 3, ONE_CORE)
    yield Row("A fit of Massachusetts", f"{usual:.1f} s; {alone:.1f} s on one core")

    with tempfile.TemporaryDirectory() as folder:
        flags = ("--until", LAST_DAYS["ma"], "--particles", bench.settings.particles, "--jobs", CORES)
        usage = command("fit", bench.file("ma"), "--out", Path(folder) / "ma.aced", *flags)
    yield Row("The same as a whole command, `aced fit`", f"{usage.seconds:.1f} s, {usage.megabytes:.0f} MB")

    larger = bench.fit_seconds(read_data((10 * massachusetts.table).reset_index()), 1)
    days = 14 if bench.quick else 62
    short, long = (
        bench.fit_seconds(synthetic(bench.massachusetts, each), 1, window=each) for each in (days, 10 * days)
    )
    yield Row("Ten times the patients; ten times the days", f"{larger / usual:.1f}; {long / short:.1f} times as long")

    wholes = {
        "the synthetic example, daily": example_groups("winter"),
        "Michigan, weekly": [up_to(each, "2025-01-11") for each in read_groups(bench.data / "winter" / "us_mi.csv")],
    }
    for name, groups in wholes.items():
        project = Project.start(*groups, settings=bench.settings)
        taken = seconds(partial(fit_project, project, TWO_CORES), bench.repeats(3))
        yield Row(f"A fit of three viruses and other patients: {name}", f"{taken:.1f} s")

    with tempfile.TemporaryDirectory() as folder:
        seasons = pd.read_csv(bench.data / "hub" / "flu_as_reported.csv.gz", dtype=str)
        counts = seasons.groupby(["week_ending", "site"], as_index=False)["admissions"].last()
        counts.to_csv(file := Path(folder) / "flu.csv", index=False)
        usage = command("admissions", file, "--disease", "flu", "--weekly", "--out", Path(folder) / "out.csv")
    yield Row(f"`aced admissions`, {counts['site'].nunique()} sites, with start-up", f"{usage.seconds:.1f} s")
