"""What the public classes share in taking their arguments."""

import os
from collections.abc import Collection

from aced.errors import InputError

FilePath = str | os.PathLike[str]
DEMANDS = {"demand": "hospital", "icu_demand": "icu"}


def one_of(name: str, known: Collection[str], kind: str) -> str:
    if name not in known:
        raise InputError(f'"{name}" is not a {kind}. Use one of {", ".join(known)}.')
    return name
