"""JSON that is a flat list of records, as data portals give it."""

import json
from typing import Any

from aced.errors import InputError
from aced.reading.cells.grid import MOST_COLUMNS, Grid, grid_from_rows, require_within_limits

_FORM = 'ACED reads a list of records, such as [{"date": "2025-01-06", "admissions": 12}, ...].'
_MOST_BYTES_PARSED_PER_BRACKET = 8  # with fewer, it is brackets and no data, and would take far more memory than it is


def read_json(name: str, text: str) -> Grid:
    records = _records(name, text)
    headers = list(dict.fromkeys(header for record in records for header in record))
    if len(headers) > MOST_COLUMNS:
        raise InputError(f"{name}: has more columns than the limit of {MOST_COLUMNS:,}. Keep those that you need.")
    require_within_limits(name, len(records), len(headers))
    rows = ([_cell(record.get(header)) for header in headers] for record in records)
    return grid_from_rows(name, "", (row for part in ([headers], rows) for row in part))


def _records(name: str, text: str) -> list[dict[str, Any]]:
    brackets = text.count("{") + text.count("[")
    if brackets > max(len(text) / _MOST_BYTES_PARSED_PER_BRACKET, 1000):
        raise InputError(f"{name}: is JSON, but not a table. {_FORM}")
    try:
        parsed = _parsed(text)
    except json.JSONDecodeError as fault:
        raise InputError(f"{name}, line {fault.lineno}: the JSON is damaged or cut short. Export it again.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: is JSON, but not a table. {_FORM}") from None
    if isinstance(parsed, dict):  # such as {"count": 2, "data": [...]}
        lists = [part for part in parsed.values() if isinstance(part, list) and part and isinstance(part[0], dict)]
        parsed = max(lists, key=len, default=None)
    if not isinstance(parsed, list) or not parsed or not all(isinstance(record, dict) for record in parsed):
        raise InputError(f"{name}: is JSON, but not a table. {_FORM}")
    return parsed


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as fault:
        if fault.msg != "Extra data":
            raise
    return json.loads("[" + ",\n".join(line for line in text.split("\n") if line.strip()) + "]")  # a record a line


def _cell(value: Any) -> Any:
    """Whatever is nested cannot be a count."""
    if isinstance(value, str):
        return value.encode("utf-8", errors="replace").decode("utf-8")
    return "" if value is None or isinstance(value, list | dict) else str(value) if isinstance(value, int) else value
