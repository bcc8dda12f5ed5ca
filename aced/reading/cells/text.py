"""Text files and pasted tables: their encoding and their separator."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from aced.errors import InputError
from aced.reading.cells.dates import is_date
from aced.reading.cells.grid import Grid, grid_from_rows, require_within_limits
from aced.reading.cells.json_rows import read_json
from aced.reading.cells.numerals import is_number
from aced.reading.source import Source

FORMS = "Save the table as CSV, XLSX, XLS, ODS or Parquet."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)] + ["gb18030"]
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 40


def read_text(source: Source) -> Grid:
    text, code_page = _decode(source)
    if not text or text.isspace():
        raise InputError(f"{source.name}: is empty. Choose a file of counts.")
    start = text[:4000]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100:
        raise InputError(f"{source.name}: is a binary file, not a table. {FORMS}")
    if re.match(r'\s*(\{\s*"|\[\s*[\[{\]])', start):
        return read_json(source.name, text)
    if re.match(r"\s*<[!?a-zA-Z]\w", start):
        raise InputError(f"{source.name}: is a web page or XML, not a table. {FORMS}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    require_within_limits(source.name, text.count("\n"), 1)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separator = declared[1] if declared and declared[1] != '"' else _separator(text)
    # A StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8")), encoding="utf-8", newline="")
    del text
    reader = _reader(lines, separator)
    try:
        grid = grid_from_rows(source.name, "", reader, ragged=True)
    except csv.Error:
        raise InputError(
            f"{source.name}, near line {reader.line_num:,}: a cell is far too long. Look for an unclosed quote."
        ) from None
    _require_closed_quotes(grid, separator)
    if code_page:
        remark = (
            f"{source.name} is not Unicode",
            f"It was read as {code_page}. If names look wrong, save it as UTF-8.",
        )
        return replace(grid, remarks=(remark,))
    return grid


def _reader(lines: Any, separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _decode(source: Source) -> tuple[str, str]:
    """The text, and the code page if it had to be guessed."""
    content = source.content
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    even, odd = content[0:2000:2], content[1:2000:2]
    if encoding == "utf-8-sig" and abs(even.count(0) - odd.count(0)) > len(even) / 2:
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        return content.decode(encoding), ""
    except UnicodeDecodeError:
        if encoding != "utf-8-sig" or content.startswith(codecs.BOM_UTF8):
            return content.decode(encoding, errors="replace"), ""
    mixed = content.decode("utf-8", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\xa0-\ud7ff]", mixed[:500_000])) > 3 * len(stray.findall(mixed[:500_000])):  # UTF-8 with a slip
        return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), mixed), ""
    from charset_normalizer import from_bytes

    # Digits say nothing about a code page, and would drown the few words that do.
    cells = dict.fromkeys(re.split(rb'[\r\n\t,;"]', content[:500_000]))
    words = b" ".join(cell for cell in cells if not cell.isascii())[:20_000]
    matches = from_bytes(words, cp_isolation=_CODE_PAGES, threshold=1.0)
    best = matches.best()
    letters = re.findall(rb"[A-Za-z\x80-\xff]", words)
    mostly_latin = sum(letter.isascii() for letter in letters) >= len(letters) / 2
    central = re.search(rb"[a-z][\x8d\x9a\x9d\x9e\x9f\xb3\xb9]|[\x8a\x8e\x8f\xa3\xaf][a-z\xf3]", words)
    page = ("cp1250" if central else "cp1252") if mostly_latin or len(letters) < 3 or not best else best.encoding
    if (
        not mostly_latin
        and re.search(rb"(^| )[\xc0-\xdf][\xe0-\xff]{3}", words)
        and not re.search(rb"[\x80-\xa7]", words)
    ):
        page = page if page in ("cp1253", "cp1255", "cp1256") else "cp1251"  # a capital, then small letters
    return content.decode(page, errors="replace"), page


def _separator(text: str) -> str:
    """The one that cuts the most lines alike, into the most numbers and dates."""
    lines = [line for line in text[:400_000].split("\n", 10 * _SAMPLE_LINES)[: 10 * _SAMPLE_LINES] if line.strip()]
    lines = [line[:2000] for line in lines[:: len(lines) // _SAMPLE_LINES + 1]]
    common = [mark for mark in _SEPARATORS if sum(mark in line for line in lines) > len(lines) / 3]
    if len(common) == 1:
        return common[0]

    def merit(separator: str) -> int:
        rows = list(_reader(lines, separator))
        width = Counter(map(len, rows)).most_common(1)[0][0]
        cells = [cell.strip() for row in rows if len(row) == width > 1 for cell in row]
        return sum(3 if is_date(cell) else is_number(cell) for cell in cells)

    return max(common or [*_SEPARATORS, " "], key=merit)


def _require_closed_quotes(grid: Grid, separator: str) -> None:
    swallowed_row = re.compile(rf"\n[^\n]*\d{re.escape(separator)}+\d+({re.escape(separator)}|\n|$)")
    for code, text in enumerate(grid.texts):
        if "\n" in text and swallowed_row.search(text):
            row = int((grid.cells == code).any(axis=1).argmax()) + 1
            raise InputError(f"{grid.file}, row {row}: a quotation mark is opened and not closed. Remove or close it.")
