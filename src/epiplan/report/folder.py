"""A result folder appears whole or not at all, and never replaces what epiplan did not write.

It is built beside its place and then renamed into it. summary.json lists the other files with
their hashes, which is how a later run knows which ones are its own.
"""

import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from epiplan.errors import InputError, listing
from epiplan.report.contents import Content, write_content
from epiplan.version import FORMAT

SUMMARY = "summary.json"
PLANS = ("plan", "schedule")  # the kinds of result that can be verified


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_summary(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError):
        summary = None
    kinds = {"format": int, "version": str, "kind": str, "inputs": dict, "files": dict}
    if not (
        isinstance(summary, dict) and all(isinstance(summary.get(k), t) for k, t in kinds.items())
    ):
        raise InputError(f"{folder} has no readable {SUMMARY}. Give a folder that epiplan wrote.")
    if summary["format"] != FORMAT:
        raise InputError(f"{folder} is in format {summary['format']}. Upgrade epiplan to open it.")
    return summary


def earlier_files(out: Path, is_plan: bool) -> Mapping[str, str]:
    """The hashes of an earlier result in `out`. Refuses any place that a result may not take."""
    try:
        out.stat()
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Give another --out.") from None
    if not out.is_dir():
        raise InputError(f"{out} is a file. Give --out a folder.")
    if Path.cwd().is_relative_to(out.resolve()):
        raise InputError(f"--out {out} holds the current folder. Give a new one, such as results.")
    if not (names := sorted(path.name for path in out.iterdir())):
        return {}
    try:
        earlier = read_summary(out)
    except InputError:
        raise InputError(
            f"{out} holds files that epiplan did not write ({listing(names, 3)}). "
            "Give --out a new or empty folder."
        ) from None
    if earlier["kind"] in PLANS and not is_plan:
        raise InputError(f"{out} holds a plan, which only a plan may replace. Give another --out.")
    return dict(earlier["files"])


def write_folder(
    out: Path, summary: Mapping[str, Any], files: Mapping[str, Content], keep: frozenset[Path]
) -> list[str]:
    """Replace the result in `out`, and return the names under which edited files were kept.

    The user's own files stay, as do those in `keep`, which the new result has read.
    """
    earlier, out = earlier_files(out, summary["kind"] in PLANS), out.resolve()
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f".{out.name}.", dir=out.parent) as scratch:
            new = Path(scratch, "new")
            new.mkdir()
            for name, content in files.items():
                (new / name).parent.mkdir(parents=True, exist_ok=True)
                write_content(new / name, content)
            write_content(new / SUMMARY, {**summary, "files": {n: digest(new / n) for n in files}})
            edited = _carry_over(out, new, earlier, keep) if out.exists() else []
            _swap(new, out, Path(scratch, "old"))
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror or error}. Nothing there was changed. "
            "Free some space, or give another --out."
        ) from None
    return edited


def _carry_over(
    out: Path, new: Path, earlier: Mapping[str, str], keep: frozenset[Path]
) -> list[str]:
    edited = []
    for path in sorted(out.rglob("*")):
        name = path.relative_to(out).as_posix()
        target = new / name
        if path.is_dir() and not path.is_symlink():
            if not any(path.iterdir()):
                target.mkdir(parents=True, exist_ok=True)
            continue
        is_ours = name == SUMMARY or (name in earlier and earlier[name] == digest(path))
        if (is_ours and (path not in keep or target.exists())) or _same(path, target):
            continue
        if target.exists():
            if name not in earlier:
                raise InputError(f"{path} was not written by epiplan. Move it, or change --out.")
            spares = (target.with_stem(f"{target.stem}.edited{k or ''}") for k in count())
            target = next(s for s in spares if not (out / s.relative_to(new)).exists())
            edited.append(target.relative_to(new).as_posix())
        _link(path, target)
    return edited


def _same(path: Path, other: Path) -> bool:
    return path.is_file() and other.is_file() and digest(path) == digest(other)


def _link(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(path, target, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(path, target, follow_symlinks=False)


def _swap(new: Path, out: Path, old: Path) -> None:
    with _interrupts_held():
        if out.exists():
            out.rename(old)
        try:
            new.rename(out)
        except OSError:
            if old.exists():
                old.rename(out)
            raise


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C between the two renames would leave no result at all, so it waits."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    kinds = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(kind, lambda number, _frame: caught.append(number)) for kind in kinds]
    try:
        yield
    finally:
        for kind, handler in zip(kinds, before, strict=True):
            signal.signal(kind, handler)
        for number in caught[:1]:
            signal.raise_signal(number)
