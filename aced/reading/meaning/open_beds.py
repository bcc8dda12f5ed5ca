"""The beds that were open, and the share of hospitals that reported."""

import re

import numpy as np

from aced.counts import evidence
from aced.counts.findings import ColumnNote
from aced.reading.meaning.choice import COUNTS, Choice, unchosen
from aced.reading.meaning.columns import named_columns
from aced.reading.meaning.groups import Group
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.tally import Tallies
from aced.reading.publishers import Publisher
from aced.reading.spelling import key, words
from aced.reading.vocabulary import understand
from aced.series import OPEN_COLUMNS, PARTS_OF_BEDS

_OPEN = re.compile(r"\b(open|capacity|kapazitat|capacite|ouverts)\b")
_REPORTING = re.compile(r"(share|percent(age)?|pct|proportion)( of)?( (hospitals|sites|facilities))? reporting")
_CENSUS_IN = {"beds_open": ("hospital", "ward"), "icu_beds_open": ("icu",)}


def read_open_beds(
    group: Group, every: list[Measure], chosen: dict[str, Choice], tallies: Tallies, publisher: Publisher | None
) -> tuple[dict[str, np.ndarray], list[ColumnNote]]:
    found = named_columns(OPEN_COLUMNS, group, every, tallies, publisher)
    for measure in [] if group.columns else unchosen(list(group.measures), chosen | found):
        name = _named_for(measure.name)
        if not name or name in found or not (group.has_open_beds or name == "reporting"):
            continue
        if key(measure.name) == key(name) or _holds_its_patients(measure, name, chosen, tallies):
            found[name] = Choice((measure,), f"By its name, it counts {COUNTS[name]}.", False)
    columns, notes = {}, []
    for name in (name for name in OPEN_COLUMNS if name in found):
        values = found[name].values(tallies.values)
        is_possible = values >= 0 if name in PARTS_OF_BEDS else values > 0  # no hospital that reports has no beds
        values = np.where(is_possible, values, np.nan)
        if name == "reporting":
            values = _as_share(values / len(tallies.selection.codes[found[name].measures[0].within]))
        if not np.isnan(values).all():
            columns[name] = values
            notes.append(ColumnNote(series=name, header=found[name].header, why=found[name].why))
    return columns, notes


def _named_for(header: str) -> str:
    said = words(header)
    if (name := said.replace(" ", "_")) in PARTS_OF_BEDS:
        return name
    if said == "reporting" or _REPORTING.fullmatch(said):
        return "reporting"
    if not _OPEN.search(said):
        return ""
    rest = understand(_OPEN.sub("", said).strip() + " beds")
    if rest.unknown or not rest.ideas <= {"beds", "icu", "hospital", "total", "filler"}:
        return ""
    return "icu_beds_open" if "icu" in rest.ideas else "beds_open"


def _holds_its_patients(measure: Measure, name: str, chosen: dict[str, Choice], tallies: Tallies) -> bool:
    """Some call the free beds open."""
    census = [chosen[series].values(tallies.values) for series in _CENSUS_IN.get(name, ()) if series in chosen]
    return name == "reporting" or bool(census and evidence.ratio(census[0], tallies.values(measure)) < 1.1)


def _as_share(values: np.ndarray) -> np.ndarray:
    """The CDC has written both 0.88 and 88."""
    shares = np.where(values > 1.5, values / 100, values)
    return np.where(shares <= 1, shares, np.nan)
