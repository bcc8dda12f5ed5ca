"""Compiled kernels, kept between runs for only as long as none of their sources changes."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])
PACKAGE = Path(__file__).resolve().parents[1]


def kernel(function: Function) -> Function:
    compiled: Any = njit(nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})(function)
    with suppress(RuntimeError):  # no folder can be written, so it is compiled at every start
        compiled.enable_caching()
        # Numba looks only at a kernel's own file, though the kernels that it calls are compiled into it.
        compiled._cache._cache_file._source_stamp = _sources_digest()
    return cast(Function, compiled)


def is_cached(compiled: Any) -> bool:
    """Whether a kernel can be loaded from the cache, as its sources now stand."""
    file = getattr(compiled._cache, "_cache_file", None)
    return bool(file and file._load_index())


@cache
def _sources_digest() -> str:
    """Of every file with a kernel, and of those whose constants are compiled into one."""
    constants = [PACKAGE / "model" / f"{name}.py" for name in ("compiling", "inflow", "parameters", "prior_density")]
    files = [*PACKAGE.glob("model/*.py"), *PACKAGE.glob("inference/**/*.py")]
    sources = [path.read_bytes() for path in sorted(files) if path in constants or b"@kernel" in path.read_bytes()]
    return hashlib.sha256(b"".join(sources)).hexdigest()
