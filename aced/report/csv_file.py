"""A table as a CSV file that is safe to open in a spreadsheet."""

import pandas as pd


def csv_bytes(table: pd.DataFrame, header: bool = True) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufM":
            safe.isetitem(position, table.iloc[:, position].map(_as_text).to_numpy())
    return safe.to_csv(index=False, header=header, lineterminator="\n").encode("utf-8")


def _as_text(cell: object) -> object:
    runs = isinstance(cell, str) and cell.lstrip(" \t\r\n").startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell
