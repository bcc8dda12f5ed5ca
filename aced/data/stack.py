"""Sheets and files with the same columns become one table, with a column that says where each row came from."""

from dataclasses import replace

import numpy as np

from aced.data.reading import Reading
from aced.data.table import VALUE, Column, Table, constant, joined
from aced.data.vocabulary import series_named
from aced.data.words import key

ORIGIN = "sheet or file"


def stack(tables: list[Table], reading: Reading) -> list[Table]:
    groups: list[list[Table]] = []
    for table in tables:
        group = next((group for group in groups if _alike(group[0], table)), None)
        if group is None:
            groups.append([table])
        else:
            group.append(table)
    return [_with_sites_down(_stacked(group), [table.name for table in group], reading) for group in groups]


def _alike(one: Table, other: Table) -> bool:
    counted = [{key(column.name) for column in table.columns if column.holds_numbers} for table in (one, other)]
    labels = [{key(column.name) for column in table.columns if not column.holds_numbers} for table in (one, other)]
    if counted[0] == counted[1]:
        return labels[0] == labels[1] or key(VALUE) not in counted[0] or bool(labels[0] & labels[1])
    shared = counted[0] & counted[1]
    names = [column.name for column in one.columns if key(column.name) in shared]
    return len(shared) > 0.5 * max(map(len, counted)) and (len(shared) > 4 or bool(series_named(names)))


def _stacked(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    by_key = [{key(column.name): column for column in table.columns} for table in tables]
    names = {name: column.name for columns in reversed(by_key) for name, column in columns.items()}
    columns = [
        joined(name, [own.get(which) or constant("", "", len(t.days)) for own, t in zip(by_key, tables, strict=True)])
        for which, name in names.items()
    ]
    unique = len({table.name for table in tables}) == len(tables)
    origins = [constant("", table.name if unique else table.place, len(table.days)) for table in tables]
    return replace(
        tables[0],
        places=joined("", [table.places for table in tables]),
        rows=np.concatenate([table.rows for table in tables]),
        days=np.concatenate([table.days for table in tables]),
        columns=(*columns, joined(ORIGIN, origins)),
        remarks=tuple(dict.fromkeys(remark for table in tables for remark in table.remarks)),
    )


def _with_sites_down(table: Table, origins: list[str], reading: Reading) -> Table:
    """Where the sheets are named for measures and the columns are not, the columns are sites."""
    counted = [column for column in table.columns if column.holds_numbers and column.name != ORIGIN]
    chosen = {key(header) for header in reading.columns.values()}
    if len(counted) < 2 or any(column.name == VALUE or key(column.name) in chosen for column in counted):
        return table
    named = series_named(origins)
    if not (chosen & set(map(key, origins)) or len(named) > 1 or named == {"admissions"}):
        return table
    if series_named([column.name for column in counted]) - {"hospital"} or (len(origins) == 1 and len(counted) < 4):
        return table
    again = np.tile(np.arange(len(table.days)), len(counted))
    sites = Column("site", np.repeat(np.arange(len(counted)), len(table.days)), [column.name for column in counted])
    labels = [column.take(again) for column in table.columns if column not in counted]
    return replace(
        table,
        places=table.places.take(again),
        rows=table.rows[again],
        days=table.days[again],
        columns=(*labels, sites, joined(VALUE, counted)),
    )
