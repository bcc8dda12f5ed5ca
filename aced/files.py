"""Reading and writing users' files safely."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from aced.errors import InputError

DRAFTS = f".{'[0-9a-f]' * 16}.part"  # a glob for what a killed `replacing` leaves behind
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def bundled(name: str) -> Path:
    """A file or folder that ships with ACED: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).exists() else package.parent / name


def read_bytes(path: str | os.PathLike[str], most_megabytes: int = 100) -> bytes:
    most = most_megabytes * 1_000_000
    try:
        with Path(path).open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > most:
        raise InputError(f"{path}: is larger than the limit of {most_megabytes} MB.")
    return content


@contextmanager
def writing_to(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn the system's refusal into an InputError."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A draft that replaces the file in one step, so that a failure or a kill leaves the old one whole."""
    draft = Path(path).parent / f".{secrets.token_hex(8)}.part"
    with writing_to(path):
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    with replacing(path) as file:
        file.write(content.encode("utf-8") if isinstance(content, str) else content)


def unicode_text(content: bytes) -> str:
    """UTF-8, or UTF-16 as Windows writes it. Raises UnicodeError."""
    return content.decode("utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")


def file_stem(text: str) -> str:
    """Users' text as part of a file name that is harmless on every system."""
    stem = re.sub(r"[\W_]+", "-", text).strip("-")[:60].lower() or "unnamed"
    return f"{stem}-file" if _RESERVED_ON_WINDOWS.fullmatch(stem) else stem
