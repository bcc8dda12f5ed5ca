"""A file's name and bytes, wherever they came from."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from aced.addresses.fetching import fetch, file_name
from aced.addresses.offered import ANY, as_address
from aced.errors import InputError
from aced.files import read_bytes

MOST_MEGABYTES = 100
MOST_ROWS = 2_000_000


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)
    address: str = ""  # if it was fetched


OneInput = str | os.PathLike[str] | Source | pd.DataFrame
Data = OneInput | Sequence[OneInput]


def as_sources(data: Data) -> list[Source | pd.DataFrame]:
    items = [data] if isinstance(data, str | os.PathLike | Source | pd.DataFrame) else list(data)
    if not items:
        raise InputError("No data were given. Choose a file of counts.")
    return [item if isinstance(item, Source | pd.DataFrame) else _source(item) for item in items]


def fetched(address: str, allowed: Sequence[str] = (ANY,)) -> Source:
    return Source(file_name(address), fetch(address, MOST_MEGABYTES, allowed), address)


def addresses_of(sources: Sequence[Source | pd.DataFrame]) -> tuple[str, ...]:
    """Only if all were fetched, since the rest could not be had again."""
    addresses = tuple(source.address if isinstance(source, Source) else "" for source in sources)
    return addresses if all(addresses) else ()


def _source(given: str | os.PathLike[str]) -> Source:
    address = as_address(given)
    return fetched(address) if address else Source(Path(given).name, read_bytes(given, MOST_MEGABYTES))
