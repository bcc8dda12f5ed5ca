"""A name mistyped on a row or two, which would otherwise be a site or group of its own and a gap in the real one."""

import difflib
import re

import numpy as np

from aced.reading.meaning.keys import combined
from aced.reading.rows.table import Column
from aced.reading.spelling import key

_MOST_SLIPS = 50
_FEWEST_ROWS = 10  # of the site that was meant, for each row of the slip


def without_slips(sites: Column, days: np.ndarray, other_keys: list[np.ndarray]) -> tuple[Column, dict[str, str]]:
    """A rare name is a slip only if it is like a common one, and its rows fill gaps in that one's."""
    rows = np.bincount(sites.codes)
    rare = np.flatnonzero(rows * _FEWEST_ROWS <= rows.max()).tolist()
    if not 0 < len(rare) <= _MOST_SLIPS:
        return sites, {}
    cells, meant, slips = combined(days, *other_keys), np.arange(len(rows)), {}
    for code in rare:
        text, own = sites.texts[code], sites.codes == code
        common = {
            key(name): other
            for other, name in enumerate(sites.texts)
            if rows[other] >= _FEWEST_ROWS * rows[code] and re.findall(r"\d", name) == re.findall(r"\d", text)
        }
        fitting = [
            other
            for other in map(common.__getitem__, difflib.get_close_matches(key(text), list(common), cutoff=0.74))
            if not np.isin(cells[own], cells[sites.codes == other]).any()
            and days[sites.codes == other].min() - 7 <= days[own].min()
            and days[own].max() <= days[sites.codes == other].max() + 7
        ]
        if len(fitting) == 1:
            meant[code], slips[text] = fitting[0], sites.texts[fitting[0]]
    return Column.of(sites.name, meant[sites.codes], sites.texts) if slips else sites, slips
