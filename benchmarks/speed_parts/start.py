"""Starting up. The browser is open already, and has nothing of ACED's in its cache."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from aced.workflow import Project, save_project
from benchmarks.speed_parts.measuring import Bench, Row
from benchmarks.speed_parts.slider import browser
from tests.browser.driving import Dashboard, Server


def _seconds_to_overview(running: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder) / "work")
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


def _seconds_to_a_first_forecast(running: Any, bench: Bench) -> float:
    """From data that have been read, and have no fit, to the provisional forecast."""
    with tempfile.TemporaryDirectory() as folder:
        save_project(Project.start(bench.site("ma")), file := Path(folder) / "read.aced")
        with Server(folder, file) as server, Dashboard(running, server.url) as visitor:
            visitor.open()  # so that the browser has loaded the charts' code, as it has on the Data page
            visitor.page.wait_for_timeout(0 if bench.quick else 8000)
            visitor.open("data")
            began = time.perf_counter()
            visitor.page.get_by_test_id("stSidebar").get_by_role("link", name="Overview").click()
            visitor.page.locator(".st-key-figure-forecast-hospital path.js-line").first.wait_for(state="attached")
            return time.perf_counter() - began


def rows(bench: Bench) -> Iterator[Row]:
    with browser() as running:
        taken = statistics.median(_seconds_to_overview(running) for _ in range(bench.repeats(3)))
        alone = _seconds_from_a_ready_server(running, bench.repeats(3))
        yield Row("From `aced` to a drawn Overview", f"{taken:.1f} s; {alone:.1f} s if the server is up")
        taken = _seconds_to_a_first_forecast(running, bench)
        yield Row("From Massachusetts' data read to a provisional forecast on the screen", f"{taken:.1f} s")
