"""Where parallel tasks run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from joblib import Parallel


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # None for every core
    scheduler: str | None = None  # the address of a Dask scheduler

    @contextmanager
    def parallel(self, **options: Any) -> Iterator[Parallel]:
        """`options` go to joblib's Parallel. The kernels release the GIL, so threads do, and they start at once."""
        with Parallel(self.jobs or -1, backend="threading", **options) as parallel:
            yield parallel


ALL_CORES = Workers()
ONE_CORE = Workers(jobs=1)
