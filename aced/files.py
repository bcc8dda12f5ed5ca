"""Reading and writing users' files safely."""

import os
import re
import secrets
from pathlib import Path

from aced.errors import InputError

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


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> None:
    """Replace the file in one step, so that a failure or a kill leaves the old one whole."""
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        try:
            with draft.open("wb") as file:
                file.write(content.encode("utf-8") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def file_stem(text: str) -> str:
    """Users' text as part of a file name that is harmless on every system."""
    stem = re.sub(r"[\W_]+", "-", text).strip("-")[:60].lower() or "unnamed"
    return f"{stem}-file" if _RESERVED_ON_WINDOWS.fullmatch(stem) else stem
