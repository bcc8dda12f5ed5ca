"""Which of a file's sheets hold counts. The others are covers, notes and settings."""

from dataclasses import replace

import numpy as np

from aced.counts.choices import Reading
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.grid import Grid
from aced.reading.cells.numerals import is_number
from aced.reading.rows.layout import NoDatesError, find_tables
from aced.reading.rows.table import Table
from aced.reading.spelling import key
from aced.reading.vocabulary import understand

_FEWEST_DATES = 14  # of a sheet that names no counts, beside one that does
_FEWEST_NUMBERS_MISSED = 20  # a sheet with fewer is plainly no table, and is skipped without a word


def tables_of_file(grids: list[Grid], reading: Reading) -> list[Table]:
    found: list[Table] = []
    faults: list[tuple[Grid, InputError]] = []
    for grid in grids:
        try:
            found += find_tables(grid, reading)
        except InputError as fault:
            top = [text for row in range(min(len(grid.cells), 15)) for text in grid.row(row)]
            if not isinstance(fault, NoDatesError) and _names_counts([grid.sheet, *top], reading):
                raise
            faults.append((grid, fault))
    faults.sort(key=lambda entry: isinstance(entry[1], NoDatesError))
    longest = max((_dates(table) for table in found if _names_counts([table.name, *table.headers], reading)), default=0)
    if not found or (not longest and faults and not isinstance(faults[0][1], NoDatesError)):
        raise faults[0][1]
    few = min(longest / 2, _FEWEST_DATES)
    aside = [t for t in found if _dates(t) < few and not _names_counts([t.name, *t.headers], reading)]
    aside = aside if len(grids) > 1 else []
    skipped = [table.name for table in aside]
    skipped += [grid.sheet for grid, fault in faults if not isinstance(fault, NoDatesError) or _has_numbers(grid)]
    remarks = [(f"{grids[0].file}: no counts by date were found in sheet {quote(skipped)}", "It was skipped.")]
    kept = [table for table in found if table not in aside]
    return [replace(table, remarks=(*table.remarks, *remarks)) for table in kept] if skipped else kept


def _dates(table: Table) -> int:
    return len(np.unique(table.days))


def _names_counts(names: list[str], reading: Reading) -> bool:
    chosen = {key(header) for header in reading.columns.values()}
    return any(
        key(name) in chosen or (understand(name).scores and not understand(name).unknown) for name in names[:400]
    )


def _has_numbers(grid: Grid) -> bool:
    return sum(map(is_number, grid.texts[:500])) >= _FEWEST_NUMBERS_MISSED
