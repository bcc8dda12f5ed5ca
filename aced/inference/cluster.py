"""joblib's Dask backend, made to outlive a worker and to say plainly when the cluster is at fault."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any

from distributed import Client
from joblib._dask import DaskDistributedBackend

from aced import __version__
from aced.errors import InputError

SECONDS_TO_CONNECT = 3
SECONDS_FOR_A_WORKER = 4


class _Backend(DaskDistributedBackend):
    def __init__(self, client: Client, address: str) -> None:
        super().__init__(client=client)
        self.address = address

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Told of a single thread, joblib would run the tasks on this machine.
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, func: Any, callback: Callable[[Any], None]) -> "Future[Any]":
        # joblib would scatter large arguments to one worker, and lose them with it. Inside the task they are safe.
        func.items = [(partial(task, *arguments, **options), (), {}) for task, arguments, options in func.items]
        future: Future[Any] = super().submit(func, callback)

        def pass_on_failure(done: "Future[Any]") -> None:
            # joblib hears only of a task's own errors, and would wait for ever after one of Dask's.
            if error := done.exception():
                callback(error)

        future.add_done_callback(pass_on_failure)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise InputError(
                f"--scheduler {self.address}: the cluster gave up the work ({type(out).__name__}). "
                "See the logs of its scheduler and workers, then run the command again."
            )
        return super().retrieve_result_callback(out)


@contextmanager
def cluster_backend(address: str) -> Iterator[DaskDistributedBackend]:
    client = _connect(address)
    try:
        _require_workers(client, address)
        yield _Backend(client, address)
    finally:
        client.close()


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
