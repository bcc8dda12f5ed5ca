"""Which day a time with a zone falls on. Databases export a local midnight as the evening before, in UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from aced.errors import InputError
from aced.phrases import quote

_CLOCK = re.compile(
    r"(?<![\d+-])(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$", re.IGNORECASE
)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")
_DAY = 24 * 60
# A midnight in Europe, Africa or India, in minutes of the UTC day, with the other that a change of clocks gives.
_MIDNIGHTS = ({23 * 60}, {23 * 60, 0}, {22 * 60}, {22 * 60, 23 * 60}, {21 * 60, 22 * 60}, {18 * 60 + 30})
ZONE_CURE = "give your time zone."


def local_days(texts: Sequence[str], days: np.ndarray, zone: str | None) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """`days` are the dates as written. Gives the local days, and what was found and done."""
    clocks = {position: clock for position, text in enumerate(texts) if days[position] and (clock := _clock(text))}
    local = days.copy()
    if zone:
        there = zone_named(zone)
        for position, (minutes, offset) in clocks.items():
            if offset is not None:
                moment = datetime.fromordinal(days[position]).replace(tzinfo=UTC) + timedelta(minutes=minutes - offset)
                local[position] = moment.astimezone(there).toordinal()
        return local, []
    times, offsets = {time for time, _ in clocks.values()}, {offset for _, offset in clocks.values()}
    in_utc = offsets == {0} or (offsets == {None} and times == {23 * 60, 0})
    if not in_utc or not any(times):
        return days, []
    example = quote([texts[next(position for position, clock in clocks.items() if clock[0])]])
    if times in _MIDNIGHTS:
        local[[position for position, clock in clocks.items() if clock[0]]] += 1
        done = f"They were read as the day that begins then. If that is wrong, {ZONE_CURE}"
        return local, [(f"Times such as {example} look like local midnights written in UTC", done)]
    if len(times) <= 2 and all(time % 30 == 0 and time >= 11 * 60 for time in times) and times != {12 * 60}:
        done = f"Their dates were read as written. If they are your midnights, {ZONE_CURE}"
        return days, [(f"Times such as {example} are in UTC", done)]
    return days, []


def _clock(text: str) -> tuple[float, int | None] | None:
    """Minutes since midnight, and minutes ahead of UTC if it says."""
    if _UNIX_TIME.fullmatch(text):
        return int(text[:10]) / 60 % _DAY, 0
    if ":" not in text or not (match := _CLOCK.search(text)):
        return None
    hours, minutes, seconds, utc, sign, zone_hours, zone_minutes = match.groups()
    offset = (60 * int(zone_hours) + int(zone_minutes or 0)) * (1 if sign == "+" else -1) if sign else None
    return 60 * int(hours) + int(minutes) + int(seconds or 0) / 60, 0 if utc and not sign else offset


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{quote([name])} is not a time zone. Give one such as Europe/London, or UTC.") from None
