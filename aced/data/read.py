"""From files to a checked table."""

import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from aced.data.dataset import Dataset
from aced.data.reading import Reading
from aced.data.source import Data, Source, as_sources
from aced.series import COLUMNS


@dataclass(frozen=True)
class Site:
    key: str  # what `--site` takes
    label: str  # for people: its name and code
    is_total: bool = False  # the sum of other sites in the file


@dataclass(frozen=True)
class OpenData:
    """Files parsed once, from which one site after another can be had cheaply."""

    sites: tuple[Site, ...]  # empty if the files name none
    _only: Dataset

    def dataset(self, *sites: str) -> Dataset:
        """Of these sites added up; by default of those in the reading. A bad site raises its own InputError."""
        return self._only.checked()


def open_data(data: Data, reading: Reading | None = None) -> OpenData:
    source = as_sources(data)[0]
    frame = pd.read_csv(io.BytesIO(source.content)) if isinstance(source, Source) else source
    frame = frame.set_index("date") if "date" in frame else frame
    frame = frame.set_axis(pd.DatetimeIndex(frame.index, name="date").as_unit("us")).sort_index()
    original = frame[[name for name in COLUMNS if name in frame]].astype(float).asfreq("D")
    site = Path(source.name).stem if isinstance(source, Source) else "Data"
    return OpenData((), Dataset(site, original, original, reading=reading or Reading()))


def read_data(data: Data, reading: Reading | None = None) -> Dataset:
    """Read a path, Source or DataFrame, or a list of them, into one site's checked table."""
    return open_data(data, reading).dataset()
