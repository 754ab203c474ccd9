"""Runs jobs on a dask.distributed cluster, behind the same interface as the threads."""

import hashlib
import io
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from weakref import finalize

import numpy as np

import engine
from ridgewind.errors import InputError

_LARGE_BYTES = 1 << 16
_PATIENCE_S = 10


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs dask.distributed. Install it with: pip install "ridgewind[cluster]"'
        ) from error
    try:
        client: Any = Client(address, timeout=_PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No scheduler answers at {address}. Give the address that `dask scheduler` prints."
        ) from error
    with client:
        yield _ClusterExecutor(client, address), _checked_threads(client, address)


def _checked_threads(client: Any, address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_S)
    except TimeoutError as error:
        raise InputError(
            f"The scheduler at {address} has no workers. Start some with: dask worker {address}"
        ) from error
    try:
        is_alike = set(client.run(_engine_digest).values()) == {_engine_digest()}
    except ImportError:
        is_alike = False
    if not is_alike:
        raise InputError(
            f"Some workers at {address} do not have this version of Ridgewind. Install it on each."
        )
    return sum(client.nthreads().values())


@cache
def _engine_digest() -> str:
    sources = sorted(Path(engine.__file__).parent.rglob("*.py"))
    return hashlib.sha256("".join(source.read_text("utf-8") for source in sources).encode()).hexdigest()


class _ClusterExecutor(Executor):
    """A large array is sent to every worker once, so it must not change while jobs use it."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._sent: dict[int, Any] = {}

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        # Pickled here, since dask would take the engine's named tuples apart.
        packer = _Packer(job := io.BytesIO())
        packer.dump((function, arguments, named))
        remote = self._client.submit(_run, job.getvalue(), *map(self._remote, packer.arrays), pure=False)
        future = Future[Any]()
        future.add_done_callback(lambda _: future.cancelled() and remote.cancel())
        remote.add_done_callback(lambda _: self._hand_over(remote, future))
        return future

    def _remote(self, array: np.ndarray) -> Any:
        if id(array) not in self._sent:
            (self._sent[id(array)],) = self._client.scatter([array], broadcast=True, hash=False)
            finalize(array, self._sent.pop, id(array), None)
        return self._sent[id(array)]

    def _hand_over(self, remote: Any, future: Future[Any]) -> None:
        from distributed import KilledWorker

        if not future.set_running_or_notify_cancel():
            return
        try:
            future.set_result(pickle.loads(remote.result()))
        except (CancelledError, KilledWorker, OSError):
            future.set_exception(
                InputError(
                    f"The cluster at {self._address} lost its scheduler or all its workers. Start them, "
                    "and run again."
                )
            )
        except Exception as error:  # the job's own, for the caller to see
            future.set_exception(error)


class _Packer(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.arrays: list[np.ndarray] = []

    def persistent_id(self, value: Any) -> int | None:
        if not isinstance(value, np.ndarray) or value.nbytes < _LARGE_BYTES:
            return None
        self.arrays.append(value)
        return len(self.arrays) - 1


class _Unpacker(pickle.Unpickler):
    def __init__(self, job: bytes, arrays: tuple[np.ndarray, ...]) -> None:
        super().__init__(io.BytesIO(job))
        self._arrays = arrays

    def persistent_load(self, index: int) -> np.ndarray:
        # Any other kind of array would have each kernel compiled again.
        return np.require(self._arrays[index], requirements=["C", "A", "W"])


def _run(job: bytes, *arrays: np.ndarray) -> bytes:
    function, arguments, named = _Unpacker(job, arrays).load()
    return pickle.dumps(function(*arguments, **named))
