"""Tables that come with types: JSON, Parquet and pandas."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from epiplan.errors import InputError
from epiplan.inputs.tables.part import Part, from_rows, text_array
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.unpack import require_shape
from epiplan.inputs.tables.workbook import cell_text


def parse_json(data: bytes, name: str) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        try:
            return [json.loads(line) for line in data.splitlines() if line.strip()]
        except (ValueError, RecursionError):
            is_cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
            fault = "it ends too early" if is_cut else "a comma, quote or bracket is wrong here"
            raise InputError(
                f"{name}, line {error.lineno}, character {error.colno}: not valid JSON, since "
                f"{fault}. Correct it, or download it again."
            ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{name} is JSON, but not a table. Give a list of rows.") from None


def from_json(content: Any, settings: FileSettings, name: str) -> Part:
    """A list of rows with the header first, as the Census API gives; or a list of objects."""
    if isinstance(content, dict):
        lists = [value for value in content.values() if isinstance(value, list) and value]
        content = lists[0] if len(lists) == 1 else None
    if isinstance(content, list) and all(isinstance(row, list) for row in content):
        rows = [[_json_text(cell) for cell in row] for row in content]
        return from_rows(rows, settings, name, "JSON")
    if isinstance(content, list) and all(isinstance(row, dict) for row in content):
        return Part(name, record_cells(content, name), "JSON", row_word="record")
    raise InputError(f"{name} is JSON, but not a table. Give a list of rows or of objects.")


def record_cells(records: Sequence[Mapping[str, Any]], name: str) -> Any:
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_shape(name, len(records), len(keys))
    columns = [text_array([_json_text(record.get(key)) for record in records]) for key in keys]
    return pa.Table.from_arrays(columns, names=keys)


def _json_text(cell: object) -> str:
    return json.dumps(cell, default=str) if isinstance(cell, dict | list) else cell_text(cell)


def from_parquet(data: bytes, settings: FileSettings, name: str) -> Part:
    from pyarrow import parquet

    try:
        source = parquet.ParquetFile(pa.BufferReader(data))
        require_shape(name, source.metadata.num_rows, source.metadata.num_columns)
        return Part(name, plain_types(_with_index(source.read(), settings)), "Parquet")
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        fault = "its data cannot be read" if data.endswith(b"PAR1") else "it ends too early"
        raise InputError(f"{name} is a damaged Parquet file: {fault}. Save it again.") from None


def _with_index(cells: Any, settings: FileSettings) -> Any:
    """pandas stores an index of evenly spaced numbers as a start and a step, not as a column."""
    # Columns that the scenario gives by position must not move.
    place = cells.num_columns if any(map(str.isdecimal, settings.named_columns())) else 0
    for index in (cells.schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index.get("name") not in (None, *cells.column_names):
            ids = range(index["start"], index["stop"], index["step"])
            if len(ids) == len(cells):
                cells = cells.add_column(place, str(index["name"]), text_array([*map(str, ids)]))
    return cells


def from_frame(frame: Any, name: str) -> Part:
    """An index that is more than a row count becomes the first column."""
    if any(frame.index.names) or frame.index.dtype.kind != "i" or _is_square(frame):
        frame = frame.reset_index(allow_duplicates=True)
    shapes = None
    if (geometry := getattr(frame, "active_geometry_name", None)) is not None:
        outlines = frame.geometry.to_crs(4326) if frame.crs else frame.geometry
        frame, shapes = frame.drop(columns=geometry), outlines.to_numpy
    names = [cell_text(column) for column in frame.columns]
    names = [n if n not in names[:k] else f"{n} (column {k + 1})" for k, n in enumerate(names)]
    columns = [_frame_column(frame.iloc[:, k]) for k in range(len(names))]
    cells = plain_types(pa.Table.from_arrays(columns, names=names))
    return Part(name, cells, "a pandas table", shapes=shapes)


def _is_square(frame: Any) -> bool:
    return set(map(str, frame.index)) == set(map(str, frame.columns)) if len(frame) < 1e5 else False


def _frame_column(series: Any) -> Any:
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # mixed types
        return text_array(
            ["" if gap else cell_text(v) for v, gap in zip(series, series.isna(), strict=True)]
        )


def plain_types(cells: Any) -> Any:
    """Numbers stay numbers, for speed. Everything else becomes text."""
    return pa.Table.from_arrays([_plain(c) for c in cells.columns], names=cells.column_names)


def _plain(column: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return column
    return as_text(column)


def as_text(column: Any) -> Any:
    if not pa.types.is_floating(column.type):
        try:
            return column.cast(pa.string())
        except pa.ArrowException:  # nested or binary
            pass
    cells = column.to_pylist()
    if pa.types.is_map(column.type) or pa.types.is_struct(column.type):
        # A struct has every row's keys, with nulls for those that are not its own.
        cells = [
            None if pairs is None else {str(k): v for k, v in dict(pairs).items() if v is not None}
            for pairs in cells
        ]
    return text_array([_json_text(cell) for cell in cells])
