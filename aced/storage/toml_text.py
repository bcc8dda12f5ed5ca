"""TOML as people paste it from a web page or a word processor, within limits."""

import re
import tomllib
from typing import Any

from aced.errors import InputError

MOST_MEGABYTES = 1
# The parser's memory grows with the square of a dotted key's length. ACED's own keys have three parts at most.
MOST_KEY_PARTS = 8
MOST_DOTS = 50_000
# A text that is never closed runs to the end of its line or of the file, so that nothing is scanned twice.
_COMMENT_OR_TEXT = re.compile(
    r"""(\#[^\n]*
    |"{3}(?:[^"\\]++|\\.|"(?!""))*+"{0,5} | '{3}(?:[^']++|'(?!''))*+'{0,5}
    |"(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'?
    |[“„][^“”\n]*+[“”]? | ‘[^’\n]*+’?)""",
    re.VERBOSE | re.DOTALL,
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)


def parse_toml(text: str, place: str) -> dict[str, Any]:
    """Raises InputError past a limit, and the parser's own ValueError or RecursionError for a fault of syntax."""
    pieces = _COMMENT_OR_TEXT.split(text)
    pieces[::2] = [piece.translate(_TYPOGRAPHY) for piece in pieces[::2]]
    pieces[1::2] = map(_with_straight_quotes, pieces[1::2])
    syntax = "".join(pieces[::2])
    if any(key.count(".") >= MOST_KEY_PARTS for key in re.split(r"[=,\n]", syntax)):
        raise InputError(f"{place}: a dotted key has more parts than the limit of {MOST_KEY_PARTS}. Shorten it.")
    if syntax.count(".") > MOST_DOTS:
        raise InputError(f"{place}: has more dotted keys and numbers than the limit of {MOST_DOTS:,}. Remove some.")
    return tomllib.loads("".join(pieces))


def _with_straight_quotes(piece: str) -> str:
    is_curly = len(piece) > 1 and piece[0] in "“„‘" and piece[-1] in "“”’"
    return '"' + re.sub(r'(["\\])', r"\\\1", piece[1:-1]) + '"' if is_curly else piece
