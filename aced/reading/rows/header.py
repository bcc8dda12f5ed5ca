"""Which row names the columns, and what it calls them."""

import re
from collections import Counter

import numpy as np

from aced.reading.cells.dates import is_date
from aced.reading.cells.grid import Grid
from aced.reading.cells.numerals import is_missing, is_number
from aced.reading.spelling import words

DATE_WORD = re.compile(r"\b(dates?|datum|data|fecha|jour|day|dag|dato|tag|dia|giorno|time|week|дата|日付|日期)\b|datum")


def is_wording(text: str) -> bool:
    return bool(text) and not is_number(text) and not is_date(text)


def find_header(grid: Grid, above: list[int], used: np.ndarray, date_index: int | None) -> tuple[int, list[str]]:
    """Of the rows above the data, the one that names the most columns; with a row of group names, if it has one."""
    texts = {row: grid.row(row) for row in above}

    def named(row: int) -> list[int]:
        return [index for index in used.tolist() if is_wording(texts[row][index]) and not is_missing(texts[row][index])]

    def merit(row: int) -> tuple[int, bool, int]:
        distinct = {texts[row][index] for index in named(row) if not texts[row][index].startswith("(")}
        return len(distinct), date_index is not None and bool(DATE_WORD.search(words(texts[row][date_index]))), row

    main = max(above, key=merit)
    names = texts[main]
    unclear = len({names[index] for index in used.tolist()} - {""}) < len(used)
    for upper, lower in ((main, main + 1), (main - 1, main)):
        if upper not in texts or lower not in texts or any(map(is_number, texts[lower])):
            continue
        groups = [index for index in named(upper) if index != date_index]
        is_title = any(text.endswith(":") or len(text) > 60 for text in texts[upper]) or not groups
        beside_date = date_index is not None and not (texts[upper][date_index] and texts[lower][date_index])
        if not is_title and len(named(lower)) > 1 and (unclear or (beside_date and len(groups) > 1 and upper != main)):
            group, names = "", []
            for index, (over, under) in enumerate(zip(texts[upper], texts[lower], strict=True)):
                group = over or (group if under else "")  # a merged cell has its text in its first column
                names.append(f"{group} {under}".strip())
                group = "" if index == date_index or not under else group
            return lower, names
    return main, names


def distinct_names(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for index, text in enumerate(names):
        name = " ".join(text.split()) or f"column {index + 1}"
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct
