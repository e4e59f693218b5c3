"""A scenario with its input files, for tasks that read them, perhaps on another machine."""

import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.document import Document
from epiplan.report.folder import digest


@dataclass(frozen=True, eq=False)
class Parcel:
    """The files' hashes make a changed input a different job. `contents` are for a cluster."""

    document: Document
    digests: Mapping[str, str]
    contents: Mapping[str, bytes] | None

    @classmethod
    def of(cls, document: Document, files: Iterable[Path], travels: bool) -> "Parcel":
        paths = sorted({path.absolute() for path in files})
        contents = {str(path): path.read_bytes() for path in paths} if travels else None
        return cls(document, {str(path): digest(path) for path in paths}, contents)

    def opened(self, changes: Mapping[str, Any]) -> Document:
        """The scenario with these keys set, and with paths that lead to its files here."""
        document = self.document.with_keys(changes)
        if self.contents is None:
            return document
        folder = self._here(document.folder)
        folder.mkdir(parents=True, exist_ok=True)
        return replace(document, keys=self._redirected(document.keys), folder=folder)

    def require_unchanged(self) -> None:
        """Local tasks read the files themselves, so an edit would mix old and new results."""
        if self.contents is None:
            for name, expected in self.digests.items():
                if digest(Path(name)) != expected:
                    raise InputError(f"{name} changed while the study ran. Run it again.")

    @cached_property
    def _root(self) -> "tempfile.TemporaryDirectory[str]":
        """Lasts for as long as the worker holds this job."""
        root = tempfile.TemporaryDirectory(prefix="epiplan-")
        for name, content in (self.contents or {}).items():
            path = Path(root.name, *Path(name).parts[1:])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return root

    def _here(self, path: Path) -> Path:
        return Path(self._root.name, *path.parts[1:])

    def _redirected(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: self._redirected(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self._redirected(item) for item in value]
        if isinstance(value, str) and value.startswith("~/"):
            tail = value[2:]
            return next((str(self._here(Path(n))) for n in self.digests if n.endswith(tail)), value)
        if isinstance(value, str | Path) and Path(value).is_absolute() and Path(value).name:
            return str(self._here(Path(value)))
        return value
