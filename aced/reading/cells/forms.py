"""Any form of file as grids of text. The form is told from the bytes, since names mislead."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from aced.errors import InputError
from aced.reading.cells.archives import counts_days_from_1904, require_modest, within_limits
from aced.reading.cells.grid import Grid, grid_from_frame, grid_from_rows, require_within_limits
from aced.reading.cells.text import FORMS, read_text
from aced.reading.source import MOST_MEGABYTES, Data, Source, as_sources

FRAME_NAME = "Data"
_NOT_TABLES = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"\x1f\x8b": "compressed"}


def read_grids(data: Data) -> list[Grid]:
    return [grid for source in as_sources(data) for grid in _grids(source)]


def _grids(source: Source | pd.DataFrame) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [grid_from_frame(FRAME_NAME, source)]
    if len(source.content) > MOST_MEGABYTES * 10**6:
        raise InputError(f"{source.name}: is larger than the limit of {MOST_MEGABYTES} MB.")
    if source.content.startswith(b"PAR1"):
        return [_parquet(source)]
    if source.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(source)
    for start, what in _NOT_TABLES.items():
        if source.content.startswith(start):
            raise InputError(f"{source.name}: is {what}, not a plain table. {FORMS}")
    return [read_text(source)]


@contextmanager
def _opening(source: Source, form: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damaged files raise all sorts, and a panic in the Rust reader is no Exception
        raise InputError(
            f"{source.name}: cannot be opened as {form}. It may be damaged, cut short or locked with a password. "
            "Save it again, or as CSV."
        ) from None


def _parquet(source: Source) -> Grid:
    from pyarrow import parquet

    with _opening(source, "Parquet"):
        about = parquet.read_metadata(io.BytesIO(source.content))
        require_within_limits(source.name, about.num_rows, about.num_columns)
        require_modest(source, sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        # Text stays in its dictionary, or one long value on every row would be copied a million times.
        file = parquet.ParquetFile(io.BytesIO(source.content), read_dictionary=about.schema.names)
        return grid_from_frame(source.name, file.read(use_threads=False).to_pandas())


def _workbook(source: Source) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _opening(source, "a workbook"):
        content = within_limits(source) if source.content.startswith(b"PK") else source.content
        book, from_1904 = CalamineWorkbook.from_filelike(io.BytesIO(content)), counts_days_from_1904(content)
        grids, rows = [], 0
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                rows += sheet.height
                require_within_limits(source.name, rows, 1)
                grids.append(grid_from_rows(source.name, about.name, sheet.to_python(skip_empty_area=False)))
    if not any(grid.cells.any() for grid in grids):
        raise InputError(f"{source.name}: is empty. Choose a file of counts.")
    return [replace(grid, from_1904=from_1904) for grid in grids if grid.cells.any()]
