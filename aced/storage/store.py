"""Visitors' work on this machine's disk, each piece under an id that cannot be guessed."""

import json
import os
import re
import secrets
import time
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_dir

from aced.errors import InputError
from aced.files import read_bytes, write_atomically
from aced.reading.source import Source
from aced.storage.archive import MOST_UNPACKED_MEGABYTES, pack, unzip
from aced.storage.project import Project
from aced.storage.project_file import project_bytes, read_project

MOST_FILES = 2000
MOST_MEGABYTES = 2000
UNUSED_DAYS = 180  # work unopened for longer makes way when the store is full

PROJECT, UPLOADS, SHARE = ".aced", ".uploads", ".share"
_ADDRESSES = "addresses"


def new_id() -> str:
    return secrets.token_hex(16)


def is_id(text: str) -> bool:
    return re.fullmatch(r"[0-9a-f]{32}", text) is not None


@dataclass(frozen=True)
class Store:
    folder: Path

    @classmethod
    def of_user(cls) -> "Store":
        return cls(Path(os.environ.get("ACED_DATA_DIR") or user_data_dir("aced", appauthor=False)) / "work")

    def has(self, work_id: str) -> bool:
        return is_id(work_id) and os.path.exists(self._path(work_id, PROJECT))  # noqa: PTH110 - never raises

    def save(self, work_id: str, project: Project) -> None:
        self._write(self._path(work_id, PROJECT), project_bytes(project, saved_often=True))

    def open(self, work_id: str) -> Project:
        for path in self.folder.glob(f"{self._path(work_id, '').name}*"):
            with suppress(OSError):  # work on a disk that has turned read-only can still be opened
                path.touch()
        return read_project(Source("Your saved work", read_bytes(self._path(work_id, PROJECT))))

    def about(self, work_id: str) -> tuple[str, datetime] | None:
        """The site and when the work was last used, without opening it; None if there is no such work."""
        path = self._path(work_id, PROJECT)
        try:
            with zipfile.ZipFile(path) as archive:
                name = min(
                    name for name in archive.namelist() if re.fullmatch(r"(0/)?(data|fit|given)/data.json", name)
                )
                return json.loads(archive.read(name))["site"], datetime.fromtimestamp(path.stat().st_mtime)
        except (OSError, KeyError, ValueError, zipfile.BadZipFile):
            return None

    def save_uploads(self, work_id: str, sources: Sequence[Source]) -> None:
        """Kept apart from the project, since they may hold other sites and columns that are not meant to be shared."""
        members = {f"{number}/{source.name}": source.content for number, source in enumerate(sources)}
        members[_ADDRESSES] = json.dumps([source.address for source in sources]).encode("utf-8")
        self._write(self._path(work_id, UPLOADS), pack(members))

    def uploads(self, work_id: str) -> tuple[Source, ...]:
        path = self._path(work_id, UPLOADS)
        members = unzip(read_bytes(path, MOST_UNPACKED_MEGABYTES), "Your saved files") if path.exists() else {}
        addresses = json.loads(members.pop(_ADDRESSES, b"[]"))
        files = zip(members.items(), addresses or [""] * len(members), strict=True)
        return tuple(Source(name.partition("/")[2], content, address) for (name, content), address in files)

    def share(self, work_id: str, project: Project) -> str:
        """Keep the project as it is now under an id of its own, which tells nothing of the work's."""
        share_id = new_id()
        self._write(self._path(work_id, f".{share_id}{SHARE}"), project_bytes(project))
        return share_id

    def shared(self, share_id: str) -> Project:
        path = next(self.folder.glob(f"*.{share_id}{SHARE}"), None) if is_id(share_id) else None
        if path is None:
            raise InputError("This shared link leads to no project: it is incomplete, or its owner deleted the work.")
        return read_project(Source("The shared project", read_bytes(path)))

    def delete(self, work_id: str) -> None:
        """The project, the uploaded files and every shared copy that was not yet opened."""
        for path in self.folder.glob(f"{self._path(work_id, '').name}*"):
            path.unlink(missing_ok=True)

    def _path(self, work_id: str, suffix: str) -> Path:
        if not is_id(work_id):
            raise InputError("The address does not hold the id of any saved work.")
        return self.folder / f"{work_id}{suffix}"

    def _write(self, path: Path, content: bytes) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not path.exists() or len(content) > path.stat().st_size + 1_000_000:
                self._make_room(len(content))
        except OSError as error:
            raise InputError(f"{self.folder}: work cannot be saved there ({error.strerror}).") from None
        write_atomically(path, content)

    def _make_room(self, size: int) -> None:
        files = sorted((path.stat().st_mtime, path.stat().st_size, path) for path in self.folder.glob("[0-9a-f]*"))
        last_used = {path.name[:32]: used for used, _, path in files}
        files.sort(key=lambda file: last_used[file[2].name[:32]])
        total = size + sum(each for _, each, _ in files)
        while len(files) >= MOST_FILES or total > MOST_MEGABYTES * 1_000_000:
            if not files or last_used[files[0][2].name[:32]] > time.time() - UNUSED_DAYS * 86400:
                raise InputError(
                    f"The saved work on this machine has reached its limit ({MOST_FILES:,} files or "
                    f"{MOST_MEGABYTES:,} MB). Delete some from {self.folder}."
                )
            _, freed, oldest = files.pop(0)
            oldest.unlink(missing_ok=True)
            total -= freed
