"""Stopping a fit that runs on another machine, between two of its rounds."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from joblib import Parallel

_is_wanted: ContextVar[Callable[[], bool]] = ContextVar("is_wanted", default=lambda: True)


@contextmanager
def only_while(is_wanted: Callable[[], bool]) -> Iterator[None]:
    """Within this, a fit raises CancelledError at its first round after `is_wanted` turns false."""
    before = _is_wanted.set(is_wanted)
    try:
        yield
    finally:
        _is_wanted.reset(before)


class Stoppable(Parallel):
    def __call__(self, tasks: Iterable[Any]) -> Any:
        if not _is_wanted.get()():
            raise CancelledError
        return super().__call__(tasks)
