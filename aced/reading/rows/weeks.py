"""Rows that stand for weeks. However a file names a week, it is dated here by its last day."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from aced.counts.choices import Reading
from aced.reading.cells.dates import is_date
from aced.reading.cells.grid import Grid
from aced.reading.rows.table import Table
from aced.reading.spelling import key, plain, words

NUMBERED_WEEKS = {"iso": "an ISO week, Monday to Sunday", "cdc": "a CDC week, Sunday to Saturday"}
_WEEK = r"week|wk|woche|semaine|semana|settimana|uge|vecka|uke|tydzien|tyden|teden|viikko|недел|週|周"
_BEGINNING = re.compile(r"begin|start|commenc|from|debut|inici|inizi|anfang|vanaf|^wc$|^wcdate$|^wb$|weekof|semainedu")
_ENDING = re.compile(r"end|fin|bis|until|weekto|^we$|^wedate$")
_WEEK_HEADER = re.compile(rf"(\w* ?)?(({_WEEK})\w*|kw|sem|se)( \w+){{0,2}}|ew|yw")
_YEAR_HEADER = re.compile(r"(\w* ?)?(year|yr|annee|ano|anno|jahr|jaar|ar|rok|vuosi|season|saison)")
_MARK = r"(?:w|wk|week|kw|cw|s|sem|semaine|semana|se|e|ew|epi ?week|uge|v|vecka|uke)\.? ?"
_MARKED = re.compile(rf"(?P<year>20\d\d)[-_/, ]*{_MARK}(?P<week>\d\d?)")
_MARKED_FIRST = re.compile(rf"{_MARK}(?P<week>\d\d?)(?:[-_/,. ]+| of | de )(?P<year>20\d\d)")
_BARE = re.compile(r"(?P<year>20\d\d)[-_/. ]?(?P<week>\d\d?)")
_BARE_FIRST = re.compile(r"(?P<week>\d\d?)[-_/. ](?P<year>20\d\d)")
_CDC = re.compile(r"mmwr|cdc|epi(demiologi\w+)? ?(week|wk)|semana epi|\bew\b")
_RANGE = re.compile(r" (?:to|[-–—]|bis|au|al|tot) |[–—]|(?<=\d{4}-\d\d-\d\d)/")
_HEADER_ROWS = 15


def names_weeks(header: str) -> bool:
    return bool(re.search(rf"\b({_WEEK})|({_WEEK})\b", words(header))) or key(header) in ("we", "wc")


def are_weekly(days: np.ndarray, said: bool = False) -> bool:
    """Whether these days come a week apart. Where the file has `said` so, a few will do, and a holiday may move one."""
    dates, rows = np.unique(days, return_counts=True)
    if len(dates) > 10 and (stray := rows <= np.median(rows) / 2).mean() < 0.1:
        dates = dates[~stray]  # one site's mistyped date must not change how the others are read
    gaps = np.diff(dates)
    if len(gaps) < 3:
        return said and not (gaps % 7).any()
    in_step = (gaps % 7 == 0).mean()
    return bool(gaps.min() >= 4 and (in_step >= 0.6 if said else in_step >= 0.8 and np.median(gaps) == 7))


def dated_by_last_day(table: Table, reading: Reading, titles: str = "") -> Table:
    """With `weeks` filled in, if the user or the file says what the dates of weekly rows are."""
    if table.weeks or reading.dates == "day":
        return table
    header = key(table.date_header)
    in_titles = re.search(r"\b(week|wk)s? (begin|start|commenc|end)", words(titles))
    said = in_titles[0] if in_titles and not names_weeks(table.date_header) else header
    weekly = are_weekly(table.days, bool(reading.dates or in_titles or names_weeks(table.date_header)))
    begins = reading.dates == "week_beginning" if reading.dates else bool(_BEGINNING.search(said))
    if weekly and begins:
        return replace(table, days=table.days + 6, weeks="the first day of a week")
    if weekly and (reading.dates or _ENDING.search(said)):
        return replace(table, weeks="the last day of a week")
    return table


def last_day_of_week(year: int, week: int, numbering: str) -> date | None:
    """Week 1 holds 4 January. ISO 8601's weeks run from Monday, and the CDC's (MMWR) from Sunday."""
    fourth = date(year, 1, 4)
    first = fourth - timedelta(fourth.weekday() if numbering == "iso" else fourth.isoweekday() % 7)
    start = first + timedelta(7 * (week - 1))
    return start + timedelta(6) if week >= 1 and (start + timedelta(3)).year == year else None


def with_weeks_as_dates(grid: Grid, reading: Reading) -> tuple[Grid, str]:
    """The grid with week numbers or ranges written as dates, and what they were; nothing if it has none."""
    top = " ".join(words(text) for row in range(min(len(grid.cells), _HEADER_ROWS)) for text in grid.row(row)[:30])
    numbering = reading.week_numbers or ("cdc" if _CDC.search(top) else "iso")
    if changed := _marked_weeks(grid, numbering) or _week_columns(grid, numbering):
        return changed, NUMBERED_WEEKS[numbering]
    ends = {code: end for code, text in enumerate(grid.texts) if 12 < len(text) < 50 and (end := _range_end(text))}
    return (_rewritten(grid, ends), "a week, from its first day to its last") if len(ends) > 1 else (grid, "")


def _range_end(text: str) -> str:
    parts = _RANGE.split(text)
    return parts[1].strip() if len(parts) == 2 and is_date(parts[1].strip()) else ""


def _as_date(year: int, week: int, numbering: str) -> str:
    """A week that its year does not have stays a text, to be refused with its row."""
    day = last_day_of_week(year, week, numbering)
    return day.isoformat() if day else f"{year}-W{week:02}"


def _rewritten(grid: Grid, texts: dict[int, str]) -> Grid:
    return replace(grid, texts=[texts.get(code, text) for code, text in enumerate(grid.texts)])


def _marked_weeks(grid: Grid, numbering: str) -> Grid | None:
    """Such as 2025-W10 and KW 10/2025, wherever they stand."""
    found = {
        code: _as_date(int(match["year"]), int(match["week"]), numbering)
        for code, text in enumerate(grid.texts)
        if 6 <= len(text) <= 20 and "20" in text
        if (match := _MARKED.fullmatch(plain(text)) or _MARKED_FIRST.fullmatch(plain(text)))
    }
    return _rewritten(grid, found) if found else None


def _week_columns(grid: Grid, numbering: str) -> Grid | None:
    """Such as 202510 under "epiweek", or a column of years beside one of weeks."""
    for row in range(min(len(grid.cells) - 1, _HEADER_ROWS)):
        names = [words(text) for text in grid.row(row)]
        years = [index for index, name in enumerate(names) if _YEAR_HEADER.fullmatch(name)][:1]
        for index in (index for index, name in enumerate(names) if _WEEK_HEADER.fullmatch(name)):
            distinct, codes = np.unique(grid.cells[row + 1 :, [index, *years]], axis=0, return_inverse=True)
            cells_of = [[plain(grid.texts[code]) for code in part] for part in distinct.tolist()]
            weeks = [_year_and_week(*cells) for cells in cells_of]
            if sum(map(bool, weeks)) > 0.8 * sum(bool(cells[0]) for cells in cells_of):
                texts = [_as_date(*w, numbering) if w else cells[0] for w, cells in zip(weeks, cells_of, strict=True)]
                cells = grid.cells.copy()
                cells[row:, years] = 0
                cells[row + 1 :, index] = np.where(distinct[codes, 0] > 0, len(grid.texts) + codes, 0)
                return replace(grid, cells=cells, texts=[*grid.texts, *texts])
    return None


def _year_and_week(week: str, year: str = "") -> tuple[int, int] | None:
    if match := _BARE.fullmatch(week) or _BARE_FIRST.fullmatch(week):
        return int(match["year"]), int(match["week"])
    number, years = re.fullmatch(rf"(?:{_MARK})?(\d\d?)", week), re.fullmatch(r"(20\d\d)([-/–]\d\d(\d\d)?)?", year)
    if not number or not years:
        return None
    in_second_year = bool(years[2]) and int(number[1]) < 27  # of a season such as 2024/25
    return int(years[1]) + in_second_year, int(number[1])


def with_one_date_column(grid: Grid) -> tuple[Grid, str]:
    """A tidy table of daily and weekly rows fills `date` on some and `week_ending` on the others."""
    keys = [key(text) for text in grid.row(0)]
    if "date" not in keys or "weekending" not in keys:
        return grid, ""
    days, weeks = keys.index("date"), keys.index("weekending")
    is_weekly = grid.cells[:, days] == 0
    if not is_weekly.any() or grid.cells[1:, weeks][~is_weekly[1:]].any():
        return grid, ""
    cells = grid.cells.copy()
    cells[is_weekly, days], cells[:, weeks] = grid.cells[is_weekly, weeks], 0
    return replace(grid, cells=cells), "a day, or the last day of a week"
