"""Dates as people write them. A day is its ordinal, as in `date.toordinal`, and 0 is "not a date"."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from aced.counts.choices import DateOrder
from aced.phrases import name_day, quote
from aced.reading.questions import AmbiguityError, Option
from aced.reading.spelling import plain

_MONTH_NAMES = (
    "january janvier januar januari enero gennaio janeiro janner ianuarie stycznia styczen ledna leden ocak tammikuuta"
    " января январь",
    "february fevrier februar februari febrero febbraio fevereiro februarie lutego luty unora subat helmikuuta"
    " февраля февраль",
    "march mars marz maerz mrz maart mrt marzo marco marts martie marca marzec marec brezna mart maaliskuuta марта",
    "april avril abril aprile aprilie kwietnia kwiecien dubna nisan huhtikuuta апреля апрель",
    "may mai mei mayo maggio maio maj maja kvetna mayis toukokuuta мая маи",
    "june juin juni junio giugno junho junij iunie czerwca czerwiec cervna haziran kesakuuta июня июнь",
    "july juillet juli julio luglio julho julij iulie lipca lipiec cervence temmuz heinakuuta июля июль",
    "august aout augustus augusti agosto avgust sierpnia sierpien srpna agustos elokuuta августа",
    "september septembre septiembre setiembre settembre setembro septembrie wrzesnia wrzesien zari eylul syyskuuta"
    " сентября сентябрь",
    "october octobre oktober octubre ottobre outubro octombrie pazdziernika rijna ekim lokakuuta октября октябрь",
    "november novembre noviembre novembro noiembrie listopada listopadu kasim marraskuuta ноября ноябрь",
    "december decembre dezember desember diciembre dicembre dezembro decembrie grudnia grudzien prosince aralik"
    " joulukuuta декабря декабрь",
)
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_TIME = re.compile(
    r"(?:(?<=\d)T|[\s,_:@]+|^)\d{1,2}[:h]\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\b\.?)?"
    r"\s*(?:z\b|utc|gmt)?(?:[+-]\d\d(?::?\d\d)?\b)?|\s\d{1,2}\s?[ap]m\b|(?<=\d{4})\s\d\d\.\d\d(?:\.\d\d)?$",
    re.IGNORECASE,
)
_EXCEL_DAY_0 = date(1899, 12, 30).toordinal()
_DAYS_TO_1904 = 1462
UNIX_DAY_0 = date(1970, 1, 1).toordinal()
_ORDERS = ("day_first", "month_first", "year_first")


def _day(year: int, month: int, day: int) -> int:
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    try:
        return date(year, month, day).toordinal() if 1900 <= year < 2200 else 0
    except (ValueError, OverflowError):
        return 0


@lru_cache(maxsize=1024)
def _month(word: str) -> int:
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    english = [month for month in months if _MONTH_NAMES[month - 1].startswith(word)]
    return (english or months)[0] if len(word) >= 3 and len(english or months) == 1 else 0


@lru_cache(maxsize=16_384)
def _readings(text: str) -> tuple[int, int, int]:
    """The day that a text names when read day first, month first and year first."""
    if iso := _ISO.fullmatch(text):
        return (_day(*map(int, iso.groups())),) * 3
    if not 6 <= len(text) <= 60:
        return 0, 0, 0
    text = _TIME.sub(" ", unicodedata.normalize("NFKC", text)).strip(" '\"=*")
    if compact := re.fullmatch(r"(\d{7,8})(?:\.0+|T?\d{6}Z?)?", text):
        digits = compact[1].zfill(8)
        first, second, year = int(digits[:2]), int(digits[2:4]), int(digits[4:])
        if day := _day(int(digits[:4]), int(digits[4:6]), int(digits[6:])) if first in (19, 20, 21) else 0:
            return day, day, day
        return (_day(year, second, first), _day(year, first, second), 0) if 1990 < year < 2100 else (0, 0, 0)
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_]+", plain(text))
    if len(words) > 5 or any(len(number) not in (1, 2, 4) for number in numbers):
        return 0, 0, 0
    if len(numbers) == 2 and (months := [month for word in words if (month := _month(word))]):
        a, b = map(int, numbers)  # the last such word, since "mar." before it is a Tuesday
        if len(numbers[0]) == 4:
            return (_day(a, months[-1], b),) * 3
        day = _day(b, months[-1], a) if len(numbers[1]) > 1 else 0
        return day, day, day if len(numbers[1]) == 4 else _day(a, months[-1], b)
    if len(numbers) != 3 or ("," in text and not words) or len(words) > 4:
        return 0, 0, 0
    a, b, c = map(int, numbers)
    if len(numbers[0]) == 4:
        return (_day(a, b, c),) * 3
    if len(numbers[2]) == 1:
        return 0, 0, _day(a, b, c) if len(numbers[0]) == 2 else 0
    return _day(c, b, a), _day(c, a, b), _day(a, b, c) if len(numbers[2]) == 2 else 0


def as_index(days: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((days - UNIX_DAY_0).astype("M8[D]").astype("M8[us]"), name="date")


def is_date(text: str) -> bool:
    return len(text) > 5 and any(_readings(text))


def serial_day(text: str) -> int:
    """An Excel serial or a Unix time. Only a whole column can show that a number is meant as one."""
    if re.fullmatch(r"[345][ ,]?\d{4}([.,]\d+)?|[345]\d,\d{3}", text):
        return _EXCEL_DAY_0 + int(re.sub(r"\D", "", text)[:5])
    return UNIX_DAY_0 + int(text[:10]) // 86_400 if re.fullmatch(r"1\d{9}(\d{3})?", text) else 0


def are_serials(texts: Sequence[str]) -> bool:
    """Whether these distinct numbers step by a day or a week, as no count does."""
    days = np.unique([day for text in texts if (day := serial_day(text))])
    steps = np.diff(days)
    return len(days) >= max(4, 0.5 * len(texts)) and max((steps == 1).mean(), (steps == 7).mean()) >= 0.7


def to_days(
    texts: Sequence[str], order: DateOrder | None, place: str, from_1904: bool = False
) -> tuple[np.ndarray, bool]:
    """A column's distinct texts as days, and whether a spreadsheet had swapped day and month in some of them."""
    readings = np.array([_readings(text) for text in texts], int).reshape(-1, 3)
    for position in np.flatnonzero(~readings.any(axis=1)).tolist():
        day = serial_day(texts[position])
        readings[position] = (
            day + _DAYS_TO_1904 if day and from_1904 and len(texts[position].split(".")[0]) < 10 else day
        )
    if order:
        chosen = _ORDERS.index(order)
    else:
        # The right order reads the most cells, and of those that do, it leaves the fewest gaps.
        merits = [(np.count_nonzero(days), _days_in_a_row(days)) for days in readings.T]
        best = [index for index, merit in enumerate(merits) if merit == max(merits)]
        chosen = best[0]
        if best[:2] == [0, 1] and len(open_cells := np.flatnonzero(readings[:, 0] != readings[:, 1])):
            raise _order_question(place, texts[open_cells[0]], readings[open_cells[0]])
    return _unswapped(texts, readings[:, chosen])


def _days_in_a_row(days: np.ndarray) -> int:
    steps = np.diff(np.unique(days[days > 0]))
    return int(np.count_nonzero((steps == 1) | (steps == 7)))


def _unswapped(texts: Sequence[str], days: np.ndarray) -> tuple[np.ndarray, bool]:
    """A spreadsheet of the other convention turns 03/11 into a wrong date, and leaves 13/11 as text."""
    converted = [index for index, text in enumerate(texts) if days[index] and _ISO.fullmatch(text)]
    if not 1 < len(converted) < np.count_nonzero(days) or any(int(texts[index][8:]) > 12 for index in converted):
        return days, False
    swapped = days.copy()
    for index in converted:
        year, month, day = map(int, texts[index].split("-"))
        swapped[index] = _day(year, day, month)
    return (swapped, True) if _days_in_a_row(swapped) > _days_in_a_row(days) + 1 else (days, False)


def _order_question(place: str, text: str, days: np.ndarray) -> AmbiguityError:
    options = [
        Option(name_day(date.fromordinal(day)), f"--date-order {order.replace('_', '-')}", {"date_order": order})
        for order, day in zip(_ORDERS[:2], days.tolist(), strict=False)
        if day
    ]
    return AmbiguityError(f"{place}: in {quote([text])} the day or the month could come first.", options, "date_order")
