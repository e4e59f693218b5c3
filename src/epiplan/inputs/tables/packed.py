"""Eurostat's bulk files, whose first column packs several, and whose figures carry flags."""

import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from epiplan.inputs.tables.part import Part, text_array

_CORNER = re.compile(r"(\w+(?:,\w+)+)\\\w+")  # unit,geo\time
_FLAGS = r" +[@a-zA-Z]* *$"  # "1234.5 p" is provisional, and ": c" is confidential


def unpacked(part: Part) -> Part:
    """A column for each dimension, and figures without flags. Any other table stays as it is."""
    names = part.cells.column_names
    if not (corner := _CORNER.fullmatch(names[0])):
        return part
    dimensions = corner[1].split(",")
    keys = [key.split(",") for key in part.cells[0].to_pylist()]
    if any(len(key) != len(dimensions) for key in keys):
        return part
    columns = [text_array([key[k] for key in keys]) for k in range(len(dimensions))]
    columns += [pc.replace_substring_regex(part.cells[name], _FLAGS, "") for name in names[1:]]
    cells = pa.Table.from_arrays(columns, names=[*dimensions, *names[1:]])
    return replace(part, cells=cells, form="Eurostat's bulk format")
