"""Recheck a result folder: first that its inputs are unchanged, then its proof."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epiplan.errors import InputError, ProofError, listing
from epiplan.inputs.document import Document
from epiplan.report.folder import PLANS, digest, read_summary
from epiplan.workflow.engines import engine_for
from epiplan.workflow.result import SCENARIO


def verify(folder: str | Path) -> tuple[str, ...]:
    """Recheck a stored plan without the solver, and say what holds. Else raise ProofError."""
    folder = Path(folder)
    summary = read_summary(folder)
    if summary["kind"] not in PLANS:
        raise InputError(f"{folder} holds no plan, so it has no proof. Give a folder from `plan`.")
    inputs: dict[str, str] = summary["inputs"]
    # A result that was moved away from its inputs finds them from where it was written.
    homes = [folder.resolve(), Path(str(summary.get("written_to", folder)))]
    home = max(homes, key=lambda place: sum(_path(place, name).is_file() for name in inputs))
    for name, expected in inputs.items():
        if not (path := _path(home, name)).is_file():
            raise InputError(f"The input {path} is missing. Put it back to verify {folder}.")
        if digest(path) != expected:
            raise ProofError(f"The input {path} has changed since the plan was made. Plan again.")
    document = replace(Document.read(folder / SCENARIO), folder=home)
    unchanged = [f"All {len(inputs)} input files are unchanged."] if inputs else []
    return (*unchanged, *engine_for(document).verify(document, folder), *_edits(summary, folder))


def _edits(summary: Mapping[str, Any], folder: Path) -> list[str]:
    """The proof covers the activities and the main figures, not every cell of every file."""
    written = {name: folder / name for name in summary["files"]}
    changed = [
        n for n, path in written.items() if path.is_file() and digest(path) != summary["files"][n]
    ]
    return [f"Edited since, and checked only as above: {listing(changed)}."] if changed else []


def _path(home: Path, name: str) -> Path:
    return (home / name).resolve()
