"""One file's share of a table, whatever its format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from epiplan.errors import InputError
from epiplan.inputs.tables.layout import SAMPLE_ROWS, Layout, Row, extent, find_layout, footnotes
from epiplan.inputs.tables.unpack import require_shape


@dataclass(frozen=True, eq=False)
class Part:
    name: str  # as messages call it
    cells: Any  # an Arrow table
    form: str  # such as "text separated by semicolons"
    first_row: int = 1  # the number that the user's editor shows beside the first row of data
    row_word: str = "row"
    has_header: bool = True
    separator: str | None = None
    notes: tuple[str, ...] = ()
    shapes: Callable[[], Any] | None = None  # an array of geometries in degrees, one a row
    sidecars: tuple[str, ...] = ()  # other files that were opened with it


def text_array(texts: Sequence[str]) -> Any:
    """Like `pyarrow.array`, which would import pandas."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def from_rows(rows: Sequence[Row], header: bool | int | None, name: str, form: str) -> Part:
    """The table in a grid of text."""
    require_shape(name, len(rows), max(map(len, rows), default=0))
    sample = SAMPLE_ROWS + (header or 0)
    layout = find_layout(rows[:sample], header, name)
    body, width = rows[layout.start :], len(layout.names)
    remarks = footnotes(body[-SAMPLE_ROWS:]) if width > 1 else []
    if remarks:
        body = body[: max(len(body) - SAMPLE_ROWS, 0) + remarks[0]]
    for k, row in enumerate(body):
        if len(row) > width and extent(row) > width and not row[0].startswith("#"):
            raise InputError(
                f"{name}, row {layout.start + k + 1} has {extent(row)} cells, but the table has "
                f"{width} columns. Put quotes around any cell that holds the separator, or give "
                "the header's row with `header`."
            )
    columns = list(zip_longest(layout.names, *body, fillvalue=""))[:width]
    cells = pa.Table.from_arrays([text_array(c[1:]) for c in columns], names=layout.names)
    return laid_out(Part(name, cells, form), layout, len(remarks))


def laid_out(part: Part, layout: Layout, remarks: int) -> Part:
    skipped = [
        f"{count} {what}{'s' * (count > 1)}"
        for count, what in ((layout.titles, "title row"), (remarks, "footnote"))
        if count
    ]
    return replace(
        part,
        form=part.form + ("" if layout.has_header else ", without a header"),
        first_row=layout.start + 1,
        has_header=layout.has_header,
        notes=(f"{part.name}: skipped {' and '.join(skipped)}.",) if skipped else (),
    )
