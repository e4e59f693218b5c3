"""A function with its inputs, and its finished tasks on disk, filed under a hash of them all."""

import inspect
import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle
import joblib

from epiplan.studies.tasks import Failure
from epiplan.version import __version__


class Job:
    """Failing to save or to read a result loses time, never the study."""

    def __init__(self, function: Callable[[Any, Any], Any], shared: Any, folder: Path | None):
        self.function, self.shared = function, shared
        place = None if folder is None else _own_folder(folder)
        self.folder = None if place is None else folder
        self._prefix = None if place is None else (self.key, place)

    @cached_property
    def key(self) -> str:
        """Changes with the inputs, the function, the file that defines it, and the version."""
        source = b""
        with suppress(OSError, TypeError):
            source = Path(inspect.getfile(self.function)).read_bytes()
        return _hash((__version__, cloudpickle.dumps(self.function), source, _hash(self.shared)))

    def saved(self, tasks: Sequence[Any]) -> dict[int, Any]:
        """The results of an earlier run, by their tasks' numbers."""
        found = {}
        for number, task in enumerate(tasks):
            if path := self._path(task):
                with suppress(Exception):  # absent or damaged: either way the task runs again
                    found[number] = pickle.loads(path.read_bytes())
        return found

    def save(self, task: Any, outcome: Any) -> None:
        if not isinstance(outcome, Failure) and (path := self._path(task)):
            partial = path.with_suffix(f".{os.getpid()}")
            with suppress(OSError):
                partial.write_bytes(cloudpickle.dumps(outcome))
                partial.replace(path)

    def _path(self, task: Any) -> Path | None:
        return self.folder and self.folder / f"{_hash((self._prefix, task))}.task"


def _own_folder(folder: Path) -> str | None:
    """What tells this folder from a copy. Pickles can run code, so only our own are ever read."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except OSError:
        return None
    if hasattr(os, "getuid") and status.st_uid != os.getuid():
        return None
    return f"{folder.resolve()}:{status.st_ino}"


def _hash(value: Any) -> str:
    try:
        return str(joblib.hash(value, "sha1"))
    except (pickle.PicklingError, AttributeError):  # it holds a lambda or a local class
        return str(joblib.hash(cloudpickle.dumps(value), "sha1"))
