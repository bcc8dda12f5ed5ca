"""What counts as an address, the sources that ACED offers, and which addresses a dashboard may fetch."""

import os
import re
from collections.abc import Sequence
from urllib.parse import unquote, urlsplit

from aced.errors import InputError
from aced.phrases import quote

CDC = "https://data.cdc.gov"
# The CDC's Weekly Hospital Respiratory Data. `cdc:MA` stands for Massachusetts' rows, and `cdc:all` for every state's.
CDC_DATA_SETS = {"cdc": "ua7e-t2fy", "cdc-preliminary": "mpgq-jmmr"}
ALLOWED = "ACED_ALLOWED_ADDRESSES"  # the dashboard's, with spaces between
ANY = "any"


def as_address(given: object) -> str | None:
    """None for a file. A command's path has lost one of the two slashes."""
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str) or not re.match(rf"(?i)\s*(https?:[/\\]|({'|'.join(CDC_DATA_SETS)}):\w+$)", text):
        return None
    if not isinstance(given, str):
        text = text.replace(os.sep, "/")
    return None if os.path.exists(text) else re.sub(r"^(\w+):/+", r"\1://", text.strip())  # noqa: PTH110


def in_full(address: str) -> str:
    source, _, state = address.partition(":")
    if source.lower() not in CDC_DATA_SETS:
        return address
    if not re.fullmatch(r"[A-Za-z]{2,3}", state):
        raise InputError(f"{quote([address])}: name the state by its two letters, as in {source}:MA, or say all.")
    rows = "" if state.lower() == "all" else f"?jurisdiction={state.upper()}"
    return f"{CDC}/resource/{CDC_DATA_SETS[source.lower()]}.csv{rows}"


def allowed_on_dashboard() -> list[str]:
    """A visitor must not make a shared server call other machines, so only whoever starts it can add to these."""
    offered = [f"{CDC}/resource/{each}.{form}" for each in CDC_DATA_SETS.values() for form in ("csv", "json")]
    return [*offered, *os.environ.get(ALLOWED, "").split()]


def is_allowed(address: str, allowed: Sequence[str]) -> bool:
    """Whether it is one of them, or lies in a folder that is."""
    if ANY in allowed:
        return True
    wanted = urlsplit(address)
    if re.search(r"(^|/)\.\.|[\\%]", unquote(wanted.path)):  # a way out of the folder
        return False
    return any(
        (wanted.scheme, wanted.netloc.lower()) == (each.scheme, each.netloc.lower())
        and f"{wanted.path}/".startswith(f"{each.path.rstrip('/')}/")
        for each in map(urlsplit, allowed)
    )
