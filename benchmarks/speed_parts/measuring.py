"""What the parts share: the sites, the clock and the gauge of memory."""

import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import psutil

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.inference.fitting import fit, fitting
from aced.workflow import FitSettings, GroupFit, Workers
from aced.workflow.reading import read_data

CORES = 2
TWO_CORES = Workers(CORES)
LAST_DAYS = {"ma": date(2021, 1, 11), "ca": date(2021, 1, 11), "oxford": date(2021, 1, 3)}  # the paper's


class Row(NamedTuple):
    what: str
    measured: str


@dataclass(frozen=True)
class Bench:
    data: Path
    quick: bool

    @property
    def settings(self) -> FitSettings:
        return FitSettings(particles=20) if self.quick else FitSettings()

    def repeats(self, wanted: int) -> int:
        return 1 if self.quick else wanted

    def file(self, site: str) -> Path:
        return self.data / "paper" / f"{site}.csv"

    def site(self, site: str) -> Counts:
        return up_to(read_data(self.file(site)), LAST_DAYS[site])

    def fit_seconds(self, counts: Counts, repeats: int, workers: Workers = TWO_CORES, **changes: object) -> float:
        """The median over seeds, which differ in how many generations they take."""
        self.compile()
        seeds = iter(range(1, repeats + 1))

        def run() -> None:
            fit(counts, None, self.settings.model_copy(update=changes | {"seed": next(seeds)}), workers)

        return seconds(run, self.repeats(repeats))

    def compile(self) -> None:
        next(fitting(self.site("oxford"), None, FitSettings(particles=20)))

    @cached_property
    def massachusetts(self) -> GroupFit:
        return fit(self.site("ma"), None, self.settings, TWO_CORES)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time on the clock."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


@dataclass
class Usage:
    """Of a process and all its children, added up."""

    megabytes: float = 0.0  # resident, at the highest
    own_megabytes: float = 0.0  # the same without the children
    cpu_seconds: float = 0.0
    seconds: float = 0.0


@contextmanager
def watching(pid: int) -> Iterator[Usage]:
    usage, ended, began = Usage(), threading.Event(), time.perf_counter()
    cpu: dict[int, float] = {}

    def watch() -> None:
        while not ended.wait(0.1):
            with suppress(psutil.Error):
                family = [parent := psutil.Process(pid), *parent.children(recursive=True)]
                sizes = [each.memory_info().rss / 1e6 for each in family]
                usage.megabytes = max(usage.megabytes, sum(sizes))
                usage.own_megabytes = max(usage.own_megabytes, sizes[0])
                cpu.update({each.pid: sum(each.cpu_times()[:2]) for each in family})

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield usage
    finally:
        usage.seconds = time.perf_counter() - began
        ended.set()
        watcher.join()
        usage.cpu_seconds = sum(cpu.values())


def command(*arguments: object) -> Usage:
    """Run `aced`, which must succeed."""
    line = [sys.executable, "-m", "aced", *map(str, arguments)]
    with (
        subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8") as process,
        watching(process.pid) as usage,
    ):
        errors = process.communicate()[1]
    if process.returncode:
        raise RuntimeError(f"aced {arguments[0]} ended with status {process.returncode}: {errors[-2000:]}")
    return usage
