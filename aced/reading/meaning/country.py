"""The country that the sites' names make plain. A name that could be in two countries decides nothing by itself."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from aced.counts import places
from aced.reading.publishers import named_sites
from aced.reading.spelling import key, words

FEWEST_DOUBTFUL = 3  # sites, for codes such as WA to tell a country
SHARE_OF_DOUBTFUL = 0.8  # since many codes of US states are also those of countries
FEWEST_FIPS_CODES = 10  # fewer may be hospitals that are numbered
_NHS = re.compile(r"\bnhs (foundation )?trust\b|\bnhs ?ft\b")


class Clue(NamedTuple):
    plain: str  # the country that a site's names tell, if any
    possible: frozenset[str]  # all that they could be in, without regions


@cache
def _known() -> tuple[dict[str, str], dict[str, set[str]]]:
    """By a name's key: the country that it tells, and every country that has such a place."""
    named, doubtful = places.place_names()
    states = named_sites("us_states").names
    states = {code: name for code, name in states.items() if code in places.FIPS_CODES}
    pairs = [*named.items(), *((name, "US") for name in (*states.values(), "USA", "US"))]
    possible = defaultdict(set)
    for name, country in pairs:
        possible[key(name)].add(country[:2])
    plain = {key(name): country for name, country in reversed(pairs) if len(possible[key(name)]) == 1}
    for country, names in (*doubtful.items(), ("US", states.keys() - {"USA", "US"})):
        for name in names:
            possible[key(name)].add(country)
            plain.pop(key(name), None)
    return plain, dict(possible)


def _clue(names: Iterable[str]) -> Clue:
    """From all that a file calls one site. Hospital "Jordan" of the state "Utah" is in the US."""
    plain, possible = _known()
    told, could_be = set(), set()
    for name in names:
        told |= {"GB"} if _NHS.search(words(name)) else {plain.get(key(name), "")} - {""}
        could_be |= possible.get(key(name), set())
    wholes = {country[:2] for country in told}
    return Clue(max(told, key=len) if len(wholes) == 1 else "", frozenset(could_be | wholes))


class SiteCountries:
    """`names` has, for each of a file's sites that is no total, its name, its code and its regions."""

    def __init__(self, names: Sequence[Sequence[str]]) -> None:
        self._names = names

    @cached_property
    def _clues(self) -> list[Clue]:
        return [_clue(names) for names in self._names]

    @cached_property
    def _are_places(self) -> bool:
        """One hospital among many may be named after anywhere."""
        return 2 * sum(bool(clue.possible) for clue in self._clues) > len(self._clues)

    @cached_property
    def shared(self) -> str:
        """The country of most of the sites, if they have one."""
        votes = Counter(country for clue in self._clues for country in clue.possible).most_common(2)
        if votes and (len(votes) == 1 or votes[0][1] > votes[1][1]):
            (country, sites), total = votes[0], len(self._clues)
            if 2 * sites > total and any(clue.plain[:2] == country for clue in self._clues):
                return country
            if sites >= max(FEWEST_DOUBTFUL, SHARE_OF_DOUBTFUL * total):
                return country
        numbers = {key(names[0]) for names in self._names if names[0].isdecimal()}
        are_fips = numbers <= {key(code) for code in places.FIPS_CODES.values()}
        return "US" if are_fips and len(numbers) >= max(FEWEST_FIPS_CODES, len(self._names) / 2) else ""

    def of(self, chosen: Sequence[Sequence[str]]) -> str:
        """Of these sites added up. Empty unless they are all in one country."""
        found = {self._of_one(_clue(names)) for names in chosen}
        wholes = {country[:2] for country in found}
        return found.pop() if len(found) == 1 else wholes.pop() if len(wholes) == 1 else ""

    def _of_one(self, clue: Clue) -> str:
        if clue.plain and self._are_places:
            return clue.plain
        return self.shared
