"""Ten browsers on one server, two of them fitting over and over. The browsers share the server's cores."""

import re
import statistics
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack

from benchmarks.speed_parts.measuring import Bench, Row, watching
from benchmarks.speed_parts.slider import answer_seconds, browser
from tests.browser.driving import Dashboard, Server

MOST_SECONDS = 2


def _keep_fitting(fitters: list[Dashboard]) -> None:
    for visitor in fitters:
        button = visitor.main.get_by_role("button", name=re.compile(r"\bFit( again)?$"))
        if button.count():
            button.first.dispatch_event("click")
            visitor.main.get_by_role("button", name="Cancel").first.wait_for()


def _errors(visitor: Dashboard) -> int:
    return sum(visitor.page.get_by_test_id(kind).count() for kind in ("stException", "stAlertContentError"))


def _slider_at(visitor: Dashboard) -> float:
    return float(visitor.page.get_by_role("slider").first.evaluate("slider => slider.ariaValueNow ?? slider.value"))


def rows(bench: Bench) -> Iterator[Row]:
    bench.compile()
    with ExitStack() as stack:
        server = stack.enter_context(Server(stack.enter_context(tempfile.TemporaryDirectory())))
        running, usage = stack.enter_context(browser()), stack.enter_context(watching(server.process.pid))
        everyone = [stack.enter_context(Dashboard(running, server.url)) for _ in range(3 if bench.quick else 10)]
        fitters, sliders = everyone[:2], everyone[2:]
        for visitor in everyone:
            visitor.open("fit" if visitor in fitters else "what_if")
        in_turn, errors = [], 0
        for move in range(bench.repeats(2)):
            for visitor in sliders:
                _keep_fitting(fitters)
                in_turn += answer_seconds([visitor], move)
            errors += sum(map(_errors, everyone))
        _keep_fitting(fitters)
        together = answer_seconds(sliders, bench.repeats(2))
        errors += sum(map(_errors, everyone))
        assert all(map(_slider_at, sliders)), "the sliders did not move"
        for visitor in fitters:
            visitor.page.get_by_test_id("stSidebar").get_by_role("link", name="What if").click()
        leaks = sum(_slider_at(visitor) != 0 for visitor in fitters)

    def told(times: list[float]) -> str:
        return f"{max(times):.1f} s (median {statistics.median(times):.1f} s of {len(times)})"

    what = f"{len(everyone)} browsers, two of them fitting: the slowest slider, moved in turn"
    yield Row(what, f"within {MOST_SECONDS} s", told(in_turn), max(in_turn) <= MOST_SECONDS)
    what = f"The same, with all {len(sliders)} sliders let go at once"
    yield Row(what, f"within {MOST_SECONDS} s", told(together), max(together) <= MOST_SECONDS)
    yield Row("The same: errors; visitors who got another's slider", "none", f"{errors}; {leaks}", not errors + leaks)
    yield Row("The same: the server's memory at its highest", "", f"{usage.own_megabytes:.0f} MB")
