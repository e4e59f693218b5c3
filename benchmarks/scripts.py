"""Find the scripts that `python -m benchmarks` and `python -m papers` run."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any


def results(folder: Path, function: str, names: list[str]) -> Iterator[tuple[str, Any]]:
    """What `function()` yields in each module of `folder` that has it, or in those named."""
    files = sorted(folder.glob("[a-z]*.py"))
    known = [path.stem for path in files if f"\ndef {function}(" in path.read_text("utf-8")]
    if set(names) - set(known):
        raise SystemExit(f"Choose from {', '.join(known)}.")
    for name in names or known:
        for result in getattr(import_module(f"{folder.name}.{name}"), function)():
            yield name, result
