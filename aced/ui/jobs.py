"""Long work in the background, one job at a time for the whole server. Nothing here calls Streamlit."""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

from aced.errors import InputError

MOST_WAITING = 20
BEHIND_THE_PAGES = 10  # the niceness of a job, so that sliders get the processor first
ABANDONED_SECONDS = 150  # a tab in the background may ask only once a minute

State = Literal["waiting", "running", "done", "cancelled", "failed"]


@dataclass(eq=False)
class Job:
    title: str
    steps: Iterator[Any]  # each with a `share_done`
    keep: Callable[[Any], None]  # takes the last step
    state: State = "waiting"
    latest: Any = None
    error: str = ""
    seconds: float = 0.0  # of running
    last_seen: float = field(default_factory=time.monotonic)
    _cancelled: threading.Event = field(default_factory=threading.Event)
    _first_step: tuple[float, float] | None = None  # when, and the share done

    @property
    def is_active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def share_done(self) -> float:
        latest = self.latest
        return 0.0 if latest is None else float(latest.share_done)

    def seconds_left(self) -> float | None:
        """Timed from the first step, since compiling comes before it."""
        if self._first_step is None or self.share_done - self._first_step[1] < 0.05:
            return None
        pace = (time.monotonic() - self._first_step[0]) / (self.share_done - self._first_step[1])
        return pace * (1 - self.share_done)

    def seen(self) -> None:
        """Someone still waits for it."""
        self.last_seen = time.monotonic()

    def cancel(self) -> None:
        self._cancelled.set()
        if self.is_active:
            self.state = "cancelled"

    def run(self) -> None:
        began = time.monotonic()
        try:
            if self._is_wanted():
                self.state = "running"
                for step in self.steps:
                    self.latest = step
                    self._first_step = self._first_step or (time.monotonic(), self.share_done)
                    if not self._is_wanted():
                        break
            wanted = self._is_wanted()
            if wanted:
                self.keep(self.latest)
            self.seconds, self.state = time.monotonic() - began, "done" if wanted else "cancelled"
        except InputError as error:
            self.error, self.state = str(error), "failed"
        except Exception as error:  # the queue must outlive any one job
            logging.getLogger(__name__).exception("%s failed", self.title)
            self.error, self.state = f"{self.title} failed, by a fault in ACED: {error!r}.", "failed"
        finally:
            getattr(self.steps, "close", lambda: None)()
            self.latest = None

    def _is_wanted(self) -> bool:
        return not self._cancelled.is_set() and time.monotonic() - self.last_seen < ABANDONED_SECONDS


class Queue:
    """Each job uses every core, so two at once would only slow both, and everyone's sliders."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []  # the running one first
        self._lock = threading.Lock()

    def submit(self, job: Job) -> None:
        with self._lock:
            if sum(each.is_active for each in self._jobs) > MOST_WAITING:
                raise InputError(f"{MOST_WAITING} fits are already waiting on this server. Try again in a minute.")
            self._jobs.append(job)
            if len(self._jobs) == 1:
                threading.Thread(target=self._work, daemon=True).start()

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            return sum(each.is_active for each in self._jobs[: self._jobs.index(job)]) if job in self._jobs else 0

    @property
    def is_crowded(self) -> bool:
        return len(self._jobs) > 1

    def _work(self) -> None:
        if sys.platform == "linux":  # elsewhere it would lower the whole server, and not this thread and its workers
            os.nice(BEHIND_THE_PAGES)
        while True:
            self._jobs[0].run()
            with self._lock:
                self._jobs.pop(0)
                if not self._jobs:
                    return


QUEUE = Queue()
