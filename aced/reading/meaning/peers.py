"""The admissions of a group at every site of the files, by week, for one site's forecast to learn from."""

import numpy as np
import pandas as pd

from aced.counts import evidence
from aced.errors import InputError
from aced.reading.cells.dates import as_index
from aced.reading.meaning.choice import Choice
from aced.reading.meaning.keys import combined
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.periods import Reported
from aced.reading.meaning.tally import Tallies

MOST_PEERS = 100  # the largest; more would tell little, and every project of a batch holds them
_MOST_DAYS = 3700


def weekly_admissions(choice: Choice, reported: Reported, tallies: Tallies, week_ends_on: int) -> pd.DataFrame:
    """A column for each site that is no total, under its code in the table. A week that lacks a day is missing."""
    within = choice.measures[0].within
    last = int(within.table.days.max()) + 7
    last -= (last - reported.days_moved - 1 - week_ends_on) % 7
    weeks = min((last - int(within.table.days.min())) // 7 + 1, _MOST_DAYS // 7)
    days = range(last + 1 - 7 * weeks, last + 1)
    try:
        matrix = np.sum([_by_site(measure, tallies, days) for measure in choice.measures], axis=0)
    except InputError:  # another site's rows need a choice that this one's did not
        return pd.DataFrame()
    if reported.note.cumulative:
        matrix = np.array([evidence.from_running_total(row) for row in matrix])
    by_week = np.where(matrix < 0, np.nan, matrix).reshape(len(matrix), weeks, 7)
    totals = by_week[:, :, -1] if reported.covers_week else by_week.sum(axis=2)
    sizes = np.nansum(totals, axis=1)
    sites = [site for site in np.argsort(-sizes).tolist() if sizes[site] and site not in within.totals.contains]
    sites = sorted(sites[: MOST_PEERS + 1])
    index = as_index(np.array(days[6::7]) - reported.days_moved)
    return pd.DataFrame(totals[sites].T, index, sites).dropna(how="all")


def _by_site(measure: Measure, tallies: Tallies, days: range) -> np.ndarray:
    within, table = measure.within, measure.within.table
    shape = (len(within.sites.texts), len(days))
    rows = np.flatnonzero((within.categories.codes == measure.category) & (table.days >= days.start))
    rows = tallies.own_rows(measure, rows)[0]
    if not len(rows) or shape[0] * shape[1] > 3 * 10**7:
        raise InputError("Too many sites and days.")
    cells = within.sites.codes[rows].astype(int) * len(days) + table.days[rows] - days.start
    parts = combined(cells, *(column.codes[rows] for column in within.keys.breakdowns))
    once = len(rows) - 1 - np.unique(parts[::-1], return_index=True)[1]  # of a repeated row, the later
    numbers = within.parsed(measure.column)[0][measure.column.codes[rows[once]]]
    sums, present = (np.bincount(cells[once], weights, shape[0] * shape[1]) for weights in (numbers, None))
    return np.where(present > 0, sums, np.nan).reshape(shape)
