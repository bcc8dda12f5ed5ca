"""Starting up. The browser is open already, and has nothing of ACED's in its cache."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from benchmarks.speed_parts.measuring import Bench, Row, command
from benchmarks.speed_parts.slider import browser
from tests.browser.driving import Dashboard, Server


def _seconds_to_overview(running: Any, *, first: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = {"NUMBA_CACHE_DIR": str(Path(folder) / "kernels")} if first else {}
        server = Server(Path(folder) / "work", environment=environment)
        with Dashboard(running, server.url) as visitor:
            began = time.perf_counter()
            with server:
                _open_overview(visitor)
                taken = time.perf_counter() - began
                # Its compiling in the background would slow whatever is timed next.
                for child in psutil.Process(server.process.pid).children(recursive=True):
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
    return taken


def _seconds_from_a_ready_server(running: Any, repeats: int) -> float:
    """What is left when ACED has nothing to do: the browser loading Streamlit and Plotly."""
    times = []
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        time.sleep(10)
        for _ in range(repeats):
            with Dashboard(running, server.url) as visitor:
                began = time.perf_counter()
                _open_overview(visitor)
                times.append(time.perf_counter() - began)
    return statistics.median(times)


def _open_overview(visitor: Dashboard) -> None:
    visitor.page.goto(visitor.url, wait_until="commit")
    visitor.page.wait_for_function("document.querySelector('.js-plotly-plot path.js-line')", polling=20)


def rows(bench: Bench) -> Iterator[Row]:
    with browser() as running:
        for first, when in ((True, ", the very first time (no compiled kernels)"), (False, "")):
            taken = statistics.median(_seconds_to_overview(running, first=first) for _ in range(bench.repeats(7)))
            yield Row(f"From `aced` to a drawn Overview{when}", "under 4 s", f"{taken:.1f} s", taken < 4)
        taken = _seconds_from_a_ready_server(running, bench.repeats(3))
        yield Row("Of that, the browser alone: a new visitor to a server that is ready", "", f"{taken:.1f} s")
    taken = statistics.median(command("--help").seconds for _ in range(bench.repeats(9)))
    yield Row("`aced --help`", "under 0.4 s", f"{taken:.2f} s", taken < 0.4)
