"""A joblib backend on Dask's client. It outlives a worker, and says plainly when the cluster is at fault."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, Future, KilledWorker, get_worker
from distributed.client import ClosedClientError
from joblib import ParallelBackendBase

from aced import __version__
from aced.errors import InputError
from aced.inference.stopping import only_while

SECONDS_TO_CONNECT = 3
SECONDS_FOR_A_WORKER = 4
SECONDS_WITHOUT_WORKERS = 30  # long enough for Dask to start one again
SECONDS_BETWEEN_CHECKS = 0.5
_CLUSTER_FAULTS = (KilledWorker, CancelledError, ClosedClientError, OSError)  # no task touches a file

Callback = Callable[[Future | InputError], None]


class _Backend(ParallelBackendBase):
    supports_retrieve_callback = True

    def __init__(self, client: Client, address: str) -> None:
        super().__init__(nesting_level=0)
        self._client, self._address = client, address
        self._pending: dict[Future, Callback] = {}
        # Told of a single thread, joblib would run the tasks on this machine.
        self._threads = max(2, sum(client.nthreads().values()))

    def effective_n_jobs(self, n_jobs: int) -> int:
        return self._threads

    def submit(self, func: Callable[[], Any], callback: Callback) -> None:
        try:
            future = self._client.submit(_run_while_wanted, func, pure=False)
        except _CLUSTER_FAULTS as fault:
            callback(self._gave_up(type(fault).__name__))
            return
        self._pending[future] = callback
        future.add_done_callback(lambda done: self._settle(done, done))

    def retrieve_result_callback(self, out: Future | InputError) -> Any:
        if isinstance(out, InputError):
            raise out
        try:
            return out.result()
        except _CLUSTER_FAULTS as fault:
            raise self._gave_up(type(fault).__name__) from None
        finally:
            out.release()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        pending, self._pending = self._pending, {}
        with suppress(*_CLUSTER_FAULTS):
            self._client.cancel(list(pending))

    def watch(self, ended: threading.Event) -> None:
        """Dask itself would wait for a new worker for ever."""
        last_seen = time.monotonic()
        while not ended.wait(SECONDS_BETWEEN_CHECKS):
            with suppress(Exception):  # a scheduler that does not answer has no workers to show
                if self._client.nthreads():
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > SECONDS_WITHOUT_WORKERS:
                for future in list(self._pending):
                    self._settle(future, self._gave_up(f"it has had no worker for {SECONDS_WITHOUT_WORKERS} seconds"))

    def _settle(self, future: Future, outcome: Future | InputError) -> None:
        if callback := self._pending.pop(future, None):
            callback(outcome)

    def _gave_up(self, cause: str) -> InputError:
        return InputError(
            f"--scheduler {self._address}: the cluster gave up the work ({cause}). See the logs of its scheduler and "
            "workers, then run the command again. A batch goes on where it stopped."
        )


@contextmanager
def cluster_backend(address: str) -> Iterator[ParallelBackendBase]:
    """On leaving, the scheduler drops whatever is not finished, as it does if the command is killed."""
    client, ended = _connect(address), threading.Event()
    try:
        _require_workers(client, address)
        backend = _Backend(client, address)
        threading.Thread(target=backend.watch, args=(ended,), name="aced-cluster", daemon=True).start()
        yield backend
    finally:
        ended.set()
        client.close()


def _run_while_wanted(task: Callable[[], Any]) -> Any:
    """Dask cannot interrupt a task that has begun: it only marks it, so the task must look."""
    worker = get_worker()
    own = worker.state.tasks[worker.get_current_task()]
    with only_while(lambda: own.state != "cancelled"):
        return task()


def _connect(address: str) -> Client:
    form = "as `dask scheduler` prints it, such as tcp://127.0.0.1:8786"
    port = address.rpartition(":")[2].rstrip("/")
    if not (port.isdecimal() and 0 < int(port) < 2**16):
        raise InputError(f"--scheduler {address}: has no valid port. Write the address {form}.")
    try:
        return Client(address.rstrip("/"), timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except OSError:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answered within {SECONDS_TO_CONNECT} seconds. Check that it is "
            f"running, and that the address is {form}."
        ) from None
    except (ValueError, TypeError, OverflowError, RuntimeError) as error:
        raise InputError(f"--scheduler {address}: cannot be used ({error}). Write the address {form}.") from None


def _require_workers(client: Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise InputError(f"--scheduler {address}: has no workers. Start one with `dask worker {address}`.") from None
    for worker, version in client.run(_version, on_error="return").items():
        # A worker that has just died gives an OSError, and Dask will do without it.
        if version != __version__ and not isinstance(version, OSError):
            has = f"has ACED {version}" if isinstance(version, str) else f"cannot load ACED ({version})"
            raise InputError(f"--scheduler {address}: the worker {worker} {has}. Install ACED {__version__} there.")


def _version() -> str:
    return __version__
