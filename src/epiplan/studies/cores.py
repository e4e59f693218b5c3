"""Worker processes on this machine. loky's need no `__main__` guard, and work in notebooks."""

import os
import pickle
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from epiplan.studies.tasks import Failure, attempt_sent, leave_with
from epiplan.version import __version__

_DIED = "its process died, perhaps for lack of memory. Try fewer --workers."


class Cores:
    """A job's inputs go through one file, which each process reads once."""

    def __init__(self, workers: int, scratch: Path | None) -> None:
        self._threads = max(1, cpu_count() // workers)
        self._scratch = tempfile.TemporaryDirectory(prefix="epiplan-", dir=scratch)
        limits = {"NUMBA_NUM_THREADS": str(self._threads), "OPENBLAS_NUM_THREADS": "1"}
        self._pool = ProcessPoolExecutor(
            workers, initializer=leave_with, initargs=(os.getpid(),), env=limits
        )
        self._sent: dict[str, Path] = {}

    def has(self, key: str) -> bool:
        return key in self._sent

    def send(self, key: str, job: bytes) -> None:
        for earlier in self._sent.values():
            earlier.unlink()
        self._sent = {key: Path(self._scratch.name, key)}
        self._sent[key].write_bytes(job)

    def run(self, key: str, tasks: Mapping[int, bytes]) -> Iterator[tuple[int, Any]]:
        """Each task's number and outcome, as they finish."""
        arguments, waiting = (__version__, key, self._sent[key]), {}
        for number, task in tasks.items():
            try:
                waiting[self._pool.submit(attempt_sent, *arguments, task, self._threads)] = number
            except BrokenExecutor:
                yield number, Failure(_DIED)
        for future in as_completed(list(waiting)):
            number, error = waiting.pop(future), future.exception()
            if error is None:
                yield number, pickle.loads(future.result())
            else:
                yield number, Failure(_DIED if isinstance(error, BrokenExecutor) else repr(error))

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        self._scratch.cleanup()
