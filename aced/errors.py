"""Taking users' input, and the one error that they are meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

_MOST_FAULTS_LISTED = 10_000  # listing takes a kilobyte for each


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the place, the cause and the cure.

    Example:
        >>> try:
        ...     aced.read("no such file.csv")
        ... except aced.InputError as error:
        ...     message = str(error)
    """


@contextmanager
def validating(place: str) -> Iterator[None]:
    """Turn a failed pydantic validation into an InputError that names `place` and the key."""
    from pydantic import ValidationError  # late, so that `aced --help` stays quick

    try:
        yield
    except ValidationError as error:
        if error.error_count() > _MOST_FAULTS_LISTED:
            raise InputError(f"{place}: {error.error_count():,} of its entries are not of the right form.") from None
        faults = []
        for fault in error.errors()[:3]:
            key = " ".join(str(part + 1) if isinstance(part, int) else part for part in fault["loc"])
            cause = "is not a known key" if fault["type"] == "extra_forbidden" else fault["msg"]
            cause = cause.removeprefix("Value error, ").rstrip(".")
            faults.append(f"{key}: {cause}" if key else cause)
        said = "; ".join(faults)
        raise InputError(f"{place}: {said}{'' if said.endswith('?') else '.'}") from None


def refuse_newer_format(place: str, found: object, newest: int) -> None:
    if isinstance(found, int) and found > newest:
        raise InputError(
            f"{place}: was saved by a newer ACED (format {found}; this one reads up to {newest}). Upgrade ACED."
        )


def given(**flags: object) -> dict[str, object]:
    """The flags or arguments that were given, so that the library's defaults hold for the rest."""
    return {
        name: flag.date() if isinstance(flag, datetime) else flag for name, flag in flags.items() if flag is not None
    }
