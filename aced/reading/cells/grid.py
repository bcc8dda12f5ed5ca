"""A sheet of cells as text. Each distinct text is held, and later parsed, only once, which makes big files quick."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.reading.cells.numerals import shown_decimal_mark
from aced.reading.source import MOST_ROWS

MOST_CELLS = 100_000_000
MOST_COLUMNS = 20_000
ROOM_FOR_TITLES = 100  # rows that do not count toward the limit
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_INVISIBLE = dict.fromkeys([*range(9), *range(14, 32), *map(ord, "\x7f\x9b\ufeff\u200b\u200e\u200f\u2060")])


@dataclass(frozen=True)
class Grid:
    file: str
    sheet: str  # empty for a file that has no sheets
    cells: np.ndarray  # rows x columns, of positions in `texts`
    texts: list[str]  # the first is the empty text
    widths: np.ndarray | None = None  # how many cells each line of a text file has
    remarks: tuple[tuple[str, str], ...] = ()  # what was found and what was done
    from_1904: bool = False  # whether a date that is a bare number counts from 1904, and not from 1900

    @property
    def place(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file

    @cached_property
    def decimal_mark(self) -> str | None:
        return shown_decimal_mark(self.texts[:: len(self.texts) // 3000 + 1])

    def row(self, index: int) -> list[str]:
        return [self.texts[code] for code in self.cells[index].tolist()]


def require_within_limits(place: str, rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    cure = "Keep only the sites, dates and columns that you need."
    if rows > MOST_ROWS + ROOM_FOR_TITLES:
        raise InputError(f"{place}: has more rows than the limit of {MOST_ROWS // 10**6} million. {cure}")
    if rows * columns > most_cells:
        raise InputError(f"{place}: spans more cells than the limit of {most_cells // 10**6} million. {cure}")


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return (value if value.isprintable() else _COLOUR_CODE.sub("", value).translate(_INVISIBLE)).strip()
    if isinstance(value, float | np.floating):
        if float(value).is_integer():
            return str(int(value))
        text = repr(float(value))
        # One more digit, so that a real fraction is never taken for "1.234" with a thousands mark.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return value.isoformat() if isinstance(value, date) else str(value)


def _encode(values: Any, known: dict[str, int]) -> np.ndarray:
    codes, distinct = pd.factorize(values)
    lookup = [known.setdefault(cell_text(value), len(known)) for value in distinct]
    return np.array([*lookup, 0], np.int32)[codes]  # a missing value has the code -1


def grid_from_rows(file: str, sheet: str, rows: Iterable[Sequence[Any]], ragged: bool = False) -> Grid:
    known, codes, lengths = {"": 0}, [np.zeros(0, np.int32)], [np.zeros(0, int)]
    remaining, height, width = iter(rows), 0, 0
    while chunk := list(islice(remaining, max(200_000 // width, 1) if width else 100)):
        lengths.append(np.fromiter(map(len, chunk), int, len(chunk)))
        height, width = height + len(chunk), max(width, int(lengths[-1].max()))
        if width > MOST_COLUMNS:
            raise InputError(f"{file}: has more columns than the limit of {MOST_COLUMNS:,}. Keep those that you need.")
        require_within_limits(file, height, width)
        codes.append(_encode(np.fromiter(chain.from_iterable(chunk), object, lengths[-1].sum()), known))
    widths = np.concatenate(lengths)
    cells = np.zeros((height, width), np.int32)
    cells[np.arange(width) < widths[:, None]] = np.concatenate(codes)
    return Grid(file, sheet, cells, list(known), widths if ragged else None)


def grid_from_frame(name: str, frame: pd.DataFrame) -> Grid:
    require_within_limits(name, *frame.shape)
    columns: list[tuple[Any, Any]] = list(frame.items())
    for level, header in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if header not in frame.columns and (header is not None or values.dtype.kind not in "iu"):
            columns.insert(0, (header or ("index" if "date" in frame.columns else "date"), values))
    known = {"": 0}
    cells = np.zeros((len(frame) + 1, len(columns)), np.int32)
    for position, (header, values) in enumerate(columns):
        title = " ".join(map(cell_text, header)) if isinstance(header, tuple) else cell_text(header)
        cells[0, position] = known.setdefault(title, len(known))
        try:
            cells[1:, position] = _encode(values, known)
        except (TypeError, NotImplementedError):  # lists and the like, which cannot be counts
            continue
    return Grid(name, "", cells, list(known))
