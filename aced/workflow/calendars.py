"""Which calendar the sites are forecast by."""

from collections.abc import Iterable
from dataclasses import replace

from aced.counts.counts import Counts
from aced.counts.places import season_of
from aced.notice import Notice
from aced.series import Season


def calendar_of(counts: Counts) -> Notice:
    """A season that the user chose without a country is no assumption."""
    is_assumed = not counts.country and counts.reading.season is None
    values = {"country": counts.country, "season": counts.season, "is_judged": counts.country_is_judged}
    return Notice("calendar_assumed" if is_assumed else "calendar", values=values)


def calendars_of(sites: Iterable[Counts]) -> list[tuple[Notice, list[str]]]:
    """Each calendar once, with the names of its sites."""
    found: list[tuple[Notice, list[str]]] = []
    for counts in sites:
        calendar = calendar_of(counts)
        if (names := next((names for each, names in found if each == calendar), None)) is None:
            found.append((calendar, names := []))
        names.append(counts.site)
    return found


def lacks_a_country(counts: Counts) -> bool:
    """Whether the user should be asked. One who would rather not say has answered."""
    return not counts.country and counts.reading.country is None and not counts.synthetic


def in_country(counts: Counts, country: str, season: Season | None = None) -> Counts:
    """Without a `season`, that of the country. An empty country is remembered as the user's answer too."""
    reading = counts.reading.changed(country=country, season=season)
    country = reading.country or ""
    return replace(
        counts, reading=reading, country=country, country_is_judged=False, season=season or season_of(country)
    )
