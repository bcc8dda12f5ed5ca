"""What the cells of a record mean: the kind of bed, the outcome, and the group of a diagnosis or an age."""

import re

from aced.reading.cells.numerals import is_missing
from aced.reading.records.columns import ICU, VENTILATOR
from aced.reading.records.times import is_moment
from aced.reading.spelling import words

NO_BED, WARD, IN_ICU, VENTILATED = -1, 0, 1, 2
ADULT_AGE = 18
_NO_BED = r"^(ed|er|a e|ae|home|discharged?)$|\bed\b|emergency( dep| room|$)|outpatient|notaufnahme|urgences|urgencias"
_NOT_ICU = r"\b(non|not|post) ?(icu|intensi|critical)|step ?down|intermediate"
_NOT_VENTILATED = r"\b(non|not|no|off|without) ?(a )?(invasive|vent|intub)"
_YES = r"1( 0)?|y|yes|true|t|x|ja|j|oui|si|sim"
_NO = r"0( 0)?|n|no|false|f|nein|nee|non|nao"
_DIED = (
    r"\b(died|dead|death|deceased|expired|rip|tod|verstorben|deces|decedee?|exitus|fallecid.|obito|overleden)\b|mortu"
)
_LIVED = r"alive|surviv|home|discharg|recover|transfer|entlass|domicil|alta"
_VIRUSES = {  # by name, or by ICD-10 code
    "covid": r"covid|sars ?cov|^u 07 ?[12]",
    "flu": r"(?<!para )\binfluenza\b|\bflu\b|grippe|\bgripe\b|^j (09|10|11)",
    "rsv": r"\b(rsv|vrs)\b|syncytial|^(j 12 ?1|j 20 ?5|j 21 ?0|b 97 ?4)\b",
}
_RULED_OUT = r"\b(non|not|no|neg|negative|ruled out|vaccin\w*)\b"


def stage_of(place: str) -> int:
    name = words(place)
    if re.search(VENTILATOR, name) and not re.search(_NOT_VENTILATED, name):
        return VENTILATED
    if re.search(ICU, name) and not re.search(_NOT_ICU, name):
        return IN_ICU
    return NO_BED if re.search(_NO_BED, name) else WARD


def is_yes(text: str) -> bool:
    """A flag, or a number of days above 0."""
    return bool(re.fullmatch(_YES, words(text)) or re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text[:20]))


def has_died(text: str, header: str) -> bool | None:
    """None if the cell does not say. A bare yes or no means something only under a header that asks."""
    name, asked = words(text), words(header)
    asks_death = bool(re.search(rf"{_DIED}|mortality|expire", asked))
    if re.fullmatch(f"{_YES}|{_NO}", name) and (asks_death or re.search("surviv|alive", asked)):
        return bool(re.fullmatch(_YES, name)) == asks_death
    if re.search(_DIED, name):
        return not re.search(r"\b(not|no)\b", name)
    if re.search(_LIVED, name):
        return bool(re.search(r"\b(not|non) ?surviv", name))
    return is_moment(text) if asks_death and (is_missing(text) or is_moment(text)) else None


def virus_of(diagnosis: str) -> str:
    name = words(diagnosis)
    named = (virus for virus, pattern in _VIRUSES.items() if re.search(pattern, name))
    return "" if re.search(_RULED_OUT, name) else next(named, "")


def age_group(age: str) -> str:
    """From years, or from a band such as 5-17 or 65+. A band that holds both children and adults has none."""
    name = words(age)
    years = [int(number) for number in re.findall(r"(?<![\d.,])\d{1,3}", age[:30])]
    if not years:
        return "children" if re.search(r"child|p(a?e)d|infant", name) else "adults" if "adult" in name else ""
    if re.search(r"month|week|day", name) or (re.search(r"<|under", age.lower()) and years[0] <= ADULT_AGE):
        return "children"
    return "children" if max(years) < ADULT_AGE else "adults" if min(years) >= ADULT_AGE else ""
