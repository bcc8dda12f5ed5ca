"""A batch's folder. A site's receipt is written after its files, so a site with a receipt is whole."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from plotly.offline import get_plotlyjs
from pydantic import BaseModel, ValidationError

from aced.batch.standing import Standing
from aced.batch.task import ENDINGS, FORECAST, GROUPS, MAIN_FIGURES, RISK, SCRIPT_FILE, Fingerprint, Made, digest
from aced.errors import InputError
from aced.files import DRAFTS, replacing, write_atomically, writing_to

INDEX, SITES = "index.html", "sites"
RANKING_TABLE = "ranking.csv"
# Each with the ending of a site's part.
JOINED = {"forecast.csv": FORECAST, "groups.csv": GROUPS, "risk.csv": RISK, "figures.csv": MAIN_FIGURES}
TABLES = (*JOINED, RANKING_TABLE)
_RECEIPT = ".json"


class Receipt(BaseModel):
    fingerprint: Fingerprint
    standing: Standing
    digests: dict[str, str]  # of the site's files, by their ending


@dataclass(frozen=True)
class Folder:
    path: Path

    def file(self, stem: str, ending: str) -> Path:
        return self.path / SITES / f"{stem}{ending}"

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse a folder in which a batch would overwrite anything but its own work."""
        with writing_to(self.path):
            is_file = self.path.exists() and not self.path.is_dir()
        if is_file:
            raise InputError(f"{self.path}: is a file. Give --out the name of a folder.")
        own = [(self.path / name).resolve() for name in (INDEX, *TABLES, SITES)]
        for path in inputs:
            if path.resolve() in own or path.resolve().parent == own[-1]:
                raise InputError(f"{path}: is an input, and could be overwritten. Move it, or choose another --out.")
        taken = [path for path in own if path.is_file() or any(path.glob("[!.]*"))]
        if taken and not (self.path / SITES / SCRIPT_FILE).exists():
            raise InputError(f"{self.path}: holds {taken[0].name}, which no batch made. Choose another --out.")

    @contextmanager
    def held(self) -> Iterator[None]:
        """For this run alone. The system frees the lock of a run that is killed."""
        lock = FileLock(self.path / ".lock", timeout=0, thread_local=False)
        with writing_to(self.path):
            (self.path / SITES).mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except Timeout:
                raise InputError(f"{self.path}: another batch is writing here. Wait until it has ended.") from None
        try:
            with writing_to(self.path):
                for draft in [*self.path.glob(DRAFTS), *(self.path / SITES).glob(DRAFTS)]:
                    draft.unlink()
            write_atomically(self.path / SITES / SCRIPT_FILE, get_plotlyjs())
            yield
        finally:
            lock.release()

    def receipt(self, stem: str) -> Receipt | None:
        """None unless the site's files are all there, as they were written."""
        try:
            receipt = Receipt.model_validate_json(self.file(stem, _RECEIPT).read_bytes())
            found = {end: digest(self.file(stem, end).read_bytes()) for end in ENDINGS if end in receipt.digests}
        except (OSError, ValidationError):
            return None
        return receipt if found == receipt.digests else None

    def keep(self, stem: str, made: Made) -> None:
        self._remove(self.file(stem, ending) for ending in (_RECEIPT, *ENDINGS) if ending not in made.files)
        for ending, content in made.files.items():
            write_atomically(self.file(stem, ending), content)
        digests = {ending: digest(content) for ending, content in made.files.items()}
        receipt = Receipt(fingerprint=made.fingerprint, standing=made.standing, digests=digests)
        write_atomically(self.file(stem, _RECEIPT), receipt.model_dump_json(indent=1))

    def forget(self, stem: str) -> None:
        self._remove(self.file(stem, ending) for ending in (_RECEIPT, *ENDINGS))

    def remove_tables(self) -> None:
        self._remove(self.path / name for name in TABLES)

    def join(self, table: str, stems: Sequence[str]) -> bool:
        """The sites' parts under one header, if any has one. They are copied piece by piece, to spare memory."""
        parts = [path for stem in stems if (path := self.file(stem, JOINED[table])).exists()]
        if not parts:
            return False
        with replacing(self.path / table) as joined:
            for number, path in enumerate(parts):
                with path.open("rb") as part:
                    if number:
                        part.readline()
                    shutil.copyfileobj(part, joined)
        return True

    def _remove(self, paths: Iterable[Path]) -> None:
        for path in paths:
            with writing_to(path):
                path.unlink(missing_ok=True)
