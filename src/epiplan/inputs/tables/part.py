"""One file's share of a table, whatever its format."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.reading import NoteList
from epiplan.inputs.tables.body import Row, extent
from epiplan.inputs.tables.footer import footnotes
from epiplan.inputs.tables.layout import SAMPLE_ROWS, Layout, find_layout, sample_size
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.unpack import require_shape
from epiplan.model.note import Note

LAYOUT_KEYS = "say where the table is with `header`, `first_row`, `last_row` or `skip_rows`"


@dataclass(frozen=True, eq=False)
class Part:
    name: str  # as messages call it
    cells: Any  # an Arrow table
    form: str  # such as "text separated by semicolons"
    first_row: int = 1  # the number that the user's editor shows beside the first row of data
    row_word: str = "row"
    has_header: bool = True
    separator: str | None = None
    notes: tuple[Note, ...] = ()
    shapes: Callable[[], Any] | None = None  # an array of geometries in degrees, one a row
    sidecars: tuple[str, ...] = ()  # other files that were opened with it
    footer: int = 0  # rows with text below the table, which are not among `cells`
    # How many rows of `cells` the table lacks from the start, by what they are, such as "heading".
    skipped: Mapping[str, int] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)  # labels in a header of several rows
    # A workbook's own numbers with a point, which is a decimal mark whatever its texts use.
    typed: frozenset[str] | None = None
    is_grid: bool = False  # whether its header and its rows were found among a file's lines


def text_array(texts: Sequence[str]) -> Any:
    """Like `pyarrow.array`, which would import pandas."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def from_rows(rows: Sequence[Row], settings: FileSettings, name: str, form: str) -> Part:
    """The table in a grid of text."""
    require_shape(name, len(rows), max(map(len, rows), default=0))
    layout = find_layout(rows[: sample_size(settings)], settings, name)
    body, width = list(rows[layout.start :]), len(layout.names)
    for number in settings.skip_rows or ():
        if 0 <= (k := number - 1 - layout.start) < len(body):
            body[k] = ()  # it keeps its place, and so the later rows their numbers
    if settings.last_row:
        remarks = [k for k in range(settings.last_row, len(rows)) if extent(rows[k])]
        body = body[: max(settings.last_row - layout.start, 0)]
    elif remarks := footnotes(body, body[:SAMPLE_ROWS]) if width > 1 else []:
        body = body[: remarks[0]]
    for k, row in enumerate(body):
        if len(row) > width and extent(row) > width and not row[0].startswith("#"):
            raise InputError(
                f"{name}, row {layout.start + k + 1} has {extent(row)} cells, but the table has "
                f"{width} columns. Put quotes around any cell that holds the separator, or "
                f"{LAYOUT_KEYS}."
            )
    columns = list(zip_longest(layout.names, *body, fillvalue=""))[:width]
    cells = pa.Table.from_arrays([text_array(c[1:]) for c in columns], names=layout.names)
    return laid_out(Part(name, cells, form), layout, len(remarks))


def laid_out(part: Part, layout: Layout, remarks: int) -> Part:
    counts = ((layout.titles, "title row"), (remarks, "footnote"))
    skipped = [plural(count, what) for count, what in counts if count]
    notes = NoteList()
    if skipped:
        notes.add("rows-skipped", f"{part.name}: skipped {' and '.join(skipped)}.")
    if layout.unit:
        notes.add(
            "unit-in-title",
            f"{part.name}: a title says '{layout.unit[:100]}', but titles scale no figures. "
            "If residents are in thousands, say so in their column's name.",
        )
    if len(layout.header) > 1:
        rows = listing(str(k + 1) for k in layout.header)
        notes.add("header-rows", f"{part.name}: rows {rows} were read as the header.")
    return replace(
        part,
        form=part.form + ("" if layout.has_header else ", without a header"),
        first_row=layout.start + 1,
        has_header=layout.has_header,
        notes=tuple(notes),
        footer=remarks,
        aliases=layout.aliases,
        is_grid=True,
    )
