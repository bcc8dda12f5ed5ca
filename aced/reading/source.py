"""A file's name and bytes, wherever they came from."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from aced.errors import InputError
from aced.files import read_bytes

MOST_MEGABYTES = 100
MOST_ROWS = 2_000_000


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)


OneInput = str | os.PathLike[str] | Source | pd.DataFrame
Data = OneInput | Sequence[OneInput]


def as_sources(data: Data) -> list[Source | pd.DataFrame]:
    items = [data] if isinstance(data, str | os.PathLike | Source | pd.DataFrame) else list(data)
    if not items:
        raise InputError("No data were given. Choose a file of daily counts.")
    return [
        item if isinstance(item, Source | pd.DataFrame) else Source(Path(item).name, read_bytes(item, MOST_MEGABYTES))
        for item in items
    ]
