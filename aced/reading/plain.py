"""Any plain table, for readers of other things than daily counts: capacities, or other people's forecasts."""

import numpy as np
import pandas as pd

from aced.counts.choices import DateOrder
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.dates import UNIX_DAY_0, is_date, to_days
from aced.reading.cells.forms import read_grids
from aced.reading.cells.grid import cell_text
from aced.reading.cells.numerals import is_missing, is_number, to_numbers
from aced.reading.rows.header import distinct_names, find_header
from aced.reading.source import OneInput


def read_table(data: OneInput) -> pd.DataFrame:
    """The cells as text, under their headers and indexed by their row in the file. Of a workbook, the largest sheet."""
    grid = max(read_grids(data), key=lambda grid: np.count_nonzero(grid.cells))
    filled = np.flatnonzero(grid.cells.any(axis=1))
    if len(filled) < 2:
        raise InputError(f"{grid.place}: has no rows of data. It needs a header, and rows under it.")
    counts = np.count_nonzero(grid.cells[filled[:100]], axis=1)
    wide = filled[:100][counts >= min(np.median(counts), counts.max())].tolist()
    wording = [row for row in wide if not any(is_number(text) or is_date(text) for text in grid.row(row))]
    header = wording[0] if wording else wide[0]
    start = next((row for row in filled[:100].tolist() if row > header and any(map(is_number, grid.row(row)))), 0)
    above = [row for row in filled[:100].tolist() if row < start] or [header]
    header, names = find_header(grid, above, np.flatnonzero(grid.cells[header:].any(axis=0)), None)
    rows, used = filled[filled > header], np.flatnonzero(grid.cells[header:].any(axis=0))
    cells = np.array(grid.texts, object)[grid.cells[np.ix_(rows, used)]]
    return pd.DataFrame(cells, index=rows + 1, columns=np.array(distinct_names(names), object)[used])


def _distinct(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    codes, values = pd.factorize(cells)
    return codes, [*map(cell_text, values), ""]


def _refuse_first(cells: pd.Series, bad: np.ndarray, place: str, cause: str) -> None:
    if bad.any():
        position = int(bad.argmax())
        column = "" if cells.name is None else f", column {quote([cells.name])}"
        raise InputError(f"{place}, row {cells.index[position]}{column}: {quote([cells.iloc[position]])} {cause}")


def parse_dates(cells: pd.Series, place: str, order: DateOrder | None = None) -> pd.Series:
    codes, texts = _distinct(cells)
    days = to_days(texts, order, place)[0][codes]
    _refuse_first(cells, days == 0, place, "cannot be read as a date. Write it as 2020-11-30.")
    return pd.Series((days - UNIX_DAY_0).astype("M8[D]").astype("M8[us]"), index=cells.index, name=cells.name)


def parse_numbers(cells: pd.Series, place: str, decimal_mark: str | None = None) -> pd.Series:
    """NaN for an empty cell, and for NA and the like."""
    codes, texts = _distinct(cells)
    numbers = to_numbers(texts, decimal_mark, None)[0]
    unreadable = ~np.isfinite(numbers) & ~np.array([is_missing(text) for text in texts])
    _refuse_first(cells, unreadable[codes], place, "is not a number. Correct it, or leave the cell empty.")
    return pd.Series(numbers[codes], index=cells.index, name=cells.name)


def parse_estimates(cells: pd.Series, place: str) -> pd.Series:
    """Forecasts are seldom whole, so 20.975 is about 21, where a count written so would be in the thousands."""
    decimal_commas = cells.str.fullmatch(r"-?(0,\d+|[\d.]+,(\d{1,2}|\d{4,}))").any()
    return parse_numbers(cells, place, "," if decimal_commas else ".")
