"""The workers of a Dask cluster that someone has already started."""

import asyncio
import logging
import pickle
import queue
import re
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from epiplan.errors import InputError
from epiplan.studies.tasks import Failure, TaskError, attempt_sent
from epiplan.version import __version__

CONNECT_SECONDS = 4.0
NO_WORKER_SECONDS = 60.0
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-fA-F:]+\]):(\d{1,5})/?")
_RESUME = "Run the same command again to resume."

_log = logging.getLogger("epiplan")


class Cluster:
    """A job's inputs are a task of their own, which the others depend on.

    So each worker fetches them once, even one that joins late, and the scheduler can make them
    again if every worker that held them dies. Scattered data would be lost.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._sent: dict[str, Any] = {}

    def has(self, key: str) -> bool:
        return key in self._sent

    def send(self, key: str, job: bytes) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._sent = {key: self._client.submit(bytes, job, pure=False)}

    def run(self, key: str, tasks: Mapping[int, bytes]) -> Iterator[tuple[int, Any]]:
        """Each task's number and outcome, as they finish. Dask reruns those of a lost worker."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        futures = self._client.map(
            _attempt, list(tasks.values()), job=self._sent[key], name=(__version__, key), pure=False
        )
        waiting = {}
        for future, number in zip(futures, tasks, strict=True):
            waiting[future.key] = number
            future.add_done_callback(finished.put)
        while waiting:
            future = self._next(finished)
            if future.status in ("pending", "lost"):  # its worker died with the result
                future.add_done_callback(finished.put)
                continue
            yield waiting.pop(future.key), self._outcome(future)
            future.release()

    def _next(self, finished: "queue.SimpleQueue[Any]") -> Any:
        staffed, has_warned = time.monotonic(), False
        while True:
            try:
                return finished.get(timeout=2.0)
            except queue.Empty:
                if self._has_workers():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > NO_WORKER_SECONDS:
                    raise InputError(
                        f"The scheduler at {self._address} has no workers. Start some with "
                        f"`dask worker {self._address}`. {_RESUME}"
                    ) from None
                elif not has_warned:
                    _log.warning("Waiting for a worker to join %s.", self._address)
                    has_warned = True

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except (OSError, AttributeError):  # a client that has lost its scheduler raises either
            raise self._lost() from None

    def _outcome(self, future: Any) -> Any:
        try:
            return pickle.loads(future.result())
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            if isinstance(error.__cause__ or error, ImportError):
                raise InputError(
                    f"The cluster at {self._address} cannot load the tasks: "
                    f"{error.__cause__ or error}. Install epiplan[cluster] {__version__} on the "
                    "scheduler and on every worker."
                ) from None
            return Failure(f"{type(error).__name__}: {error}")

    def _lost(self) -> TaskError:
        return TaskError(f"The connection to the scheduler at {self._address} was lost. {_RESUME}")

    def close(self) -> None:
        """A client that is trying to reconnect would log a traceback on top of our message."""
        self._sent, log = {}, logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled


def _attempt(task: bytes, job: bytes, name: tuple[str, str]) -> bytes:
    from distributed import get_worker

    return attempt_sent(*name, job, task, get_worker().state.nthreads)


def _connect(address: str) -> Any:
    found = _ADDRESS.fullmatch(address)
    if not found or not 0 < int(found[1]) < 2**16:
        raise InputError(f"'{address}' is not a scheduler's address. Write tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the extra: epiplan[cluster].") from None
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs a loop
            greeting = asyncio.wait_for(_greet(address.rstrip("/")), CONNECT_SECONDS)
            thread.submit(asyncio.run, greeting).result()
        client: Any = Client
        return client(address.rstrip("/"), set_as_default=False)
    except Exception as error:  # whatever else listens there can fail the handshake in any way
        raise InputError(
            f"No Dask scheduler answers at {address} ({str(error) or 'no reply'}). "
            "Check the address and that `dask scheduler` is running, or leave out --scheduler "
            "to use this machine."
        ) from None


async def _greet(address: str) -> None:
    """A client's own timeout does not cover a port that accepts and then says nothing."""
    import distributed

    dask: Any = distributed
    security = dask.Security().get_connection_args("client")
    async with dask.rpc(address, connection_args=security) as peer:
        if (kind := (await peer.identity())["type"]) != "Scheduler":
            raise OSError(f"it is a {kind.lower()}")
