"""Named members in a zip, read with limits."""

import io
import zipfile
import zlib
from collections.abc import Mapping

from aced.errors import InputError

MOST_UNPACKED_MEGABYTES = 200
MOST_MEMBERS = 200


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
