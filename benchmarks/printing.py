"""The benchmarks' results as Markdown, ready for the docs."""

import pandas as pd


def print_table(title: str, rows: list[dict[str, str]]) -> None:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    print(f"### {title}\n", *(f"| {' | '.join(line)} |" for line in lines), "", sep="\n")


def score(value: float) -> str:
    """With one digit more than the docs give, so that two runs can be told apart."""
    return "" if pd.isna(value) else f"{value:.3f}"


def share(value: float, digits: int = 0) -> str:
    return "" if pd.isna(value) else f"{value:.{digits}%}"
