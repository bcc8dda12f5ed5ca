"""Whom a group's name stands for, and whether two groups can hold the same patient."""

import re
from dataclasses import dataclass

from aced.reading.spelling import key, says_total, words
from aced.reading.vocabulary import DISEASES, understand
from aced.series import EVERYONE, PLANNED, Disease

_OLDEST = 200
_ADULT = 18
_EVERYONE = re.compile(r"all( (patients|inpatients|causes?|conditions|diagnoses))?|everyone|whole hospital")
_CAUSES = {
    "emergency": re.compile(r"(emergenc(y|ies)|non ?elective|unplanned|urgent|notfall\w*)( (care|patients))?"),
    PLANNED: re.compile(r"(planned|electives?|scheduled|elektiv\w*|programme\w*)( (care|patients))?"),
}
_EVERY_VIRUS = re.compile(r"((all|any|total|acute|combined) )*(respiratory( (virus(es)?|infections?))?|viruses|s?ari)")
_CHILDREN = re.compile(r"\b(child(ren)?|pa?ed(s|iatrics?)?|kids|kinder|enfants|ninos)\b")
_ADULTS = re.compile(r"\b(adult\w*|erwachsene)\b")


@dataclass(frozen=True)
class Patients:
    causes: frozenset[str] = frozenset()  # why they are in hospital; empty for any reason
    ages: tuple[int, int] | None = None  # from, and up to
    rest: frozenset[str] = frozenset()  # further words that narrow them down, as in "influenza B"

    @property
    def virus(self) -> Disease | None:
        return next((virus for virus in ("flu", "covid", "rsv") if self.causes == {virus}), None)

    def overlaps(self, other: "Patients") -> bool:
        """Only where the names show it: groups that users name themselves are taken to be apart."""
        if self.causes and other.causes:
            same_cause = bool(self.causes & other.causes)
        else:
            same_cause = self.causes | other.causes <= {*DISEASES, *_CAUSES}
        same_age = not self.ages or not other.ages or (self.ages[0] < other.ages[1] and other.ages[0] < self.ages[1])
        return same_cause and same_age and (self.rest <= other.rest or other.rest <= self.rest)


def age_span(text: str) -> tuple[int, int] | None:
    ages = [int(age) for age in re.findall(r"\d{1,3}", re.sub(r"(?i)covid.?19|cov.?2|h\dn\d", "", text))]
    if len(ages) == 2:
        return ages[0], ages[1]
    if len(ages) == 1 and re.search(r"(?i)[+>≥]|over|plus|older", text):
        return ages[0], _OLDEST
    if len(ages) == 1 and re.search(r"(?i)[<≤]|under", text):
        return 0, ages[0]
    if _CHILDREN.search(words(text)):
        return 0, _ADULT
    return (_ADULT, _OLDEST) if _ADULTS.search(words(text)) else None


def patients_named(text: str) -> Patients:
    said, ages = words(text), age_span(text)
    if _EVERY_VIRUS.fullmatch(said):
        return Patients(DISEASES)
    name = understand(text)
    if viruses := name.ideas & DISEASES:
        kinds = {word for word in said.split() if word in ("a", "b")}
        return Patients(viruses, ages, frozenset() if ages else name.unknown | kinds)
    if _CAUSES["emergency"].fullmatch(said):
        return Patients(DISEASES | {"emergency"})
    if _CAUSES[PLANNED].fullmatch(said):
        return Patients(frozenset({PLANNED}))
    return Patients(ages=ages) if ages or says_total(text) else Patients(frozenset({said or text}))


def group_name(text: str) -> str:
    """The usual name of a group, however a file or a user spells it; else the text itself."""
    if _EVERYONE.fullmatch(words(text)):
        return EVERYONE
    patients = patients_named(text)
    if patients.virus and not patients.ages and not patients.rest:
        return patients.virus
    return next((cause for cause, pattern in _CAUSES.items() if pattern.fullmatch(words(text))), text)


def same_group(one: str, other: str) -> bool:
    return key(group_name(one)) == key(group_name(other))
