"""Which rows are totals of other rows, so that nobody is counted twice."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from aced.reading.meaning.keys import combined, is_sex_or_age, names_versions
from aced.reading.meaning.patients import age_span
from aced.reading.rows.table import Column
from aced.reading.spelling import key, only_says_total, says_total

_MOST_SITES_TRIED = 300


@dataclass(frozen=True)
class Sums:
    """Some columns' numbers, to be added up over any set of one column's values and compared."""

    codes: np.ndarray  # each row's value in that column
    cells: np.ndarray  # each row's date and other keys, as one code
    numbers: list[np.ndarray]  # NaN as 0

    def of(self, members: np.ndarray) -> np.ndarray:
        rows, size = np.isin(self.codes, members), int(self.cells.max()) + 1
        return np.concatenate(
            [np.bincount(self.cells[rows], numbers[rows], size) for numbers in self.numbers] or [np.zeros(0, int)]
        )

    def sizes(self) -> np.ndarray:
        return np.bincount(self.codes, sum(self.numbers, np.zeros(len(self.codes))))


def is_sum(whole: np.ndarray, parts: np.ndarray) -> bool:
    """A total may exceed its parts a little. Chance would put it under them as often as over."""
    both = (whole > 0) & (parts > 0)
    if both.sum() < 10:
        return False
    whole, parts = whole[both], parts[both]
    close = (whole >= 0.995 * parts) & (whole <= 1.12 * parts + 2)
    return bool(close.mean() >= 0.9 and whole.sum() <= 1.1 * parts.sum())


def _covers(whole: np.ndarray, parts: np.ndarray) -> bool:
    reported = whole > 0
    return bool(reported.any() and (whole >= 0.97 * parts)[reported].mean() >= 0.9)


@dataclass(frozen=True)
class Breakdown:
    column: Column
    total: int | None  # the value that stands for everyone
    can_add: bool  # whether the other values are known to hold each patient once
    are_versions: bool  # of one count, such as raw and adjusted, which are never added


def find_breakdown(column: Column, sums: Sums) -> Breakdown:
    categories, sizes = np.arange(len(column.texts)), sums.sizes()
    named = [code for code, text in enumerate(column.texts) if says_total(text) or not text]
    named = [
        code
        for code in named
        if column.texts[code] or _covers(sums.of(categories[[code]]), sums.of(categories[categories != code]))
    ]
    total = max(named, key=lambda code: sizes[code]) if named else sum_among(sums, categories)
    parts = [text for code, text in enumerate(column.texts) if code != total]
    can_add = is_sex_or_age(column) and not _ages_overlap(parts)
    are_versions = not is_sex_or_age(column) and (names_versions(column) or _agree(sums, np.argsort(-sizes)[:2]))
    return Breakdown(column, None if are_versions and not named else total, can_add, are_versions)


def sum_among(sums: Sums, values: np.ndarray) -> int | None:
    """The one of these values whose numbers are the sum of the others'."""
    sizes = sums.sizes()[values]
    if np.count_nonzero(sizes) <= 2:
        return None
    largest = int(sizes.argmax())
    return int(values[largest]) if is_sum(sums.of(values[[largest]]), sums.of(np.delete(values, largest))) else None


def _agree(sums: Sums, pair: np.ndarray) -> bool:
    """Different patients are not the same in number day after day."""
    one, other = (sums.of(pair[[which]]) for which in (0, -1))
    both = (one >= 5) & (other >= 5)
    return len(pair) == 2 and both.sum() >= 10 and bool((one == other)[both].mean() > 0.6)


def _ages_overlap(groups: list[str]) -> bool:
    spans = sorted(span for text in groups if re.search(r"\d", text) and (span := age_span(text)))
    return any(later[0] < earlier[1] for earlier, later in pairwise(spans))


@dataclass(frozen=True)
class SiteTotals:
    grand: int | None  # the site that is all of them
    contains: dict[int, set[int]]  # for each total, the sites known to be in it


def known_site_totals(names: list[str], totals: tuple[str, ...]) -> SiteTotals:
    """As their publisher lists them, the total of all first."""
    contains: dict[int, set[int]] = {site: set() for site, name in enumerate(names) if key(name) in map(key, totals)}
    grand = next((site for site in contains if key(names[site]) == key(totals[0])), None)
    return SiteTotals(grand, contains | ({} if grand is None else {grand: set(range(len(names))) - {grand}}))


def find_site_totals(names: list[str], attributes: list[list[str]], sums: Sums) -> SiteTotals:
    """`attributes` holds, for each other column about the sites, each site's value: its code, region or kind."""
    sites, sizes = np.arange(len(names)), sums.sizes()
    contains: dict[int, set[int]] = {}
    groups = []
    for values in attributes:
        members: dict[str, list[int]] = {}
        for site, value in enumerate(values):
            members.setdefault(key(value), []).append(site)
        # A region's own row stands among the hospitals that name it as theirs.
        for site, name in enumerate(names):
            inside = np.array([member for member in members.get(key(name), []) if member != site])
            if len(inside) and name and sizes[site] >= 0.9 * sizes[inside].sum():
                contains[site] = set(inside.tolist())
        groups += [np.array(group) for group in members.values()] if len(members) <= 6 else []
    if attributes:  # levels also show in which of the columns are left blank
        blanks = combined(*(np.array([not value for value in values], int) for values in attributes))
        kinds = [np.flatnonzero(blanks == kind) for kind in range(min(int(blanks.max()) + 1, 6))]
        groups += kinds
        for kind in kinds:
            if len(kinds) > 1 and sum(site in contains for site in kind.tolist()) > len(kind) / 2:
                contains |= {site: contains.get(site, set()) for site in kind.tolist()}
    contains |= _coarser_levels(groups, sizes, sums, contains)
    for site in (site for site, name in enumerate(names) if says_total(name) and site not in contains):
        # "TotalCare" may be a hospital, so such a name needs the numbers on its side.
        if (parts := _parts_of(site, sums)) or only_says_total(names[site]):
            contains[site] = parts
    largest = int(sizes.argmax())
    others = np.delete(sites, largest)
    whole, finest = sums.of(sites[[largest]]), np.array([site for site in others.tolist() if site not in contains], int)
    layers = [np.setdiff1d(group, largest) for group in (finest, *groups)]
    layers = [layer for layer in layers if np.count_nonzero(sizes[layer]) > 1]
    layers = [layer for layer in layers if sizes[layer].sum() > 0.5 * sizes[largest] and is_sum(whole, sums.of(layer))]
    is_grand = bool(layers) and _covers(whole, sums.of(finest))
    if layers and not is_grand:
        contains[largest] = set(layers[0].tolist())
    if not is_grand and len(others) > 5:  # regions and their hospitals, with nothing to tell which is which
        is_grand = any(is_sum(whole, sums.of(others) / depth) for depth in (2, 3))
    if is_grand or (only_says_total(names[largest]) and _covers(whole, sums.of(finest))):
        return SiteTotals(largest, contains | {largest: set(others.tolist())})
    return SiteTotals(None, contains)


def _parts_of(total: int, sums: Sums) -> set[int]:
    """The sites that add up to this one, found by least squares; none if no set of them does."""
    sites, cells = int(sums.codes.max()) + 1, int(sums.cells.max()) + 1
    if not sums.numbers or sites > _MOST_SITES_TRIED or sites * cells > 5 * 10**6:
        return set()
    places = sums.cells * sites + sums.codes
    matrix = np.vstack([np.bincount(places, numbers, sites * cells).reshape(cells, sites) for numbers in sums.numbers])
    others = np.delete(np.arange(sites), total)
    weights = np.linalg.lstsq(matrix[:, others], matrix[:, total])[0]
    whole, parts = matrix[:, total], matrix[:, others[weights > 0.5]].sum(axis=1)
    return set(others[weights > 0.5].tolist()) if is_sum(whole, parts) else set()


def _coarser_levels(
    groups: list[np.ndarray], sizes: np.ndarray, sums: Sums, known: dict[int, set[int]]
) -> dict[int, set[int]]:
    """Two sets of sites that add up alike are the same patients, by region and by hospital."""
    totals: dict[int, set[int]] = {}
    for coarse in groups:
        for fine in groups:
            alike = 0.99 * sizes[fine].sum() <= sizes[coarse].sum() <= 1.1 * sizes[fine].sum()
            apart = len(coarse) < len(fine) and not np.isin(coarse, fine).any()
            if alike and apart and is_sum(sums.of(coarse), sums.of(fine)):
                totals |= {site: known.get(site, set()) for site in coarse.tolist()}
    return totals
