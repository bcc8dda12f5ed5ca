"""Dates with their times of day. A moment is a day's ordinal and the share of that day gone, or NaN."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from aced.counts.choices import DateOrder
from aced.reading.cells.dates import is_date, to_days
from aced.reading.cells.zones import zone_named
from aced.reading.questions import AmbiguityError, Option

_CLOCK = re.compile(r"(?:(?<=\d)T|[\s,_:]+)(\d\d?)[:h](\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?(.*)$", re.I)
_ZONE = re.compile(r"\d(Z|[+-]\d\d:?\d\d)$")
_SERIAL = re.compile(r"(\d{5})[.,](\d+)")


def is_moment(text: str) -> bool:
    return len(text) <= 60 and is_date(_day_and_time(text)[0])


def moments(texts: Sequence[str], order: DateOrder | None, place: str, zone: str | None = None) -> np.ndarray:
    """Times are taken as written, unless they carry a zone and `zone` names the hospital's."""
    there = zone_named(zone) if zone else None
    parts = [_day_and_time(_in_zone(text, there) if there else text) for text in texts]
    codes, distinct = pd.factorize(np.array([day for day, _ in parts], object))
    try:
        read = to_days(list(distinct), order, place)[0].tolist()
    except AmbiguityError:  # whose own words would quote a patient's date
        options = [
            Option(f"The {first} comes first", f"--date-order {first}-first", {"date_order": f"{first}_first"})
            for first in ("day", "month")
        ]
        raise AmbiguityError(
            f"{place}: in its dates the day or the month could come first.", options, "date_order"
        ) from None
    days = np.array([day or _shifted_day(text) for day, text in zip(read, distinct, strict=True)], int)[codes]
    return np.where(days > 0, days + np.array([time for _, time in parts]), np.nan)


def _shifted_day(text: str) -> int:
    """De-identified dates may lie beyond any that counts can have."""
    try:
        return date.fromisoformat(text).toordinal() if re.fullmatch(r"2[2-8]\d\d-\d\d-\d\d", text) else 0
    except ValueError:
        return 0


def _day_and_time(text: str) -> tuple[str, float]:
    if serial := _SERIAL.fullmatch(text):
        return serial[1], float(f"0.{serial[2]}")
    if len(text) > 60 or not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour = int(clock[1]) % 12 + 12 * (clock[3].lower() == "p") if clock[3] else int(clock[1])
    return text[: clock.start()], min((60 * hour + int(clock[2])) / 1440, 1439 / 1440)


def _in_zone(text: str, zone: ZoneInfo) -> str:
    try:
        return f"{datetime.fromisoformat(text).astimezone(zone):%Y-%m-%d %H:%M}" if _ZONE.search(text) else text
    except (ValueError, OverflowError):
        return text
