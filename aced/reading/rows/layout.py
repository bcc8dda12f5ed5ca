"""Find the table in a grid: its dates, down or across; its header; and the titles and footnotes to pass over."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from aced.counts.choices import Reading
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.dates import are_serials, is_date, serial_day, to_days
from aced.reading.cells.grid import Grid
from aced.reading.cells.numerals import is_missing, is_number
from aced.reading.cells.zones import local_days
from aced.reading.rows.blocks import side_by_side, under_each_other
from aced.reading.rows.header import DATE_WORD, distinct_names, find_header, is_wording
from aced.reading.rows.table import VALUE, Column, Table, Undated, constant
from aced.reading.rows.weeks import dated_by_last_day, with_one_date_column, with_weeks_as_dates
from aced.reading.spelling import key, says_total, words

_TOP = 120  # rows in which the header is looked for
_SIDE_DATE = re.compile(r"updat|publi|extract|export|creat|load|as of|issue|version|birth|start|begin")
_SUMMARY = re.compile(r"\b(totals?|sum|average|mean|median|max(imum)?|min(imum)?|peak|source|notes?|moyenne)\b")
_DATE_PARTS = (
    r"year|yr|yyyy|annee|an|ano|anno|jahr|jaar|rok",
    r"month|mm|mois|mes|mese|monat|maand",
    r"day|dd|jour|dia|giorno|tag|dag|day.?of.?month|dom|date|datum|fecha|data",
)
_NO_HEADER = "has no header. Add a first row that names the columns, as in the template."
_NO_ROWS = "has no rows of data. It needs a header, and under it a row for each day or week."
_SWAPPED = ("A spreadsheet seems to have swapped day and month in some dates", "They were swapped back.")


class NoDatesError(InputError):
    """This grid holds no table of dates, as a cover sheet does not."""


def find_tables(grid: Grid, reading: Reading) -> list[Table]:
    grid, weeks = with_one_date_column(_with_date_from_parts(grid))
    if not weeks and not _has_dates(grid, reading):
        grid, weeks = with_weeks_as_dates(grid, reading)
    titles = " ".join(text for row in range(min(len(grid.cells), 8)) for text in grid.row(row)[:3])
    tables = _find_tables(grid, reading)
    return [dated_by_last_day(replace(table, weeks=weeks), reading, titles) for table in tables]


def _has_dates(grid: Grid, reading: Reading) -> bool:
    """More than the day on which it was published."""
    filled = np.flatnonzero(grid.cells.any(axis=1))
    down = _date_column(grid, filled, reading.columns.get("date"))[0]
    if down is not None and len(np.unique(grid.cells[:, down])) > 4:
        return True
    return any(len(_dates_in_row(grid, row)) >= 5 for row in filled[:40].tolist())


def _find_tables(grid: Grid, reading: Reading) -> list[Table]:
    filled = np.flatnonzero(grid.cells.any(axis=1))
    if len(filled) < 2:
        raise NoDatesError(f"{grid.place}: {_NO_ROWS}")
    top = filled[:_TOP]
    down, count = _date_column(grid, filled, reading.columns.get("date"))
    if count < 0.8 * len(top) or grid.cells.shape[1] > 10:
        across = max(len(_dates_in_row(grid, row)) for row in top[:40].tolist())
        if across >= 5 and (across > count or count < 0.5 * len(top)):
            return _dates_across(grid, filled, across, reading)
    if down is None:
        raise NoDatesError(
            f"{grid.place}: no column of dates was found. The first row has {quote(filter(None, grid.row(top[0])))}. "
            'Add a column "date" with day, month and year, such as 2020-11-30, or weeks such as 2025-W10.'
        )
    beside = side_by_side(grid, filled)
    if len(beside) > 1:
        return [
            replace(table, name=title or table.name) for part, title in beside for table in _find_tables(part, reading)
        ]
    blocks = [(rows, title) for rows, title in under_each_other(grid, filled, down) if len(rows) > 1]
    return [replace(_dates_down(grid, rows, down, reading), name=title or _name(grid)) for rows, title in blocks]


def _name(grid: Grid) -> str:
    return grid.sheet or PurePath(grid.file).stem


def _with_date_from_parts(grid: Grid) -> Grid:
    """Make one column of year, month and day in three."""
    for row in range(min(len(grid.cells), 15)):
        names = [text.lower() for text in grid.row(row)]
        parts = [[index for index, name in enumerate(names) if re.fullmatch(part, name)] for part in _DATE_PARTS]
        if all(parts) and not any(map(is_date, grid.row(min(row + 1, len(grid.cells) - 1)))):
            used = [part[0] for part in parts]
            distinct, codes = np.unique(grid.cells[row + 1 :, used], axis=0, return_inverse=True)
            texts = [" ".join(grid.texts[code] for code in part).strip() for part in distinct]
            cells = grid.cells.copy()
            cells[:, used] = 0
            cells[row, used[0]] = len(grid.texts)
            cells[row + 1 :, used[0]] = np.where(distinct.sum(axis=1)[codes] > 0, len(grid.texts) + 1 + codes, 0)
            return replace(grid, cells=cells, texts=[*grid.texts, "date", *texts])
    return grid


def _date_column(grid: Grid, filled: np.ndarray, chosen: str | None) -> tuple[int | None, int]:
    """The column that dates the rows, and how many of the top rows it dates."""
    top, spread = filled[:_TOP], filled[_TOP :: len(filled) // 200 + 1]
    best: tuple[tuple[float, ...], int | None, int] = ((), None, 0)
    for index in np.flatnonzero(grid.cells[top].any(axis=0)).tolist():
        texts = [grid.texts[code] for code in grid.cells[top, index].tolist()]
        dated = [is_date(text) for text in texts]
        serials = [len(text) > 4 and serial_day(text) > 0 for text in texts]
        if not any(dated) and not any(serials):
            continue
        first = min(marks.index(True) for marks in (dated, serials) if any(marks))
        header = words(next((text for text in reversed(texts[:first]) if text), ""))
        named = bool(chosen) and any(key(text) == key(chosen or "") for text in texts[:40])
        if any(serials):
            everything = [grid.texts[code] for code in np.unique(grid.cells[:, index])[:5000].tolist()]
            if named or header == "date" or sum(dated) > sum(serials) or are_serials(everything):
                dated = [one or other for one, other in zip(dated, serials, strict=True)]
        count = sum(dated)
        if count and (count >= 0.3 * sum(map(bool, texts)) or named or header == "date"):
            variety = len(np.unique(grid.cells[np.concatenate([top, spread]), index]))
            merit = (named, header == "date" and variety > 2, variety > 4, not _SIDE_DATE.search(header))
            rank = (*merit, round(np.log2(variety)), bool(DATE_WORD.search(header)), count)
            best = max(best, (rank, index, count), key=lambda entry: entry[0])
    return best[1], best[2]


def _days(texts: list[str], grid: Grid, reading: Reading, place: str) -> tuple[np.ndarray, list[tuple[str, str]]]:
    written, swapped = to_days(texts, reading.date_order, place, grid.from_1904)
    days, remarks = local_days(texts, written, reading.time_zone)
    return days, [_SWAPPED, *remarks] if swapped else remarks


def _may_be_dates(column: Column) -> np.ndarray:
    return np.array([is_date(text) or serial_day(text) > 0 for text in column.texts])[column.codes]


def _dates_down(grid: Grid, filled: np.ndarray, index: int, reading: Reading) -> Table:
    cells = grid.cells[filled]
    dates = Column.of("", cells[:, index], grid.texts)
    dated = _may_be_dates(dates)
    # "Published: 25 March 2021" in a title is not the first row of data: a row of more words follows it.
    wordy = [sum(is_wording(text) and not is_missing(text) for text in grid.row(row)) for row in filled[:40].tolist()]
    start = int(dated.argmax())
    for row in np.flatnonzero(dated[:40]).tolist():
        start = row
        has_counts = sum(is_number(text) or is_date(text) for text in grid.row(filled[row])) > 1
        if has_counts or not any(wordy[later] > wordy[row] and not dated[later] for later in range(row, len(wordy))):
            break
    if start == 0:
        raise InputError(f"{grid.place}: {_NO_HEADER}")
    used = np.flatnonzero(cells[start:][dated[start:]].any(axis=0))
    header, names = find_header(grid, filled[max(start - 12, 0) : start].tolist(), used, index)
    body = filled > header
    names, short_rows = _aligned(grid, header, names, filled[body & dated])
    if not any(is_wording(names[column]) for column in used.tolist()):
        raise InputError(f"{grid.place}: {_NO_HEADER}")
    kept = [column for column in range(len(names)) if column != index and (names[column] or column in used)]
    names = distinct_names(names)
    dates, rows, cells = dates.take(body), filled[body] + 1, cells[body]
    by_text, about_dates = _days(dates.texts, grid, reading, f"{grid.place}, column {quote([names[index]])}")
    days, passed_over, undated = _dated_rows(grid, dates, by_text[dates.codes], rows, names)
    if not days.any():
        raise InputError(undated[0].fault) if undated else NoDatesError(f"{grid.place}: {_NO_ROWS}")
    cells = cells[days > 0]
    columns = tuple(Column.of(names[column], cells[:, column], grid.texts) for column in kept)
    remarks = (*grid.remarks, *short_rows, *passed_over, *about_dates)
    places = constant("", grid.place, len(cells))
    table = Table(_name(grid), places, rows[days > 0], names[index], days[days > 0], columns, grid.decimal_mark)
    return replace(table, remarks=remarks, undated=tuple(undated))


def _aligned(grid: Grid, header: int, names: list[str], rows: np.ndarray) -> tuple[list[str], list[tuple[str, str]]]:
    """A line with a separator too many or too few puts counts under the wrong header."""
    if grid.widths is None or not len(rows):
        return names, []
    width, widths = int(grid.widths[header]), grid.widths[rows]
    if (
        (widths == width + 1).all()
        and grid.cells[rows, width].all()
        and grid.cells[rows[0], 0] != grid.cells[rows[-1], 0]
    ):
        numbered = all(grid.texts[grid.cells[row, 0]] == str(count + 1) for count, row in enumerate(rows[:5].tolist()))
        if numbered or (is_date(grid.row(rows[0])[0]) and not DATE_WORD.search(words(names[0]))):
            return ["", *names[:-1]], []  # R writes no header for its row names
    for row in rows[grid.cells[rows, width:].any(axis=1)].tolist():
        if any(map(is_number, grid.row(row)[width:])):
            raise InputError(
                f"{grid.place}, row {row + 1}: has {grid.widths[row]} cells, but the header has {width}. "
                "Remove the extra separator, or put quotation marks around numbers such as 1,234."
            )
    short = rows[widths < width]
    if len(short) and len(short) < len(rows) / 2:
        found = f"{grid.place}, row {short[0] + 1}: has fewer cells than the header"
        return names, [(found, "The last cells were taken as missing. Check that the row is whole.")]
    return names, []


def _dated_rows(
    grid: Grid, dates: Column, days: np.ndarray, rows: np.ndarray, names: list[str]
) -> tuple[np.ndarray, list[tuple[str, str]], list[Undated]]:
    """Set aside a row of counts whose date cannot be read; pass over totals, footnotes and repeated headers."""
    if days.all():
        return days, [], []
    blank = np.array([not text for text in dates.texts])[dates.codes]
    last = int(np.flatnonzero(days)[-1]) if days.any() else -1
    if last > 0 and blank[:last].mean() > 0.4:  # merged cells: the date stands once, on the first of its rows
        days = days[np.maximum.accumulate(np.where(blank, 0, np.arange(len(days))))]
    totals, undated, headers = [], [], [key(name) for name in names]
    usual = {grid.texts[code] for code in np.unique(grid.cells[rows[days > 0][:2000] - 1]).tolist()}
    for position in np.flatnonzero(days == 0).tolist():
        cells, text = grid.row(rows[position] - 1), dates.text(position)
        if not any(is_number(cell) for cell in cells if cell != text):
            continue
        # Beside a mistyped date, a word that the dated rows have too, such as the group "all", marks no total.
        labels = (cell for cell in cells if cell and not (cell in usual and re.search(r"\d", text)))
        summary = any(says_total(cell) or _SUMMARY.search(words(cell)) for cell in labels if not is_number(cell))
        footer = position > last >= 0 and not re.search(r"\d", text) and not is_missing(text or "blank")
        if not summary and not footer and not re.match(r"#|(week|wk) ?\d+$", text, re.IGNORECASE):
            cause = f"{quote([text])} cannot be read as a date" if text else "has counts but no date"
            fault = f"{grid.place}, row {rows[position]}: {cause}. Write it like the others, or as 2020-11-30."
            undated.append(Undated(dict(zip(headers, cells, strict=False)), fault))
        else:
            totals.append(str(rows[position]))
    if not totals:
        return days, [], undated
    listed = ", ".join(totals[:5]) + (" and more" if len(totals) > 5 else "")
    found = f"{grid.place}: numbers without a date in row {listed}"
    return days, [(found, "They were taken as totals and left out.")], undated


def _dates_in_row(grid: Grid, row: int) -> list[int]:
    texts = grid.row(row)
    serials = are_serials([text for text in texts if len(text) > 4])
    dated = [i for i, text in enumerate(texts) if len(text) > 4 and (is_date(text) or (serials and serial_day(text)))]
    return dated if len({texts[index] for index in dated}) > len(dated) / 10 + 1 else []


def _dates_across(grid: Grid, filled: np.ndarray, most: int, reading: Reading) -> list[Table]:
    """One table for each row of dates, with a row for each of its cells."""
    first = next(row for row in filled.tolist() if len(_dates_in_row(grid, row)) >= most / 2)
    probe = Column.of("", grid.cells[filled, _dates_in_row(grid, first)[0]], grid.texts)
    maybe = _may_be_dates(probe)
    headers = [row for row in filled[maybe].tolist() if row >= first and len(_dates_in_row(grid, row)) >= 5]
    tables, previous_end = [], -1
    for header, end in zip(headers, [*headers[1:], len(grid.cells)], strict=True):
        dated, names = _dates_in_row(grid, header), grid.row(header)
        rows = filled[(filled > header) & (filled < end)]
        values = Column.of(VALUE, grid.cells[np.ix_(rows, dated)].ravel(), grid.texts)
        counted = np.array([is_number(text) for text in values.texts], bool)[values.codes]
        rows = rows[counted.reshape(len(rows), len(dated)).any(axis=1)]
        if not len(rows):
            continue
        for index in sorted(set(range(dated[0], dated[-1])) - set(dated)):
            if re.search(r"\d\D+\d", names[index]) and not _SUMMARY.search(words(names[index])):
                raise InputError(f"{grid.place}, row {header + 1}: {quote([names[index]])} cannot be read as a date.")
        days, about_dates = _days([names[index] for index in dated], grid, reading, grid.place)
        dated, days = np.array(dated)[days > 0].tolist(), days[days > 0]
        names = distinct_names(names)
        labels = [
            Column.of(names[index], np.repeat(grid.cells[rows, index], len(dated)), grid.texts)
            for index in range(min(dated, default=0))
            if grid.cells[rows, index].any()
        ]
        values = Column.of(VALUE, grid.cells[np.ix_(rows, dated)].ravel(), grid.texts)
        titles = [" ".join(filter(None, grid.row(row))) for row in filled[(filled > previous_end) & (filled < header)]]
        numbered = [title for title in titles if re.match(r"\d+[.)] ", title)]
        name = (numbered or titles)[-1] if len(headers) > 1 and titles else _name(grid)
        places, previous_end = constant("", grid.place, len(values.codes)), rows[-1]
        remarks = (*grid.remarks, *about_dates)
        row_numbers, all_days = np.repeat(rows + 1, len(dated)), np.tile(days, len(rows))
        tables.append(Table(name, places, row_numbers, "", all_days, (*labels, values), grid.decimal_mark, remarks))
    if not tables:
        raise NoDatesError(f"{grid.place}: has a row of dates, but no counts under it.")
    return tables
