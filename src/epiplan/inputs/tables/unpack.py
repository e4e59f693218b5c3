"""From paths to bytes: patterns, compression known by content, and limits on size."""

import bz2
import glob
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from epiplan.errors import InputError, listing, suggestion

MOST_BYTES = 4 * 2**30
MOST_ROWS = 200_000_000
MOST_COLUMNS = 50_000
# Real tables shrink 5 to 50 times. Beyond this much output, a far higher ratio is refused early.
_MOST_RATIO, _ANY_RATIO_BYTES = 300, 64 * 2**20
_MOST_LAYERS = 3
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What Spark, Windows and Office leave beside tables.
_CLUTTER = re.compile(r"_SUCCESS|_(common_)?metadata|(eh)?thumbs\.db|desktop\.ini|~\$.*", re.I)
_BLOCK = 2**24
_DOCUMENTS = (".md", ".pdf", ".html", ".xml", ".doc", ".docx")
_ABOUT = re.compile(r"^readme|^licen|meta_?data|(?<![a-z])notes\.txt$", re.I)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def expand(source: Path | Sequence[Path]) -> list[Path]:
    """The files that a path, a pattern or a list of them names."""
    found: list[Path] = []
    for path in [source] if isinstance(source, Path) else source:
        try:
            found += (_dataset(path) or [path]) if path.exists() else _matches(path)
        except OSError as error:
            raise _unreadable(path, error) from None
    if len(set(found)) < len(found):
        twice = next(path for path in found if found.count(path) > 1)
        raise InputError(f"{twice} is listed twice. Give each file once.")
    return found


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be read: {error.strerror}. Check its path and permissions.")


def _dataset(path: Path) -> list[Path]:
    """Spark and PyArrow write one table as a folder of Parquet files."""
    files = sorted(path.rglob("*.parquet")) if path.is_dir() else []
    own = [file for file in files if not re.search(r"(^|/)[._]", file.relative_to(path).as_posix())]
    return [file for file in own if file.is_file()]


def _matches(path: Path) -> list[Path]:
    # The folders that exist are taken as they are, even with brackets in their names.
    base = next((folder for folder in path.parents if folder.exists()), None)
    if base is None:
        raise InputError(f"{path} does not exist. Connect {path.anchor}, or correct the path.")
    pattern = str(path.relative_to(base))
    names = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207
    files = sorted(base / name for name in names if (base / name).is_file())
    if files := [file for file in files if not _CLUTTER.fullmatch(file.name)]:
        return files
    if glob.has_magic(pattern):
        raise InputError(f"No file matches {path}. Paths start from the scenario's folder.")
    hint = suggestion(pattern, (near.name for near in base.glob("*")), cutoff=0.75)
    raise InputError(f"{path} does not exist.{hint} Paths start from the scenario's folder.")


def unpack(path: Path, member: str | int | None = None) -> bytes:
    """A file's content, out of any compression. Workbooks and zipped shapefiles stay zipped."""
    if not path.is_file():
        raise InputError(f"{path} is not a file. Name one, or a pattern such as {path.name}/*.csv.")
    try:
        packed = path.stat().st_size
        _require_size(path, packed, packed)
        data = path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from None
    try:
        for _ in range(_MOST_LAYERS + 1):
            if (stream := _inner(path, data, source := io.BytesIO(data), member)) is None:
                return data
            with stream:
                whole = io.BytesIO()
                if len(data) * _MOST_RATIO > MOST_ROWS:
                    whole.write(head := stream.read(_BLOCK // 4))
                    share = source.tell() / len(data)
                    require_lines(path.name, head, share, _blocks(path, stream, packed))
                    stream.seek(len(head))  # which costs nothing unless the rows were counted
                whole.writelines(_blocks(path, stream, packed))
                data = whole.getvalue()
    except _DAMAGE:
        raise InputError(
            f"{path} cannot be unpacked: it is damaged, cut off, locked or packed by a rare "
            "method. Download it again, or unpack it yourself."
        ) from None
    raise InputError(f"{path} is packed more than {_MOST_LAYERS} times over. Unpack it first.")


def zip_members(data: bytes) -> list[str]:
    if not data.startswith(b"PK\x03\x04"):
        return []
    names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    return [n for n in names if not n.endswith("/") and not _is_hidden(PurePosixPath(n))]


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"\xd0\xcf\x11\xe0") or bool(_WORKBOOK_PARTS & set(zip_members(data)))


def _is_hidden(name: PurePosixPath) -> bool:
    return (
        name.name.startswith(".") or "__MACOSX" in name.parts or bool(_CLUTTER.fullmatch(name.name))
    )


def _inner(path: Path, data: bytes, source: io.BytesIO, member: str | int | None) -> Any:
    for magic, opener in _STREAMS.items():
        if data.startswith(magic):
            return opener(source)
    if not (names := zip_members(data)):
        return None
    archive = zipfile.ZipFile(source)
    _require_size(path, sum(info.file_size for info in archive.infolist()), len(data))
    if is_workbook(data) or any(name.lower().endswith(".shp") for name in names):
        return None
    tables = [
        name
        for name in names
        if not name.lower().endswith(_DOCUMENTS) and not _ABOUT.search(PurePosixPath(name).name)
    ]
    chosen = [name for name in names if member in (name, PurePosixPath(name).name)] or tables
    if len(chosen) != 1:
        raise InputError(f'{path} holds {listing(names, 12)}. Choose one with sheet = "NAME".')
    return archive.open(chosen[0])


def _blocks(path: Path, stream: Any, packed: int) -> Iterator[bytes]:
    while block := stream.read(_BLOCK):
        _require_size(path, stream.tell(), packed)
        yield block


def require_lines(name: str, head: bytes, share: float, rest: Iterable[bytes]) -> None:
    """Count the rows before any is kept, if the `share` of the file in `head` promises too many."""
    if (lines := head.count(b"\n")) > 0.8 * share * MOST_ROWS:
        require_shape(name, lines + sum(block.count(b"\n") for block in rest) - 1)


def _require_size(path: Path, size: int, packed: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} is larger than the limit of {MOST_BYTES / 2**30:g} GiB unpacked. "
            "Split it into several files, or keep only the rows and columns that are needed."
        )
    if size > max(_ANY_RATIO_BYTES, _MOST_RATIO * packed):
        raise InputError(
            f"{path} unpacks to more than {_MOST_RATIO} times its size, which is the limit. "
            "If it really is a table, unpack it first."
        )


def require_shape(name: str, rows: int, columns: int = 0) -> None:
    for count, most, what in ((rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")):
        if count > most:
            raise InputError(
                f"{name} has {count:,} {what}, and the limit is {most:,}. Sum it to larger areas."
            )
