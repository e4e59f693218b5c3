"""Read a section's files into one table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote
from zipfile import is_zipfile

import numpy as np
import pyarrow as pa

from epiplan.errors import InputError
from epiplan.inputs.tables import geography, records
from epiplan.inputs.tables.cells import Log
from epiplan.inputs.tables.dates import date_in_name
from epiplan.inputs.tables.delimited import read_delimited, read_in_place, split_rows
from epiplan.inputs.tables.encoding import to_utf8
from epiplan.inputs.tables.labels import tidy, to_arrow
from epiplan.inputs.tables.packed import unpacked
from epiplan.inputs.tables.part import Part, from_rows, text_array
from epiplan.inputs.tables.selection import selected
from epiplan.inputs.tables.settings import FileSettings, is_frame
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.unpack import expand, is_workbook, require_shape, unpack
from epiplan.inputs.tables.words import fold
from epiplan.inputs.tables.workbook import open_workbook, read_sheet, unmerged

S = TypeVar("S", bound=FileSettings)
_YEARS = 1900  # a smaller number is the position of a column
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_PASTED = re.compile(rb"(?m)^(```|//)[^\r\n]*")  # a code fence or a comment around JSON
_MARKUP = re.compile(rb"\s*<(!doctype|html|\?xml)|version https://git-lfs", re.I)


def read_table(settings: S, section: str) -> Table[S]:
    """The rows of a section's files that pass its `where`. Files are stacked by column name."""
    log = Log()
    if settings.file is None:
        raise InputError(f"'{section}.file' is missing. Add it.")
    paths: list[Path] = []
    if is_frame(settings.file):
        parts = [records.from_frame(settings.file, f"the {section} table")]
    else:
        paths = expand(settings.file)
        try:
            parts = [_read_file(path, settings, _short_name(path, paths)) for path in paths]
        except MemoryError:
            raise InputError(
                f"{section}.file does not fit in memory. Keep only the rows and columns that are "
                "needed, or sum it to larger areas."
            ) from None
        parts = _with_partitions(parts, paths, settings)
        log.keys["file"] = paths if len(paths) > 1 else paths[0]
        for path, part in zip(paths, parts, strict=True):
            log.files += [path, *(path.with_name(name) for name in part.sidecars)]
    if settings.header_rows() not in ([], [1]) and not all(part.is_grid for part in parts):
        raise InputError(f"{parts[0].name} has no header row to choose. Remove {section}.header.")
    log.notes += [note for part in parts for note in part.notes]
    log.unused = {key for key in _idle_keys(parts, paths) if getattr(settings, key, None)}
    table = Table(section, _in_full(settings, parts[0].aliases), _stacked(parts), tuple(parts), log)
    require_shape(table.name, len(table))
    return selected(table)


def _idle_keys(parts: list[Part], paths: list[Path]) -> list[str]:
    """The keys that these files have no use for, and those that a reader has yet to claim."""
    has_shapes = bool(paths) and any(part.shapes for part in parts)
    is_plain = all(part.separator or part.form == "Parquet" for part in parts)
    is_used = {
        "crs": has_shapes,
        "separator": any(part.separator for part in parts),
        "sheet": bool(paths) and (not is_plain or any(map(is_zipfile, paths))),
        "encoding": bool(paths) and any(p.typed is None and p.form != "Parquet" for p in parts),
    }
    return ["prefix", "rename", "date_format", *(key for key in is_used if not is_used[key])]


def _in_full(settings: S, aliases: Mapping[str, str]) -> S:
    """The settings with each column's whole name, where they give one row of its header."""
    if not aliases.keys() & settings.named_columns():
        return settings

    def full(ref: Any) -> Any:
        if isinstance(ref, list):
            return list(map(full, ref))
        return ref if isinstance(ref, int) and ref < _YEARS else aliases.get(str(ref), ref)

    update = {"columns": {role: full(ref) for role, ref in settings.columns.items()}}
    for key in ("where", "exclude"):
        if values := getattr(settings, key):
            update[key] = {full(column): value for column, value in values.items()}
    return settings.changed(**update)


def read_grid(path: Path, settings: FileSettings | None = None) -> list[list[str]]:
    """Every cell of a sheet or text file as trimmed text, titles and all, in rows of one width."""
    settings = settings or FileSettings()
    data = unpack(expand(path)[0], settings.sheet)
    if is_workbook(data):
        rows = read_sheet(data, settings.sheet, path.name).rows
    else:
        text = to_utf8(data, settings.encoding, path.name)[0]
        rows = split_rows(text, settings.separator, path.name)
    width = max(map(len, rows), default=0)
    return [[tidy(cell) for cell in row] + [""] * (width - len(row)) for row in rows]


def sheet_names(path: Path) -> list[str]:
    """Empty unless the file is a workbook."""
    data = unpack(expand(path)[0])
    return list(open_workbook(data, path.name).sheet_names) if is_workbook(data) else []


def _short_name(path: Path, paths: list[Path]) -> str:
    """With as many of its folders as tell it from the other files."""
    namesakes = [other.parts for other in paths if other.name == path.name]
    depth = 1
    while sum(parts[-depth:] == path.parts[-depth:] for parts in namesakes) > 1:
        depth += 1
    return "/".join(path.parts[-depth:])


def _with_partitions(parts: list[Part], paths: list[Path], settings: FileSettings) -> list[Part]:
    """Spark and PyArrow keep a column in the names of folders, such as year=2020."""
    folders = [takewhile(lambda name: "=" in name, path.parent.parts[::-1]) for path in paths]
    keys = [dict(unquote(name).split("=", 1) for name in names) for names in folders]
    for key in dict.fromkeys(key for own in keys for key in reversed(own)):
        values = [own.get(key, "").replace("__HIVE_DEFAULT_PARTITION__", "") for own in keys]
        if len(set(values)) > 1 or fold(key) in map(fold, settings.named_columns()):
            for k, part in enumerate(parts):
                if key not in part.cells.column_names:
                    cells = part.cells.append_column(key, _repeated(values[k], part))
                    parts[k] = replace(part, cells=cells)
    return parts


def _repeated(text: str, part: Part) -> Any:
    return text_array([text]).take(to_arrow(np.zeros(part.cells.num_rows)))


def _read_file(path: Path, settings: FileSettings, name: str) -> Part:
    if (large := read_in_place(path, settings, name)) is not None:
        return unpacked(large)
    data = unpack(path, settings.sheet)
    if is_workbook(data):
        sheet = read_sheet(data, settings.sheet, name)
        form = f"sheet '{sheet.title.strip()}' of a workbook"
        return replace(from_rows(unmerged(sheet), settings, name, form), typed=sheet.typed)
    if data.startswith(b"PAR1"):
        return records.from_parquet(data, settings, name)
    if geography.is_binary_shapes(data):
        return geography.from_binary_shapes(data, path, settings, name)
    data, notes = to_utf8(data, settings.encoding, name)
    if _MARKUP.match(data):
        raise InputError(
            f"{name} is a web page, XML or a link, not a table. Download the raw file."
        )
    if _PASTED.match(data) and _JSON.match(bare := _PASTED.sub(b"", data)):
        data = bare  # the lines stay, and so their numbers
    if _JSON.match(data):
        part = _read_json(data, settings, name)
    else:
        part = unpacked(read_delimited(data, settings, name))
    return replace(part, notes=(*notes, *part.notes))


def _read_json(data: bytes, settings: FileSettings, name: str) -> Part:
    content = records.parse_json(data, name)
    kind = content.get("type") if isinstance(content, dict) else None
    if kind in ("FeatureCollection", "Feature"):
        return geography.from_geojson(content, settings, name)
    if kind == "Topology":
        return geography.from_topojson(content, settings, name)
    return records.from_json(content, settings, name)


def _stacked(parts: list[Part]) -> Any:
    if len(parts) == 1:
        return parts[0].cells
    spelling: dict[str, str] = {}
    is_typed = len({part.cells.schema for part in parts}) == 1
    dates = [date_in_name(part.name) for part in parts]
    tables: list[Any] = []
    for part, day in zip(parts, dates, strict=True):
        own = part.cells.column_names
        names = [spelling.setdefault(fold(name), name) for name in own]
        if len(set(names)) < len(names):
            names = own
        if tables and not set(names) & set(parts[0].cells.column_names):
            raise InputError(
                f"{part.name} shares no column with {parts[0].name}. Give files of one layout."
            )
        columns = [c if is_typed else records.as_text(c) for c in part.cells.columns]
        if all(dates):
            columns.append(_repeated(day, part))
            names.append(FILE_DATE)
        tables.append(pa.Table.from_arrays(columns, names=names))
    return pa.concat_tables(tables, promote_options="default")
