"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

LARGEST_COUNT = 1e8  # beyond it, a value is a code or a slip
_MISSING = re.compile(
    r"|[-–—‒−_.*:?x…†/]+|n\.?/?[acdr]\.?|nan|null|none|nil|<na>|nat|k\.? ?a\.?|s/[di]|[cmsuz]|\[[a-z]+\]|#[\w/!?]+"
    r"|tb[acd]"
    r"|missing|unknown|suppressed|redacted|pending|no (data|report|return)|not? (available|reported|known|applicable)"
    r"|([<>≤≥]=?|less than|fewer than|under) ?\d+|\d ?(-|–|to) ?\d|-9{3,}([.,]0+)?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(?<=\d) ?([*†‡]+|[¹²³⁴⁵⁶⁷⁸⁹]+|\[\w{1,6}( \d)?\]|\([a-z]{1,4}\.?\))$")
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{2,3})*%s\d{3}"  # two digits a group in India
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,3})?")
_THOUSANDS = {
    mark: re.compile(rf"[+-]?{_GROUPED % (re.escape(mark), re.escape(mark))}({decimal}\d*)?")
    for mark, decimal in ((",", r"\."), (".", ","), (" ", "[.,]"), ("'", "[.,]"))
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])(\d{3})")
_ROUNDED_FRACTIONS = {"000", "333", "667", "143", "286", "429", "571", "714", "857"}  # of whole, 3-day and 7-day means


@lru_cache(maxsize=4096)
def is_missing(text: str) -> bool:
    """Whether this is one of the usual ways to write "no value" or "too few to publish"."""
    return _MISSING.fullmatch(text) is not None


def upper_bound(text: str) -> float | None:
    """What a suppressed count such as "<5" is under."""
    match = re.fullmatch(r"(<|less than|fewer than|under|(<=|≤)) ?(\d{1,2})", text, re.IGNORECASE)
    return int(match[3]) + bool(match[2]) if match else None


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text)).replace("−", "-").replace("–", "-").replace("’", "'")
    text = text.removeprefix("=").strip("'\"")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def to_number(text: str, decimal_mark: str = ".") -> float:
    """NaN if it is none. The decimal mark matters only for a text like 1.234, which could be either."""
    if len(text) > 40:
        return np.nan
    if text.isdecimal():
        return float(text)
    if is_missing(text):
        return np.nan
    text = _bare(text)
    either = _EITHER_WAY.fullmatch(text)
    if either and either[1] != decimal_mark:
        return float(text.replace(either[1], ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    for mark, pattern in _THOUSANDS.items():
        if pattern.fullmatch(text):
            return float(text.replace(mark, "").replace(",", "."))
    return np.nan


def is_number(text: str) -> bool:
    return (text.isdecimal() and len(text) <= 40) or _is_other_number(text)


@lru_cache(maxsize=4096)
def _is_other_number(text: str) -> bool:
    return not math.isnan(to_number(text))


def shown_decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if most of the texts that can be read in only one way agree on it."""
    votes = 0
    for text in texts:
        if ("." in text or "," in text) and is_number(text) and not _EITHER_WAY.fullmatch(text := _bare(text)):
            last = max(".,", key=text.rfind)
            votes += (1 if last == "." else -1) * (1 if text.count(last) == 1 else -1)
    return None if votes == 0 else "." if votes > 0 else ","


def to_numbers(texts: Sequence[str], chosen: str | None, elsewhere: str | None) -> tuple[np.ndarray, str]:
    """A column's distinct texts as numbers, and an example if 1.234 had to be read as thousands without proof.

    The decimal mark is the user's, else the one that the column shows, else the one shown `elsewhere` in the sheet.
    """
    either = [match for text in texts if not text.isdecimal() and (match := _EITHER_WAY.fullmatch(_bare(text)))]
    mark, guessed = chosen or ".", ""
    if either and not chosen:
        used = either[0][1]
        fractions = len(either) >= 3 and all(match[2] in _ROUNDED_FRACTIONS for match in either)
        shown = shown_decimal_mark(texts) or (used if fractions else elsewhere)
        mark = shown or ("," if used == "." else ".")  # patients come whole
        guessed = either[0][0] if not shown and used == "." else ""
    return np.array([to_number(text, mark) for text in texts], float), guessed
