"""A what-if slider on the examples: the computing alone, and from its release in a browser to redrawn charts."""

import statistics
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any

from aced.files import bundled
from aced.report.tiles import what_if_tiles
from aced.workflow import Answer, Scenario, change_from
from aced.workflow.examples import example_project
from benchmarks.speed_parts.measuring import Bench, Row, seconds
from tests.browser.driving import PATIENCE_MS, Dashboard, Server, chromium

# Timed inside the page, so that the driver's delays do not count. It ends when every chart has new lines.
STOPWATCH = """patience => {
    const drawn = () => [...document.querySelectorAll(".js-plotly-plot")].map(
        chart => [...chart.querySelectorAll("path.js-line")].map(line => line.getAttribute("d")).join());
    const before = drawn();
    window.redrawn = new Promise((done, fail) => {
        setTimeout(() => fail(new Error("the charts were not redrawn")), patience);
        addEventListener("pointerup", released => {
            const timer = setInterval(() => {
                const now = drawn();
                if (now.length >= before.length && now.every((lines, place) => lines && lines !== before[place])) {
                    clearInterval(timer);
                    requestAnimationFrame(() => done((performance.now() - released.timeStamp) / 1000));
                }
            }, 10);
        }, {once: true, capture: true});
    });
}"""


@contextmanager
def browser() -> Iterator[Any]:
    with chromium() as running:
        if running is None:
            raise RuntimeError("This part needs Chromium or Chrome on the PATH.")
        yield running


def drag(visitor: Dashboard, move: int) -> None:
    """Hold the slider for admissions at a new place, left and right by turns."""
    page, slider = visitor.page, visitor.page.get_by_test_id("stSlider").first
    track, thumb = slider.bounding_box(), slider.get_by_role("slider").bounding_box()
    middle = thumb["y"]  # the hidden input hangs from the middle of the thumb
    page.mouse.move(thumb["x"], middle)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] * (0.5 + (-1) ** move * (0.15 + 0.02 * (move % 11))), middle)
    page.evaluate(STOPWATCH, PATIENCE_MS)


def answer_seconds(visitors: list[Dashboard], move: int) -> list[float]:
    """All of them let go together."""
    for visitor in visitors:
        drag(visitor, move)
    for visitor in visitors:
        visitor.page.mouse.up()
    return [visitor.page.evaluate("window.redrawn") for visitor in visitors]


def _computing_seconds(bench: Bench, key: str) -> float:
    """The baseline, the scenario and their comparison, for the slowest kind of change to every virus at once."""
    answer, percents = Answer.to(example_project(key)), count(-60)

    def compute(what: str) -> None:
        scenario = Scenario(name="slider", changes=(change_from({"what": what, "percent": float(next(percents))}),))
        what_if_tiles(answer.under(scenario), answer.lead_series)

    compute("admissions")
    return max(seconds(partial(compute, what), bench.repeats(15)) for what in ("admissions", "stay", "deterioration"))


def _redrawing_seconds(bench: Bench, running: Any, key: str) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, bundled("sample_data") / f"synthetic_{key}.aced") as server,
        Dashboard(running, server.url) as visitor,
    ):
        visitor.open("what_if")
        visitor.page.wait_for_timeout(0 if bench.quick else 6000)  # until the server has loaded the simulator
        times = []
        for move in range(1 + bench.repeats(9)):
            times += answer_seconds([visitor], move)
            visitor.settle()
    return statistics.median(times[1:])


def rows(bench: Bench) -> Iterator[Row]:
    one, whole = (1e3 * _computing_seconds(bench, key) for key in ("region", "winter"))
    yield Row("A slider, in computing: one disease; a whole hospital", f"{one:.0f} ms; {whole:.0f} ms")
    with browser() as running:
        one, whole = (_redrawing_seconds(bench, running, key) for key in ("region", "winter"))
    yield Row("The same, from release to redrawn chart", f"{one:.2f} s; {whole:.2f} s")
