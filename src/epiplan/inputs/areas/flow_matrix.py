"""Flows as a labelled matrix, either way round."""

import numpy as np

from epiplan.errors import plural
from epiplan.inputs.areas.settings import FlowsSettings
from epiplan.inputs.ids.columns import DESTINATION, ORIGIN
from epiplan.inputs.ids.directory import code_of
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.table import USED, Table
from epiplan.inputs.tables.words import header_words, is_total
from epiplan.model.arrays import Floats


def row_labels(table: Table[FlowsSettings]) -> str | None:
    """The column that repeats the header, if the table is a matrix."""
    columns = table.settings.columns
    if "id" in columns:
        return table.resolve(columns["id"])[0]
    if columns or not table.has_header or len(table) > 4 * len(table.names):
        return None
    header = {code_of(name) for name in table.names}
    header |= {code_of(name[1:]) for name in table.names if name.startswith("X")}
    for name in [*table.names[:3], table.names[-1]]:
        values = table.labels(name).values
        shared = sum(code_of(value) in header for value in values)
        if shared and shared >= min(len(values), len(table.names) - 1) / 2:
            return name
    return None


def read_matrix(
    table: Table[FlowsSettings], joiner: Joiner, corner: str
) -> tuple[Join, Join, Floats]:
    """The origin, the destination and the count of each cell that is not 0."""
    table.use("id", [corner])
    after = table.names[table.names.index(corner) + 1 :] or table.names[:-1]
    sample, own = table.sample(20), set(table.labels(corner).values)
    names = [n for n in after if n in own or not sample.holding("text", [n])]
    grid = _cells(table, names)
    rows, columns = np.nonzero(grid)
    table.count_cells(len(names))
    table.count(USED, grid == 0)
    # R puts an X before a header that starts with a digit.
    header = Labels.of(
        [n[1:] if n[:1] == "X" and n[1:2].isdigit() and n not in own else n for n in names]
    )
    side = table.labels(corner)
    if len(side.values) < len(side):
        table.note("rows-summed", "some of the matrix's rows have the same label, and were summed.")
    down = joiner.join(Labels(side.codes[rows], side.values))
    across = joiner.join(Labels(header.codes[columns], header.values))
    inner = grid[~side.where(is_total)][:, ~header.where(is_total)]
    if inner.shape[0] != inner.shape[1]:
        table.note(
            "matrix-not-square",
            f"the matrix is not square: {len(inner):,} rows, {inner.shape[1]:,} columns.",
        )
    table.log.keys["rows"] = facing = table.settings.rows or _facing(table, corner, inner)
    table.fact(f"A matrix with {facing} in its rows.")
    if facing == "destinations":
        down, across = across, down
    return down, across, grid[rows, columns]


def _cells(table: Table[FlowsSettings], names: list[str]) -> Floats:
    grid = table.matrix(names, missing=np.nan, counts=True)
    if (empty := np.argwhere(np.isnan(grid))).size:
        first = table.place(empty[0, 0], names[empty[0, 1]])
        cells = plural(len(empty), "such cell")
        table.log.notes.add(
            "trips-missing", f"{first}: the number is missing. Read as no trips: {cells}."
        )
    return np.nan_to_num(grid)


def _facing(table: Table[FlowsSettings], corner: str, grid: Floats) -> str:
    """The corner says what the rows are, as in "To" or "origin\\destination". So can shares."""
    for word in header_words(corner):
        if len(word) > 1 and (ORIGIN.fit(word) > 1 or DESTINATION.fit(word) > 1):
            return "origins" if ORIGIN.fit(word) > 1 else "destinations"
    by_row, by_column = (
        any(np.allclose(grid.sum(axis=axis), whole, rtol=0.01) for whole in (1, 100))
        for axis in (1, 0)
    )
    if by_column != by_row:
        return "destinations" if by_column else "origins"
    if grid.shape != grid.T.shape or not np.array_equal(grid, grid.T):
        table.note(
            "direction-assumed",
            "the matrix does not say which way it runs, so its rows were taken as origins. If they "
            'are destinations, set rows = "destinations" in [flows].',
            loud=True,
        )
    return "origins"
