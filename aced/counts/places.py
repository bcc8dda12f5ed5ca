"""Facts on countries: their names, their winters and their money. A country goes by its two-letter ISO 3166 code.

A code may name a region too, as GB-SCT does. That bears only on public holidays.
"""

import difflib
import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from aced.phrases import quote
from aced.series import Season

_US_STATES = (
    "AL01 AK02 AZ04 AR05 CA06 CO08 CT09 DE10 DC11 FL12 GA13 HI15 ID16 IL17 IN18 IA19 KS20 KY21 LA22 ME23 MD24 MA25 "
    "MI26 MN27 MS28 MO29 MT30 NE31 NV32 NH33 NJ34 NM35 NY36 NC37 ND38 OH39 OK40 OR41 PA42 RI44 SC45 SD46 TN47 TX48 "
    "UT49 VT50 VA51 WA53 WV54 WI55 WY56 PR72"
)
FIPS_CODES = {state[:2]: state[2:] for state in _US_STATES.split()} | {"USA": "US", "US": "US"}
NATIONS = {"GB-ENG": "England", "GB-SCT": "Scotland", "GB-WLS": "Wales", "GB-NIR": "Northern Ireland"}


class Currency(NamedTuple):
    sign: str
    per_pound: float


POUND = Currency("£", 1)


@cache
def _facts() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _about(country: str) -> dict[str, Any]:
    return _facts()["countries"].get(country_code(country), {})


def _spelling(name: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.replace("&", "and").casefold())))


@cache
def _codes() -> dict[str, str]:
    """By the spelling of every code and name."""
    named = {code: (code, each["name"], *each["also"]) for code, each in _facts()["countries"].items()}
    codes = {_spelling(name): code for code, names in named.items() for name in names}
    return codes | {_spelling(name): code for code, name in NATIONS.items()}


def country_code(country: str) -> str:
    """Without any region, and as the shipped tables name it. Empty for no country."""
    return _codes().get(_spelling(country.partition("-")[0]), "")[:2]


def country_named(text: str) -> str:
    """The code for what a user wrote: a name, a code of two or three letters, or a code with a region."""
    if code := _codes().get(_spelling(text)):
        return code
    if re.fullmatch(r"[A-Za-z]{2,3}-\w{1,3}", text) and (code := country_code(text)):
        return f"{code}-{text.partition('-')[2].upper()}"
    close = difflib.get_close_matches(_spelling(text), _codes(), 1, 0.8) if len(text) > 3 else []
    cure = f"Did you mean {name_of(_codes()[close[0]])}?" if close else "Give its name or code, such as Chile or CL."
    raise ValueError(f"{quote([text])} is not a country that ACED knows. {cure}")


def name_of(country: str) -> str:
    name, region = _about(country).get("name", country), country.partition("-")[2]
    return NATIONS.get(country) or (f"{name}, {region}" if region else name)


def countries() -> list[str]:
    """All that can be chosen, in the order of their names."""
    return sorted([*_facts()["countries"], *NATIONS], key=lambda code: _spelling(name_of(code)))


def season_of(country: str) -> Season:
    """The tropics have none. Where the country is not known, the north's is assumed."""
    return _about(country).get("season", "north")


def currency_of(country: str) -> Currency:
    """The pound, where the country or its rate of exchange is not known."""
    return currencies().get(_about(country).get("currency", ""), POUND)


@cache
def currencies() -> dict[str, Currency]:
    return {code: Currency(**each) for code, each in _facts()["currencies"].items()}


def place_names() -> tuple[dict[str, str], dict[str, list[str]]]:
    """The country that each name of a country or region tells; and by country, the names that are doubtful."""
    facts = _facts()
    named = {code: [each["name"], *each["also"][1:]] for code, each in facts["countries"].items()}
    return (
        {name: code for table in (named, facts["regions"]) for code, names in table.items() for name in names},
        facts["doubtful"],
    )
