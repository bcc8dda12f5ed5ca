"""A table with its header found: named columns of text, and the day of each row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aced.reading.cells.numerals import is_missing, is_number

VALUE = "value"  # the name of a column of numbers that has no header of its own


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    codes: np.ndarray  # for each row, a position in `texts`
    texts: list[str]  # distinct

    @staticmethod
    def of(name: str, codes: np.ndarray, texts: Sequence[str]) -> "Column":
        """From codes into texts that may be unused."""
        own, used = pd.factorize(codes)
        return Column(name, own.astype(np.int32), [texts[code] for code in used.tolist()])

    def take(self, rows: np.ndarray) -> "Column":
        return Column.of(self.name, self.codes[rows], self.texts)

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether most cells that say anything are numbers. A sample of rows is enough to tell."""
        if all(map(str.isdecimal, filter(None, self.texts[:2000]))):
            return True
        counts = np.bincount(self.codes[:: len(self.codes) // 2000 + 1], minlength=len(self.texts))
        said = [(self.texts[code], counts[code]) for code in np.flatnonzero(counts)[:300].tolist()]
        numbers = sum(count for text, count in said if is_number(text))
        others = sum(count for text, count in said if not is_number(text) and not is_missing(text))
        return bool(numbers >= others) if numbers or others else not any(text in ("M", "m") for text, _ in said)


def joined(name: str, columns: Sequence[Column]) -> Column:
    """One below the other."""
    known: dict[str, int] = {}
    lookups = [np.array([known.setdefault(text, len(known)) for text in column.texts], np.int32) for column in columns]
    codes = [lookup[column.codes] for lookup, column in zip(lookups, columns, strict=True)]
    return Column(name, np.concatenate(codes), list(known))


def constant(name: str, text: str, length: int) -> Column:
    return Column(name, np.zeros(length, np.int32), [text])


@dataclass(frozen=True)
class Undated:
    """A row of counts whose date cannot be read. It is set aside, since it spoils its own site alone."""

    cells: dict[str, str]  # under the keys of their headers
    fault: str


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # of its sheet, or its file without the ending
    places: Column  # where each row is, for messages
    rows: np.ndarray  # each row's number there
    date_header: str
    days: np.ndarray  # ordinals
    columns: tuple[Column, ...]  # the others
    decimal_mark: str | None = None  # if the sheet shows it
    remarks: tuple[tuple[str, str], ...] = ()  # what was found and what was done
    weeks: str = ""  # what the date of a weekly row was, if that is known; `days` are then weeks' last days
    undated: tuple[Undated, ...] = ()

    @property
    def place(self) -> str:
        return self.places.texts[0]

    @property
    def files(self) -> list[str]:
        """Its places, without their sheets."""
        return [text.partition(', sheet "')[0] for text in self.places.texts]

    @property
    def headers(self) -> list[str]:
        return [self.date_header, *(column.name for column in self.columns)]

    def locate(self, row: int) -> str:
        return f"{self.places.text(row)}, row {self.rows[row]}"
