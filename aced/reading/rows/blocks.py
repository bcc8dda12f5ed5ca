"""Several tables on one sheet, side by side or under each other. Read as one, their counts would get wrong dates."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from aced.reading.cells.dates import is_date
from aced.reading.cells.grid import Grid
from aced.reading.cells.numerals import is_number
from aced.reading.spelling import key

_TOP = 40
_MOST_SIDE_BY_SIDE = 30


def side_by_side(grid: Grid, filled: np.ndarray) -> list[tuple[Grid, str]]:
    """Each table with its title, if columns of dates stand under one header twice, or after an empty column."""
    top, starts = grid.cells[filled[:_TOP]], []
    for index, codes in enumerate(top.T.tolist()):
        texts = [grid.texts[code] for code in codes]
        dated = [row for row, text in enumerate(texts) if is_date(text)]
        if len({texts[row] for row in dated}) >= 5 and dated[0] > 0:
            starts.append((index, texts[dated[0] - 1], texts[dated[0] - 2] if dated[0] > 1 else ""))
    starts[1:] = [
        (index, header, title)
        for (before, _, _), (index, header, title) in pairwise(starts)
        if index > before + 1 and (key(header) == key(starts[0][1]) or not top[:, index - 1].any())
    ]
    if not 1 < len(starts) <= _MOST_SIDE_BY_SIDE:
        return [(grid, "")]
    edges, columns = [0, *(index for index, _, _ in starts[1:]), top.shape[1]], np.arange(top.shape[1])
    return [
        (replace(grid, cells=grid.cells * ((columns >= left) & (columns < right)), widths=None), title)
        for (left, right), (_, _, title) in zip(pairwise(edges), starts, strict=True)
    ]


def under_each_other(grid: Grid, filled: np.ndarray, index: int) -> list[tuple[np.ndarray, str]]:
    """The rows of each table and its title, if the header over the dates in column `index` comes again."""
    column = grid.cells[filled, index]
    dated = [is_date(grid.texts[code]) for code in column[: 3 * _TOP].tolist()]
    first = next((row for row, pair in enumerate(pairwise(dated)) if all(pair)), 0)
    headers = np.flatnonzero(column == column[first - 1]) if first and column[first - 1] else np.zeros(0, int)
    if len(headers) < 2:
        return [(filled, "")]

    def title(header: int) -> str:
        cells = [text for text in grid.row(filled[header - 1]) if text] if header else []
        return cells[0] if len(cells) == 1 and not is_date(cells[0]) and not is_number(cells[0]) else ""

    titles = [title(header) for header in headers.tolist()]
    if (
        len(set(titles[1:] if not titles[1] else titles)) == 1
        and len(np.unique(grid.cells[filled[headers]], axis=0)) == 1
    ):
        return [(filled, "")]  # one table, with its header on every page
    return list(zip(np.split(filled, headers[1:]), titles, strict=True))
