"""Reading and writing users' files safely."""

import codecs
import os
import re
import secrets
import stat
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from aced.addresses.offered import as_address
from aced.errors import InputError

DRAFTS = f".{'[0-9a-f]' * 16}.part"  # a glob for what a killed `replacing` leaves behind
STALE_SECONDS = 600  # a draft untouched for longer has no writer
_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def bundled(name: str) -> Path:
    """A file or folder that ships with ACED: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).exists() else package.parent / name


def read_bytes(path: str | os.PathLike[str], most_megabytes: int = 100) -> bytes:
    """Of a file, or from an address."""
    if address := as_address(path):
        from aced.addresses.fetching import fetch  # late, so that `aced --help` stays quick

        return fetch(address, most_megabytes)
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


def is_there(given: str | os.PathLike[str]) -> bool:
    """Whether this is a file or an address, and so not the name of something ready-made."""
    return os.path.exists(given) or as_address(given) is not None  # noqa: PTH110 - Path.exists raises on a long name


def require_writable(path: str | os.PathLike[str]) -> None:
    """Renaming a draft would get round a file's own protection, so that is asked first."""
    with writing_to(path):
        target = Path(path)
        if target.exists() and not (target.stat().st_mode & _ANYONE_WRITES and os.access(target, os.W_OK)):
            raise InputError(f"{path}: is read-only. Make it writable, or choose another name.")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A draft that replaces the file in one step, so that a failure or a kill leaves the old one whole.

    A link stays a link, and the file keeps its permissions. A project is only ever replaced by a project.
    """
    require_writable(path)
    with writing_to(path):
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device, which must not be replaced
            with Path(path).open("wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        _clear_stale_drafts(target.parent, int(time.time() // STALE_SECONDS))
        draft = target.parent / f".{secrets.token_hex(8)}.part"
        try:
            with draft.open("xb") as file:
                _copy_permissions(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            if is_project(target) and not is_project(draft):
                raise InputError(f"{path}: is an ACED project, which this would destroy. Choose another name.")
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def is_project(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "project.json" in archive.namelist()
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile):
        return False


def _copy_permissions(target: Path, draft: Path) -> None:
    if not target.exists():
        return
    old = target.stat()
    for owner in (old.st_uid, -1):  # only an administrator may keep the owner; a member may keep the group
        with suppress(OSError, AttributeError):
            os.chown(draft, owner, old.st_gid)
    with suppress(OSError):  # some disks have no permissions
        draft.chmod(stat.S_IMODE(old.st_mode))


@lru_cache(maxsize=64)
def _clear_stale_drafts(folder: Path, period: int) -> None:
    """Once in each `period`, since a folder may be large and is written to at every move of a slider."""
    for draft in folder.glob(DRAFTS):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - STALE_SECONDS:
                draft.unlink()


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
