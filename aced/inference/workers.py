"""Where parallel tasks run."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from joblib import Parallel, cpu_count

from aced.errors import InputError
from aced.inference.stopping import Stoppable


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None  # None for every core; a cluster always uses all of its own
    scheduler: str | None = None  # the address of a Dask scheduler
    processes: bool = False  # worth their slow start only for many tasks that hold the GIL

    @property
    def cores(self) -> int:
        """Of this machine."""
        return self.jobs or int(cpu_count())

    @contextmanager
    def parallel(self, **options: Any) -> Iterator[Parallel]:
        """`options` go to joblib's Parallel. The kernels release the GIL, so threads do, and they start at once."""
        with self._backend() as backend, Stoppable(self.cores, **({"batch_size": 1} | backend | options)) as parallel:
            yield parallel

    def check(self) -> None:
        """Refuse a cluster that cannot be used, before any long preparation."""
        with self._backend():
            pass

    @contextmanager
    def _backend(self) -> Iterator[dict[str, Any]]:
        if self.scheduler is not None:
            if find_spec("distributed") is None:
                raise InputError(
                    '--scheduler needs Dask, which is not installed. Run pip install ".[cluster]" in ACED\'s folder, '
                    "or leave --scheduler out."
                )
            from aced.inference.cluster import cluster_backend

            with cluster_backend(self.scheduler) as backend:
                yield {"backend": backend}
        elif self.processes:
            yield {"backend": "loky", "max_nbytes": None, "initializer": _end_with_parent, "initargs": (os.getpid(),)}
        else:
            yield {"backend": "threading"}


def _end_with_parent(parent: int) -> None:
    """A killed command cannot stop its worker processes, so they watch for it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the command's to answer

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # elsewhere a parent's number tells nothing, and idle workers end after five minutes
        threading.Thread(target=watch, daemon=True).start()


ALL_CORES = Workers()
ONE_CORE = Workers(jobs=1)
