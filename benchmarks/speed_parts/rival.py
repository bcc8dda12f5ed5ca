"""A fit of Massachusetts against pyABC, which gets our simulator, prior and distance, and as many cores and draws.

pyABC keeps its own defaults: a Normal transition, and the median distance as the next tolerance. It runs in a process
of its own, since it looks at its time limit only between generations.
"""

import logging
import multiprocessing
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from aced.inference.distance import SimulatedDistance, target_of
from aced.inference.fitting import fitting
from aced.model.prior_density import PriorDensity
from benchmarks.speed_parts.measuring import CORES, TWO_CORES, Bench, Row

PATIENCE = 22  # times our own time, after which pyABC is stopped


def rows(bench: Bench) -> Iterator[Row]:
    rival = f"pyABC {version('pyabc')}"
    bench.compile()
    counts, ours, began = bench.site("ma"), [], time.perf_counter()
    for progress in fitting(counts, None, bench.settings, TWO_CORES):
        # The loosest of our populations' tolerances, which is in pyABC's favour.
        latest = progress.fit.trace.tail(bench.settings.populations)
        ours.append((time.perf_counter() - began, float(latest["tolerance"].max())))
    (our_seconds, tolerance), fit = ours[-1], progress.fit
    inflow = fit.window.inflow(fit.window.default_scale())
    distance = SimulatedDistance(PriorDensity.of(fit.prior), inflow, target_of(fit.window))
    limit = 8 if bench.quick else PATIENCE * our_seconds
    theirs = _race(distance, fit.posterior.draws, tolerance, limit)

    what = f"A fit of Massachusetts to tolerance {tolerance:.2f}, against {rival}"
    if theirs and theirs[-1][1] <= tolerance:
        ratio = theirs[-1][0] / our_seconds
        yield Row(what, f"{ratio:.0f} times as fast ({our_seconds:.1f} s against {theirs[-1][0]:.0f} s)")
        return
    measured = f"over {limit / our_seconds:.0f} times ({our_seconds:.1f} s; pyABC was stopped after {limit:.0f} s)"
    yield Row(what, measured)
    if theirs:
        their_seconds, reached = theirs[-1]
        ours_there = next(seconds for seconds, ours_then in ours if ours_then <= reached)
        measured = f"{their_seconds / ours_there:.0f} times ({ours_there:.2f} s against {their_seconds:.0f} s)"
        yield Row(f"The same, to the looser tolerance that pyABC had reached ({reached:.2f})", measured)


def _race(distance: SimulatedDistance, draws: int, tolerance: float, limit: float) -> list[tuple[float, float]]:
    """The seconds and the tolerance of each generation that pyABC finishes within the limit."""
    context = multiprocessing.get_context("spawn")
    reports, reporter = context.Pipe(duplex=False)
    generations: list[tuple[float, float]] = []
    with tempfile.TemporaryDirectory() as folder:
        process = context.Process(target=_run_pyabc, args=(distance, draws, tolerance, Path(folder), reporter))
        process.start()
        reporter.close()  # so that a crash ends the pipe, and is not taken for slowness
        try:
            reports.recv()  # its imports are not counted
            began = time.perf_counter()
            while reports.poll(max(0, began + limit - time.perf_counter())):
                generations.append((time.perf_counter() - began, reports.recv()))
                if generations[-1][1] <= tolerance:
                    break
        finally:
            _end(psutil.Process(process.pid))
            process.join()
    return generations


def _end(parent: psutil.Process) -> None:
    parent.suspend()
    for process in [*parent.children(recursive=True), parent]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _run_pyabc(distance: SimulatedDistance, draws: int, tolerance: float, folder: Path, reporter: Connection) -> None:
    import pyabc

    multiprocessing.set_start_method("fork", force=True)  # its sampler for many cores relies on that
    logging.getLogger("ABC").setLevel(logging.ERROR)
    density = distance.density

    @cache
    def rng_of(process: int) -> np.random.Generator:
        return np.random.default_rng(process)

    def point(parameters: dict[str, float]) -> np.ndarray:
        return np.array([[parameters[name] for name in names]])

    def model(parameters: dict[str, float]) -> dict[str, float]:
        return {"distance": float(distance(point(parameters), rng_of(os.getpid()))[0])}

    class OurPrior(pyabc.DistributionBase):
        def rvs(self) -> Any:
            return pyabc.Parameter(dict(zip(names, density.sample(1, rng_of(os.getpid()))[0].tolist(), strict=True)))

        def pdf(self, parameters: dict[str, float]) -> float:
            return float(np.exp(density.log_density(point(parameters))[0]))

    class DownToOurs(pyabc.MedianEpsilon):
        def __call__(self, t: int) -> float:
            return max(float(super().__call__(t)), tolerance)

        def update(self, t: int, *arguments: Any, **options: Any) -> None:
            reporter.send(self(t - 1))
            super().update(t, *arguments, **options)

    first = density.sample(1, np.random.default_rng(0))
    names = [f"x{coordinate:02}" for coordinate in range(first.shape[1])]
    distance(first, np.random.default_rng(0))  # loads the kernels once, for all its processes
    sampler = pyabc.MulticoreEvalParallelSampler(CORES)
    abc = pyabc.ABCSMC(model, OurPrior(), lambda x, _: x["distance"], draws, eps=DownToOurs(), sampler=sampler)
    abc.new(f"sqlite:///{folder / 'history.db'}", {"distance": 0.0})
    reporter.send(None)
    history = abc.run(minimum_epsilon=tolerance)
    reporter.send(abc.eps(history.max_t))
