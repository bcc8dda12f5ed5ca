"""Which calendar was used, in words."""

from collections.abc import Iterable

from aced.counts.counts import Counts
from aced.counts.places import name_of
from aced.phrases import plural, quote
from aced.workflow import Notice, calendar_of, calendars_of

ON_A_PAGE = "Choose the country on the Data page."
WITH_A_FLAG = "Give the country with --country when the data are read."
_WINTERS = {"north": "northern winter", "south": "southern winter", "none": "no winter season"}


def calendar_name(calendar: Notice) -> str:
    """Such as "Australia (southern winter)"."""
    country, winter = calendar.values["country"], _WINTERS[calendar.values["season"]]
    if calendar.code == "calendar_assumed":
        return f"a {winter} is assumed"
    return f"{name_of(country)} ({winter})" if country else winter


def describe_calendar(counts: Counts, cure: str = ON_A_PAGE) -> str:
    return f"Calendar: {_told(calendar_of(counts), cure)}"


def describe_calendars(sites: Iterable[Counts], cure: str) -> list[str]:
    """A sentence for each calendar that any of them has."""
    found = calendars_of(sites)
    whose = [f" of {quote(names) if len(names) <= 3 else plural(len(names), 'site')}" for _, names in found]
    return [
        f"Calendar{of if len(found) > 1 else ''}: {_told(calendar, cure)}"
        for (calendar, _), of in zip(found, whose, strict=True)
    ]


def _told(calendar: Notice, cure: str) -> str:
    name = calendar_name(calendar)
    if calendar.code == "calendar_assumed":
        return f"{name}, with no holidays but Christmas and New Year. {cure}"
    return f"{name}, judged by the site's name." if calendar.values["is_judged"] else f"{name}."
