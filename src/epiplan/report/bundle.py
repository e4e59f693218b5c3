"""Vega and Vega-Lite as one script, so that a page needs no network.

Building it takes seconds, so it is kept between runs: in the user's cache, or where that cannot
be written, in a private folder among the temporary files. The script goes into pages that are
mailed, so a copy is used only if it is whole and nobody else could have put it there.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path


@cache
def vega_script() -> str:
    name = f"vega-{version('vl-convert-python')}.js"
    for folder in _folders():
        with suppress(OSError):
            checksum, _, script = (folder / name).read_bytes().partition(b"\n")
            if _is_private(folder) and checksum == _checksum(script):
                return script.decode()
    import vl_convert

    built = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    for folder in _folders():
        with suppress(OSError):
            _keep(folder / name, built.encode())
            break
    return built


def _folders() -> Iterator[Path]:
    with suppress(RuntimeError):  # no home at all
        yield user_cache_path("epiplan") / "report"
    user = os.getuid() if hasattr(os, "getuid") else "cache"
    yield Path(tempfile.gettempdir(), f"epiplan-{user}")


def _is_private(folder: Path) -> bool:
    if not hasattr(os, "getuid"):  # Windows gives each user their own folders
        return True
    status = folder.lstat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o022


def _checksum(script: bytes) -> bytes:
    return b"// " + hashlib.sha256(script).hexdigest().encode()


def _keep(path: Path, script: bytes) -> None:
    """A write that is cut short fails its checksum, and is made again by the next run."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not _is_private(path.parent):
        raise PermissionError(path.parent)
    path.write_bytes(_checksum(script) + b"\n" + script)
