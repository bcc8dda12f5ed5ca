"""A table of capacities by site: a column for each kind of bed, a row for each level, or a column for each site."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import isnan
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from aced.batch.names import site_finder
from aced.errors import InputError, validating
from aced.phrases import quote
from aced.reading.cells.numerals import is_missing, is_number
from aced.reading.meaning.sites import Site
from aced.reading.plain import parse_dates, parse_numbers, read_table
from aced.reading.spelling import words
from aced.reading.vocabulary import understand
from aced.series import BEDS, LABELS
from aced.workflow import USUAL_NAME, Capacity

_CAPACITY = re.compile(r"\b(capacit\w*|kapazit\w*|cap|limit|threshold|staffed|open)\b")
_LEVEL_NAME = re.compile(r"\b(normal|usual|baseline|core|funded|licensed|surge|crisis|escalation|emergency|max\w*)\b")
_NAME_HEADER = re.compile(r"(capacity |level )?(level|name|label|tier)")
_START_HEADER = re.compile(r"((valid|effective) )?(from|start|starts|since|date|effective)( date| on)?")
_NUMBER_HEADER = re.compile(r"value|number|count|n|total")
_FORM = 'Give it a column of sites, and one for each kind of bed: "site,icu,ward,ventilator,hospital".'


@dataclass(frozen=True)
class CapacityFile:
    capacities: dict[Site, tuple[Capacity, ...]]
    notes: tuple[str, ...] = ()  # how the table was understood


class _Kind(NamedTuple):
    series: str
    name: str


class _Cell(NamedTuple):
    row: int
    site: str
    said: str  # the kind of bed, in the user's words
    beds: float  # NaN where the cell says something that is no figure, such as "tbc"
    name: str = ""
    start: date | None = None


def read_capacities(path: Path, sites: Sequence[Site]) -> CapacityFile:
    table, place, find = read_table(path), path.name, site_finder(sites)
    matches = table.map(lambda text: find(text) is not None).sum()
    across = [header for header in table.columns if find(header)]
    if across and (kinds := _kind_column(table)):
        cells = list(_sites_across(table, kinds, across, place))
    elif matches.any():
        cells = list(_sites_down(table, str(matches.idxmax()), place))
    else:
        raise InputError(f"{place}: names none of the data's sites, such as {quote([sites[0].label])}. {_FORM}")

    kind_of = _kinds(cells)
    beds: dict[Site, dict[_Kind, dict[date | None, int]]] = {}
    for cell in cells:
        if (site := find(cell.site)) and (kind := kind_of.get(cell.said)) and not isnan(cell.beds):
            if cell.beds < 0 or not cell.beds.is_integer():
                raise InputError(f"{place}, row {cell.row}: {cell.beds:g} is no number of beds. Give a whole number.")
            by_start = beds.setdefault(site, {}).setdefault(kind._replace(name=cell.name or kind.name), {})
            if by_start.setdefault(cell.start, int(cell.beds)) != cell.beds:
                raise InputError(
                    f"{place}, row {cell.row}: {quote([cell.site])} has a second figure for {quote([cell.said])}. "
                    'Keep one, or tell them apart in a column "level" or "from".'
                )
    if not beds:
        raise InputError(f"{place}: holds no number of beds for any of the data's sites. {_FORM}")
    capacities = {site: tuple(_level(*each, site, place) for each in found.items()) for site, found in beds.items()}
    return CapacityFile(capacities, tuple(_notes(cells, kind_of, find, place)))


def _kind(text: str) -> _Kind | None:
    """What a header such as "ICU surge capacity" stands for. Free, occupied and children's beds are no capacity."""
    said = words(text)
    rest = " ".join(_LEVEL_NAME.sub("", _CAPACITY.sub("", said)).split())
    meaning = understand(rest if rest not in ("", "total", "all") else "beds" if said else "")
    if meaning.ideas & {"subset", "current"}:
        return None
    series = max(meaning.scores, key=meaning.scores.__getitem__, default="")
    return _Kind(series, " ".join(_LEVEL_NAME.findall(said)) or USUAL_NAME) if series in BEDS else None


def _kinds(cells: Sequence[_Cell]) -> dict[str, _Kind]:
    """Two headers for the same beds in one row are two levels, each named by its header."""
    kinds = {said: kind for said in dict.fromkeys(cell.said for cell in cells) if (kind := _kind(said))}
    uses = Counter((cell.row, cell.site, kinds.get(cell.said)) for cell in cells)
    shared = {kind for (_, _, kind), count in uses.items() if count > 1}
    return {said: kind._replace(name=said[:60]) if kind in shared else kind for said, kind in kinds.items()}


def _is_plain_kind(text: str) -> bool:
    """Whether it names a kind of bed and nothing else, as "General Hospital" and "surge" do not."""
    said = " ".join(_LEVEL_NAME.sub("", _CAPACITY.sub("", words(text))).split())
    return bool(said) and _kind(text) is not None and not understand(said).unknown and not said.endswith(" hospital")


def _kind_column(table: pd.DataFrame) -> str | None:
    """The column whose cells name kinds of bed."""
    shares = table.map(_is_plain_kind).mean()
    return str(shares.idxmax()) if len(shares) and shares.max() >= 0.5 else None


def _sites_across(table: pd.DataFrame, kinds: str, sites: list[str], place: str) -> Iterator[_Cell]:
    for site in dict.fromkeys([*_number_columns(table), *sites]):
        for row, beds in _by_row(parse_numbers(table[site], place), table[site]):
            yield _Cell(row, site, table[kinds][row], float(beds))


def _sites_down(table: pd.DataFrame, site_column: str, place: str) -> Iterator[_Cell]:
    rest = table.drop(columns=site_column)
    start = next((h for h in rest if _START_HEADER.fullmatch(words(str(h)))), None)
    numbers = _number_columns(rest.drop(columns=[start] if start else []))
    # A column that is plainly named for beds is one of numbers, whatever stands in it.
    numbers += [
        h for h in rest.columns if h not in numbers and _is_plain_kind(h) and words(h) not in ("hospital", "ward")
    ]
    # Where the headers name kinds of bed, a column with cells such as "General" is about something else.
    is_wide = any((kind := _kind(header)) and kind.series != "hospital" for header in numbers)
    kinds = None if is_wide else _kind_column(rest)
    dated = table[start][~table[start].map(is_missing)] if start else pd.Series([])
    starts = parse_dates(dated, place).dt.date.to_dict() if len(dated) else {}
    # Beside the sites' codes, a column "name" is more likely to hold their names than those of levels.
    named = [header for header in rest.columns if _NAME_HEADER.fullmatch(words(header)) and header != kinds]
    name = next((h for h in named if words(h) != "name" or table.groupby(site_column)[h].nunique().max() > 1), None)
    for header in numbers:
        if kinds and not (_NUMBER_HEADER.fullmatch(words(header)) or _kind(header)):
            continue
        level_in_header = " ".join(_LEVEL_NAME.findall(words(header))) if kinds else ""
        cells = parse_numbers(table[header], place) if kinds or _kind(header) else pd.Series(0.0, table.index)
        for row, beds in _by_row(cells, table[header]):
            capacity = level_in_header or (table[name][row] if name else "")
            said = table[kinds][row] if kinds else header
            yield _Cell(row, table[site_column][row], said, float(beds), capacity, starts.get(row))


def _by_row(numbers: pd.Series, texts: pd.Series) -> Iterator[tuple[int, float]]:
    filled = numbers[texts != ""]
    return zip(filled.index.tolist(), filled.tolist(), strict=True)


def _number_columns(table: pd.DataFrame) -> list[str]:
    """Also those with a mistyped number, such as "12 beds", so that it is refused and not passed over."""
    return [header for header in table.columns if any(is_number(t) or t[:1].isdecimal() for t in table[header])]


def _level(kind: _Kind, by_start: dict[date | None, int], site: Site, place: str) -> Capacity:
    """The earliest figure holds until the next begins."""
    first, *later = sorted(by_start, key=lambda start: start or date.min)
    steps = [{"start": start, "beds": by_start[start]} for start in later]
    with validating(f"{place}, {site.label}"):
        return Capacity.model_validate(kind._asdict() | {"beds": by_start[first], "steps": steps})


def _notes(
    cells: Sequence[_Cell], kind_of: dict[str, _Kind], find: Callable[[str], Site | None], place: str
) -> Iterator[str]:
    yield f"{place}: read " + ", ".join(f"“{said}” as {LABELS[kind.series]}" for said, kind in kind_of.items()) + "."
    if unused := dict.fromkeys(cell.said for cell in cells if cell.said not in kind_of):
        yield f"{place}: not read as a capacity, and so not used: {quote(unused)}."
    for cell in cells:
        if isnan(cell.beds) and cell.said in kind_of and find(cell.site):
            yield f"{place}, row {cell.row}: {quote([cell.site])} has no figure for {quote([cell.said])}."
    if strangers := dict.fromkeys(cell.site for cell in cells if find(cell.site) is None):
        yield f"{place}: not among the data's sites, and so not used: {quote(strangers)}."
