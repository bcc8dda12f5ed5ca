"""Named members in a zip, read with limits."""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping

from aced.errors import InputError
from aced.phrases import quote

MOST_UNPACKED_MEGABYTES = 200
MOST_MEMBERS = 500
# Parsed text takes memory by the value, and not by the byte. The largest members that ACED writes are 300 years of
# daily counts (110,000 lines, with findings that name the days), and a track record of 52 forecasts.
MOST_TEXT_MEGABYTES = 40
MOST_VALUES = {".json": 1_000_000, ".csv": 5_000_000}
MOST_VALUES_IN_ALL = 25_000_000
MOST_LINES, MOST_COLUMNS = 250_000, 20_000
_LINE_ENDS = [end.encode("utf-8") for end in "\n\r\v\f\x1c\x1d\x1e\x85\u2028\u2029"]  # as str.splitlines has them


def pack(members: Mapping[str, bytes], onto: bytes = b"") -> bytes:
    """`onto` is an archive to add them to. The same members give the same bytes."""
    buffer = io.BytesIO(onto)
    with zipfile.ZipFile(buffer, "a") as archive:
        for name, content in members.items():
            # Draws hardly shrink, and a project is saved at every move of a slider.
            method = zipfile.ZIP_STORED if name.endswith(".npy") else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return buffer.getvalue()


def unpack(content: bytes, name: str) -> dict[str, bytes]:
    """A project's members, none of which takes much memory to parse."""
    members = unzip(content, name)
    in_all = 0.0
    for member, text in members.items():
        if kind := next((kind for kind in MOST_VALUES if member.endswith(kind)), None):
            if len(text) > MOST_TEXT_MEGABYTES * 1_000_000:
                raise _too_much(name, f"{quote([member])} is larger than the limit of {MOST_TEXT_MEGABYTES} MB")
            values = _cells(text) if kind == ".csv" else _json_values(text)
            if values > MOST_VALUES[kind]:
                raise _too_much(name, f"{quote([member])} has more values than the limit of {MOST_VALUES[kind]:,}")
            if (in_all := in_all + values) > MOST_VALUES_IN_ALL:
                raise _too_much(name, f"it has more values than the limit of {MOST_VALUES_IN_ALL:,}")
    return members


def _json_values(text: bytes) -> int:
    """An object counts for more, since each of its fields can be found missing."""
    return sum(map(text.count, (b",", b"[", b":"))) + 3 * text.count(b"{")


def _cells(text: bytes) -> float:
    """As a parser would hold them: every line as wide as the widest. Too many lines or columns count as endless."""
    if sum(map(text.count, _LINE_ENDS)) > MOST_LINES:
        return math.inf
    lines = text.splitlines()
    width = 1 + max((line.count(b",") for line in lines), default=0)
    return math.inf if width > MOST_COLUMNS else len(lines) * width


def _too_much(name: str, cause: str) -> InputError:
    return InputError(f"{name}: {cause} for a project, so it is damaged or ACED did not save it. Use another copy.")


def unzip(content: bytes, name: str) -> dict[str, bytes]:
    if not content.startswith(b"PK"):
        cause = "it is not a zip file" if content else "it is empty"
        raise InputError(f"{name}: is not an ACED project, since {cause}. Choose a .aced file that ACED saved.")
    too_large = InputError(f"{name}: unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB for a project.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = archive.infolist()
            if sum(entry.file_size for entry in entries) > MOST_UNPACKED_MEGABYTES * 1_000_000:
                raise too_large
            packings = {entry.compress_type for entry in entries}
            if len(entries) > MOST_MEMBERS or not packings <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError(f"{name}: is a zip file, but not an ACED project.")
            members = {}
            for entry in entries:
                with archive.open(entry) as member:
                    members[entry.filename] = member.read(entry.file_size + 1)  # no more than it says that it holds
            return members
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        raise InputError(f"{name}: is cut short or damaged. Copy or download it again.") from None


def from_folder(members: Mapping[str, bytes], folder: str) -> dict[str, bytes]:
    return {name.removeprefix(f"{folder}/"): each for name, each in members.items() if name.startswith(f"{folder}/")}


def into_folder(folder: str, members: Mapping[str, bytes]) -> dict[str, bytes]:
    return {f"{folder}/{name}": content for name, content in members.items()}
