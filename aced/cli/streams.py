"""What a command prints: users' text cannot steer the terminal, and an output that fails gives no traceback."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

# Every control code but tab and newline, and the marks that reverse the direction of writing.
_STEERING = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class OutputError(Exception):
    """Printing failed. Not an OSError, which whoever is writing a file at the time would take for its own."""


def harmless(text: str) -> str:
    return _STEERING.sub(" ", text.replace("\r\n", "\n"))


class _PlainStream:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        with _printing():
            self.stream.write(harmless(text) if isinstance(text, str) else text)
        return len(text)

    def flush(self) -> None:
        with _printing():
            self.stream.flush()

    def isatty(self) -> bool:
        return False  # so that libraries send no colours, which would be spoiled

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(error.strerror) from error


def unfiltered(stream: TextIO) -> TextIO:
    """For ACED's own control codes, such as a progress bar's."""
    return stream.stream if isinstance(stream, _PlainStream) else stream


@contextmanager
def plain_streams() -> Iterator[None]:
    out, errors = (stream and cast(TextIO, _PlainStream(unfiltered(stream))) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(errors):
        try:
            yield
        finally:
            if out:
                out.flush()
