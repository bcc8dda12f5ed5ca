"""Any form of file as grids of text. The form is told from the bytes, since names mislead."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers import expat

import pandas as pd

from aced.errors import InputError
from aced.reading.cells.grid import Grid, grid_from_frame, grid_from_rows, require_within_limits
from aced.reading.cells.text import FORMS, read_text
from aced.reading.source import MOST_MEGABYTES, Data, Source, as_sources

FRAME_NAME = "Data"
MOST_UNPACKED_MEGABYTES = 1000
MOST_UNPACKED_RATIO = 200  # real workbooks unpack to between 5 and 60 times their size
MOST_WORKBOOK_CELLS = 20_000_000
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


def _require_modest(source: Source, unpacked: int) -> None:
    if unpacked > min(MOST_UNPACKED_MEGABYTES * 10**6, max(MOST_UNPACKED_RATIO * len(source.content), 20 * 10**6)):
        raise InputError(
            f"{source.name}: unpacks to {unpacked // 10**6:,} MB. The limit is {MOST_UNPACKED_RATIO} times a file's "
            f"size, and {MOST_UNPACKED_MEGABYTES:,} MB. Save the sheets that you need as CSV."
        )


def _parquet(source: Source) -> Grid:
    from pyarrow import parquet

    with _opening(source, "Parquet"):
        about = parquet.read_metadata(io.BytesIO(source.content))
        require_within_limits(source.name, about.num_rows, about.num_columns)
        _require_modest(source, sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        # Text stays in its dictionary, or one long value on every row would be copied a million times.
        file = parquet.ParquetFile(io.BytesIO(source.content), read_dictionary=about.schema.names)
        return grid_from_frame(source.name, file.read(use_threads=False).to_pandas())


def _workbook(source: Source) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _opening(source, "a workbook"):
        if source.content.startswith(b"PK"):
            _inspect_archive(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        grids, rows = [], 0
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
                sheet = book.get_sheet_by_name(about.name)
                rows += sheet.height
                require_within_limits(source.name, rows, 1)
                grids.append(grid_from_rows(source.name, about.name, sheet.to_python(skip_empty_area=False)))
    if not any(grid.cells.any() for grid in grids):
        raise InputError(f"{source.name}: is empty. Choose a file of daily counts.")
    return [grid for grid in grids if grid.cells.any()]


def _inspect_archive(source: Source) -> None:
    """The workbook reader sets memory aside for a sheet's whole rectangle, so one far-off cell must be seen first."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        _require_modest(source, sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "content.xml" in names:
            extents = _ods_extents(archive)
        elif any(name.lower().endswith("workbook.xml") for name in names):
            extents = [_xlsx_extent(archive, name) for name in names if name.lower().endswith(".xml")]
        else:
            raise InputError(f"{source.name}: is an archive, not a workbook. Unpack it first. {FORMS}")
    require_within_limits(source.name, sum(rows for rows, _ in extents), 1)
    require_within_limits(source.name, 1, sum(rows * columns for rows, columns in extents), MOST_WORKBOOK_CELLS)


def _xlsx_extent(archive: zipfile.ZipFile, name: str) -> tuple[int, int]:
    filled_cell = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
    rows, letters, tail = 0, set[bytes](), b""
    with archive.open(name) as member:
        while chunk := member.read(1 << 22):
            if found := filled_cell.findall(tail + chunk):
                columns, numbers = zip(*found, strict=True)
                letters.update(columns)
                rows = max(rows, *map(int, set(numbers)))
            tail = chunk[-500:]
    widths = (sum((letter - 64) * 26**power for power, letter in enumerate(text.upper()[::-1])) for text in letters)
    return rows, max(widths, default=0)


def _ods_extents(archive: zipfile.ZipFile) -> list[tuple[int, int]]:
    extents: list[tuple[int, int]] = []
    row = column = 0

    def element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag == "table:table":
            extents.append((0, 0))
            row = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                extents[-1] = (row, max(column, extents[-1][1]))

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    with archive.open("content.xml") as member:
        parser.ParseFile(member)
    return extents
