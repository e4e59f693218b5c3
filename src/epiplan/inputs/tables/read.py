"""Read a section's files into one table."""

import re
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.tables import geography, records
from epiplan.inputs.tables.dates import date_in_name
from epiplan.inputs.tables.delimited import read_delimited, read_in_place, split_rows
from epiplan.inputs.tables.encoding import to_utf8
from epiplan.inputs.tables.labels import tidy, to_arrow, to_numpy
from epiplan.inputs.tables.packed import unpacked
from epiplan.inputs.tables.part import Part, from_rows, text_array
from epiplan.inputs.tables.settings import Cell, FileSettings, is_frame
from epiplan.inputs.tables.table import FILE_DATE, Log, Table
from epiplan.inputs.tables.unpack import expand, is_workbook, require_shape, unpack
from epiplan.inputs.tables.words import fold, plain_code
from epiplan.inputs.tables.workbook import cell_text, open_workbook, read_sheet
from epiplan.model.arrays import Bools

S = TypeVar("S", bound=FileSettings)
_MANY_ROWS, _FEW_COLUMNS = 100_000, 4
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(rb"\s*<(!doctype|html|\?xml)|version https://git-lfs", re.I)


def read_table(settings: S, section: str) -> Table[S]:
    """The rows of a section's files that pass its `where`. Files are stacked by column name."""
    log = Log()
    if settings.file is None:
        raise InputError(f"'{section}.file' is missing. Add it.")
    if is_frame(settings.file):
        parts = [records.from_frame(settings.file, f"the {section} table")]
    else:
        paths = expand(settings.file)
        parts = [_read_file(path, settings, _short_name(path, paths)) for path in paths]
        log.keys["file"] = paths if len(paths) > 1 else paths[0]
        for path, part in zip(paths, parts, strict=True):
            log.files += [path, *(path.with_name(name) for name in part.sidecars)]
    log.notes += [note for part in parts for note in part.notes]
    table = Table(section, settings, _stacked(parts), tuple(parts), log)
    require_shape(table.name, len(table))
    table = _without_filler(table)
    if not len(table):
        raise InputError(f"{table.name} has no rows below its header. Give at least one.")
    table.fact(f"Read as {parts[0].form}: {len(table):,} rows, {len(table.names):,} columns.")
    for column, wanted in (settings.where or {}).items():
        table = _select(table, column, wanted if isinstance(wanted, list) else [wanted])
    return table


def read_grid(path: Path, settings: FileSettings | None = None) -> list[list[str]]:
    """Every cell of a sheet or text file as trimmed text, titles and all, in rows of one width."""
    settings = settings or FileSettings()
    data = unpack(expand(path)[0], settings.sheet)
    if is_workbook(data):
        rows = read_sheet(data, settings.sheet, path.name)[1]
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
    is_clear = sum(other.name == path.name for other in paths) == 1
    return path.name if is_clear else f"{path.parent.name}/{path.name}"


def _read_file(path: Path, settings: FileSettings, name: str) -> Part:
    if (large := read_in_place(path, settings, name)) is not None:
        return unpacked(large)
    data = unpack(path, settings.sheet)
    if is_workbook(data):
        sheet, rows = read_sheet(data, settings.sheet, name)
        return from_rows(rows, settings.header, name, f"sheet '{sheet.strip()}' of a workbook")
    if data.startswith(b"PAR1"):
        return records.from_parquet(data, name)
    if geography.is_binary_shapes(data):
        return geography.from_binary_shapes(data, path, settings, name)
    data, notes = to_utf8(data, settings.encoding, name)
    if _MARKUP.match(data):
        raise InputError(
            f"{name} is a web page, XML or a link, not a table. Download the raw file."
        )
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
        return geography.from_topojson(data, settings, name)
    return records.from_json(content, settings.header, name)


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
            columns.append(text_array([day]).take(to_arrow(np.zeros(part.cells.num_rows))))
            names.append(FILE_DATE)
        tables.append(pa.Table.from_arrays(columns, names=names))
    return pa.concat_tables(tables, promote_options="default")


def _without_filler(table: Table[S]) -> Table[S]:
    """Drop empty rows, comments, and the header where joined files repeat it."""
    if not table.names or table.parts[0].row_word != "row":
        return table
    first = table.names[0]
    if len(table) > _MANY_ROWS and len(table.names) <= _FEW_COLUMNS:
        sample = table.sample()  # an edge list: every column of codes or counts will be wanted
        table.all_labels([n for n in table.names if "".join(sample.labels(n).values).isalnum()])
    labels = table.labels(first)
    odd = {text for text in labels.values if text < "$" or text == first}  # empty, or from #
    if not odd:
        return table
    suspects = labels.where(odd.__contains__)
    rows = np.flatnonzero(suspects)
    few = table.take(rows)
    names = [name for name in table.names if name != FILE_DATE]
    filled = sum(_is_filled(few.cells[name]).astype(int) for name in names[1:]) + np.zeros(len(few))
    start = few.labels(first)
    filler = (filled == 0) & start.where(lambda text: text != first)
    filler |= start.where(lambda text: text.startswith("# ")) & (filled < len(names) - 1)
    if table.has_header and first in start.values:
        filler |= np.all([few.labels(name).where(name.__eq__) for name in names[:3]], axis=0)
    suspects[rows] = filler
    return table.take(~suspects)


def _is_filled(column: Any) -> Bools:
    lengths = pc.utf8_length(pc.utf8_trim_whitespace(column.cast(pa.string())))
    # Zero lengths and nulls both come out as false.
    flags = pc.and_kleene(lengths.is_valid(), lengths.cast(pa.bool_())).cast(pa.uint8())
    return np.concatenate([to_numpy(chunk, np.uint8) for chunk in flags.chunks]).astype(bool)


def _select(table: Table[S], column: str, wanted: list[Cell]) -> Table[S]:
    labels, texts = table.labels(column), [cell_text(cell) for cell in wanted]
    if wanted and all(isinstance(cell, date) for cell in wanted):
        keep = np.isin(table.dates(column), np.array(wanted, dtype="datetime64[D]"))
    else:
        codes = {plain_code(text.strip()) for text in texts}
        patterns = [text.casefold() for text in texts if "*" in text or "?" in text]
        keep = labels.where(
            lambda text: (
                plain_code(text) in codes
                or any(fnmatchcase(text.casefold(), pattern) for pattern in patterns)
            )
        )
    if not keep.any():
        raise InputError(
            f"{table.name}: no row has {column} = {listing(texts)}."
            f"{suggestion(''.join(texts[:1]), labels.values[:5000])} The column holds "
            f"{listing(labels.values, 8)}. Correct {table.section}.where."
        )
    table.fact(f"Kept the {keep.sum():,} rows where {column} is {listing(texts)}.")
    return table.take(keep)
