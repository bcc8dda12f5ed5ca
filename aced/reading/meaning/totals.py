"""Which rows are totals of other rows, so that nobody is counted twice."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from aced.reading.meaning.keys import combined, is_sex_or_age
from aced.reading.rows.table import Column
from aced.reading.spelling import key, says_total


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


def find_breakdown(column: Column, sums: Sums) -> Breakdown:
    categories, sizes = np.arange(len(column.texts)), sums.sizes()
    named = [code for code, text in enumerate(column.texts) if says_total(text) or not text]
    named = [
        code
        for code in named
        if column.texts[code] or _covers(sums.of(categories[[code]]), sums.of(categories[categories != code]))
    ]
    total = max(named, key=lambda code: sizes[code], default=None)
    if total is None and np.count_nonzero(sizes) > 2:
        largest = int(sizes.argmax())
        total = largest if is_sum(sums.of(categories[[largest]]), sums.of(np.delete(categories, largest))) else None
    parts = [text for code, text in enumerate(column.texts) if code != total]
    return Breakdown(column, total, is_sex_or_age(column) and not _ages_overlap(parts))


def _ages_overlap(groups: list[str]) -> bool:
    spans = []
    for text in groups:
        ages = [int(age) for age in re.findall(r"\d{1,3}", text)]
        if len(ages) == 2:
            spans.append((ages[0], ages[1]))
        elif len(ages) == 1 and re.search(r"[+>≥]|over|plus|older", text):
            spans.append((ages[0], 200))
        elif len(ages) == 1 and re.search(r"[<≤]|under", text):
            spans.append((0, ages[0]))
    spans.sort()
    return any(later[0] < earlier[1] for earlier, later in pairwise(spans))


@dataclass(frozen=True)
class SiteTotals:
    grand: int | None  # the site that is all of them
    contains: dict[int, set[int]]  # for each total, the sites known to be in it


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
    contains |= {site: set() for site, name in enumerate(names) if says_total(name) and site not in contains}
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
    if is_grand or (says_total(names[largest]) and _covers(whole, sums.of(finest))):
        return SiteTotals(largest, contains | {largest: set(others.tolist())})
    return SiteTotals(None, contains)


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
