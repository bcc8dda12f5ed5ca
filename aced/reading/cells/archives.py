"""A look inside a workbook before it is opened, since the reader sets memory aside for each sheet's whole rectangle."""

import io
import re
import zipfile
from dataclasses import dataclass
from xml.parsers import expat

from aced.errors import InputError
from aced.reading.cells.grid import require_within_limits
from aced.reading.cells.text import FORMS
from aced.reading.source import Source

MOST_UNPACKED_MEGABYTES = 1000
MOST_UNPACKED_RATIO = 200  # real workbooks unpack to between 5 and 60 times their size
MOST_WORKBOOK_CELLS = 20_000_000
_SPAN_FOR_EACH_FILLED_CELL = 30
_SPAN_OF_ANY_SHEET = 500_000
_LONGEST_GAP = 50  # of empty rows or columns, in a sheet that is closed up
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_EMPTY_CELL = re.compile(rb"<(\w+:)?(c|row)\s[^<>]*/>")
_PLACE = re.compile(rb"""([<:](?:c|row)\s(?:[^<>]*?\s)?r=["'])([A-Za-z]{0,9})(\d{1,12})""")
_ODS_EMPTY_RUN = re.compile(
    rb'number-rows-repeated="\d{3,}"(?=[^<>]*>(?:\s*<table:table-cell[^<>]*/>)*\s*</table:table-row>)'
    rb'|number-columns-repeated="\d{3,}"(?=[^<>]*/>)'
)
_FROM_1904 = re.compile(rb"""date1904=["'](1|true)["']|null-date[^<>]*["']1904-01-01""")
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00"  # the record DATEMODE, which stands near the start


@dataclass(frozen=True)
class _Extent:
    rows: int = 0
    columns: int = 0
    filled: int = 0

    @property
    def is_mostly_empty(self) -> bool:
        return self.rows * self.columns > max(_SPAN_OF_ANY_SHEET, _SPAN_FOR_EACH_FILLED_CELL * self.filled)


def require_modest(source: Source, unpacked: int) -> None:
    if unpacked > min(MOST_UNPACKED_MEGABYTES * 10**6, max(MOST_UNPACKED_RATIO * len(source.content), 20 * 10**6)):
        raise InputError(
            f"{source.name}: unpacks to {unpacked // 10**6:,} MB. The limit is {MOST_UNPACKED_RATIO} times a file's "
            f"size, and {MOST_UNPACKED_MEGABYTES:,} MB. Save the sheets that you need as CSV."
        )


def counts_days_from_1904(content: bytes) -> bool:
    """As workbooks from older Macs do."""
    if not content.startswith(b"PK"):
        return _XLS_FROM_1904 in content[:16_384]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name == "content.xml" or name.lower().endswith("workbook.xml"):
                with archive.open(name) as member:
                    return _FROM_1904.search(member.read(1 << 20)) is not None
    return False


def within_limits(source: Source) -> bytes:
    """The workbook, with the emptiness around any far-off cell taken out."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        require_modest(source, sum(member.file_size for member in archive.infolist()))
        extents = _extents(archive, source.name)
        every = [extent for sheets in extents.values() for extent in sheets]
        require_within_limits(source.name, sum(extent.rows for extent in every), 1)
        require_within_limits(source.name, 1, sum(each.rows * each.columns for each in every), MOST_WORKBOOK_CELLS)
        sparse = [name for name, sheets in extents.items() if any(extent.is_mostly_empty for extent in sheets)]
        if not sparse:
            return source.content
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as closed_up:
            for name in dict.fromkeys(archive.namelist()):
                member = archive.read(name)
                closed_up.writestr(name, _closed_up(name, member) if name in sparse else member)
    with zipfile.ZipFile(content) as archive:
        if any(extent.is_mostly_empty for sheets in _extents(archive, source.name).values() for extent in sheets):
            raise InputError(f"{source.name}: has cells scattered over a nearly empty sheet. Save the table as CSV.")
    return content.getvalue()


def _extents(archive: zipfile.ZipFile, place: str) -> dict[str, list[_Extent]]:
    names = archive.namelist()
    if "content.xml" in names:
        return {"content.xml": _ods_extents(archive)}
    if not any(name.lower().endswith("workbook.xml") for name in names):
        raise InputError(f"{place}: is an archive, not a workbook. Unpack it first. {FORMS}")
    return {name: [_xlsx_extent(archive, name)] for name in names if name.lower().endswith(".xml")}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1]))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


def _closed_up(name: str, sheet: bytes) -> bytes:
    if name == "content.xml":
        return _ODS_EMPTY_RUN.sub(lambda run: re.sub(rb"\d+", b"%d" % _LONGEST_GAP, run[0]), sheet)

    def nearer(numbers: set[int]) -> dict[int, int]:
        moved, previous = {0: 0}, 0
        for number in sorted(numbers - {0}):
            moved[number], previous = moved[previous] + min(number - previous, _LONGEST_GAP), number
        return moved

    sheet = re.sub(rb"<(\w+:)?dimension\s[^<>]*/>", b"", _EMPTY_CELL.sub(b"", sheet))
    places = _PLACE.findall(sheet)
    rows = nearer({int(row) for _, _, row in places})
    columns = nearer({_column_number(letters) for _, letters, _ in places})
    return _PLACE.sub(
        lambda place: b"%s%s%d" % (place[1], _column_letters(columns[_column_number(place[2])]), rows[int(place[3])]),
        sheet,
    )


def _xlsx_extent(archive: zipfile.ZipFile, name: str) -> _Extent:
    rows, filled, letters, tail = 0, 0, set[bytes](), b""
    with archive.open(name) as member:
        while chunk := member.read(1 << 22):
            if found := _FILLED_CELL.findall(tail + chunk):
                columns, numbers = zip(*found, strict=True)
                letters.update(columns)
                rows, filled = max(rows, *map(int, set(numbers))), filled + len(found)
            tail = chunk[-500:]
    return _Extent(rows, max(map(_column_number, letters), default=0), filled)


def _ods_extents(archive: zipfile.ZipFile) -> list[_Extent]:
    extents: list[_Extent] = []
    row = column = repeats = 0

    def element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, repeats
        if tag == "table:table":
            extents.append(_Extent())
            row = 0
        elif tag == "table:table-row":
            repeats = int(attributes.get("table:number-rows-repeated", 1))
            row, column = row + repeats, 0
        elif tag.endswith("table-cell"):
            cells = int(attributes.get("table:number-columns-repeated", 1))
            column += cells
            if "office:value-type" in attributes:
                extents[-1] = _Extent(row, max(column, extents[-1].columns), extents[-1].filled + cells * repeats)

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    with archive.open("content.xml") as member:
        parser.ParseFile(member)
    return extents
