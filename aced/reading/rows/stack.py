"""Sheets and files with the same columns become one table, with a column that says where each row came from."""

from dataclasses import replace

import numpy as np

from aced.counts.choices import Reading
from aced.reading.rows.table import VALUE, Column, Table, constant, joined
from aced.reading.spelling import key, words
from aced.reading.vocabulary import series_named, understand

ORIGIN = "sheet or file"


def stack(tables: list[Table], reading: Reading) -> list[Table]:
    groups: list[list[Table]] = []
    for table in tables:
        group = next((group for group in groups if _alike(group[0], table)), None)
        if group is None:
            groups.append([table])
        else:
            group.append(table)
    stacked = [_with_sites_down(_stacked(group), [table.name for table in group], reading) for group in groups]
    return [_with_sites_from_headers(table, reading) for table in stacked]


def _alike(one: Table, other: Table) -> bool:
    counted = [{key(column.name) for column in table.columns if column.holds_numbers} for table in (one, other)]
    labels = [{key(column.name) for column in table.columns if not column.holds_numbers} for table in (one, other)]
    if counted[0] == counted[1]:
        return labels[0] == labels[1] or key(VALUE) not in counted[0] or bool(labels[0] & labels[1])
    shared = counted[0] & counted[1]
    names = [column.name for column in one.columns if key(column.name) in shared]
    follows = one.days.max() < other.days.min() or other.days.max() < one.days.min()
    return (follows or len(shared) > 0.5 * max(map(len, counted))) and (len(shared) > 4 or bool(series_named(names)))


def _stacked(tables: list[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    by_key = [{key(column.name): column for column in table.columns} for table in tables]
    names = {name: column.name for columns in reversed(by_key) for name, column in columns.items()}
    columns = [
        joined(name, [own.get(which) or constant("", "", len(t.days)) for own, t in zip(by_key, tables, strict=True)])
        for which, name in names.items()
    ]
    unique = len({table.name for table in tables}) == len({(table.name, table.place) for table in tables})
    origins = [
        constant("", table.name if unique else f"{table.place}: {table.name}", len(table.days)) for table in tables
    ]
    return replace(
        tables[0],
        places=joined("", [table.places for table in tables]),
        rows=np.concatenate([table.rows for table in tables]),
        days=np.concatenate([table.days for table in tables]),
        columns=(*columns, joined(ORIGIN, origins)),
        weeks=next((table.weeks for table in tables if table.weeks), ""),
        remarks=tuple(dict.fromkeys(remark for table in tables for remark in table.remarks)),
        undated=tuple(
            replace(row, cells=row.cells | {key(ORIGIN): origin.texts[0]})
            for table, origin in zip(tables, origins, strict=True)
            for row in table.undated
        ),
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
    return _by_site(table, {column.name: {VALUE: column} for column in counted})


def _with_sites_from_headers(table: Table, reading: Reading) -> Table:
    """Columns such as "North admissions", "North ICU", "South admissions" and "South ICU"."""
    sites: dict[str, dict[str, Column]] = {}
    for column in table.columns:
        name = understand(column.name)
        if name.exact or (name.scores and not name.unknown) or key(column.name) in map(key, reading.columns.values()):
            return table
        if name.scores:
            parts = words(column.name).split()
            site = " ".join(part for part in parts if part in name.unknown).title()
            sites.setdefault(site, {})[" ".join(part for part in parts if part not in name.unknown)] = column
    measures = {frozenset(columns) for columns in sites.values()}
    named = series_named(list(*measures)) if len(measures) == 1 else set()
    if len(sites) < 2 or len(named) < 2 or "admissions" not in named or any(site[0].isdecimal() for site in sites):
        return table
    return _by_site(table, sites) if len(np.unique(table.days)) == len(table.days) else table


def _by_site(table: Table, sites: dict[str, dict[str, Column]]) -> Table:
    again = np.tile(np.arange(len(table.days)), len(sites))
    names = Column("site", np.repeat(np.arange(len(sites)), len(table.days)), list(sites))
    labels = [column.take(again) for column in table.columns if not column.holds_numbers or column.name == ORIGIN]
    values = [joined(name, [columns[name] for columns in sites.values()]) for name in next(iter(sites.values()))]
    return replace(
        table,
        places=table.places.take(again),
        rows=table.rows[again],
        days=table.days[again],
        columns=(*labels, names, *values),
    )
