"""Ten visitors on one server, two of them fitting over and over.

They speak Streamlit's protocol without a browser, since ten browsers would take the server's own cores.
"""

import statistics
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from aced.files import bundled
from benchmarks.speed_parts.measuring import Bench, Row
from tests.browser.driving import Server

PATIENCE = 90


class Visitor:
    def __init__(self, stack: ExitStack, server: Server, page: str) -> None:
        address = f"ws://127.0.0.1:{server.port}/_stcore/stream"
        self._line = stack.enter_context(connect(address, max_size=None, proxy=None))
        self._page, self._query, self.first_slider, self.widgets = page, "", "", {}
        self.run()

    def run(self, label: str = "", **value: object) -> float:
        """Set the widget whose label begins so, and give the seconds until the page, or its fragment, is done."""
        message = BackMsg()
        asked = message.rerun_script
        asked.page_name, asked.query_string = self._page, self._query
        if label:
            widget, asked.fragment_id = next(each for name, each in self.widgets.items() if name.startswith(label))
            asked.widget_states.widgets.add(id=widget, **value)
        began = time.perf_counter()
        self._line.send(message.SerializeToString())
        while not self._is_done(ForwardMsg.FromString(self._line.recv(PATIENCE))):
            pass
        return time.perf_counter() - began

    def _is_done(self, answer: ForwardMsg) -> bool:
        if answer.HasField("page_info_changed"):
            self._query = answer.page_info_changed.query_string
        element = answer.delta.new_element
        kind = element.WhichOneof("type")
        if kind == "exception":
            raise RuntimeError(element.exception.message)
        if kind in ("slider", "number_input", "button"):
            widget = getattr(element, kind)
            self.widgets[widget.label.strip("*")] = (widget.id, answer.delta.fragment_id)
            if kind == "slider" and not self.first_slider:
                self.first_slider = widget.label.strip("*")
        return answer.HasField("script_finished") and answer.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN


def _keep_fitting(visitor: Visitor, seeds: Iterator[int], ended: threading.Event) -> None:
    while not ended.is_set():
        visitor.widgets.clear()
        visitor.run()
        if "Seed" in visitor.widgets:
            visitor.run("Seed", double_value=next(seeds))
            visitor.run("Fit", trigger_value=True)
        ended.wait(0.5)


def _slowest(bench: Bench, key: str) -> float:
    with ExitStack() as stack, ThreadPoolExecutor(10) as threads:
        folder, ended = stack.enter_context(tempfile.TemporaryDirectory()), threading.Event()
        server = stack.enter_context(Server(folder, bundled("sample_data") / f"synthetic_{key}.aced"))
        sliders = [Visitor(stack, server, "what_if") for _ in range(8)]
        fitters = [threads.submit(_keep_fitting, Visitor(stack, server, "fit"), count(2), ended) for _ in range(2)]
        percents, rounds = count(-60), []

        def slide(visitor: Visitor) -> float:
            return visitor.run(visitor.first_slider, double_array_value={"data": [next(percents)]})

        try:
            for _ in range(1 + bench.repeats(5)):
                time.sleep(1 if bench.quick else 3)
                rounds.append(max(threads.map(slide, sliders)))
        finally:
            ended.set()
        for fitter in fitters:
            fitter.result()
    return statistics.median(rounds[1:])


def rows(bench: Bench) -> Iterator[Row]:
    bench.compile()
    one, whole = (_slowest(bench, key) for key in ("region", "winter"))
    what = "At the server, the slowest of eight sliders at once while two visitors fit: one disease; whole hospital"
    yield Row(what, f"{one:.1f} s; {whole:.1f} s")
