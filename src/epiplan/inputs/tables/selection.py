"""Which of the rows that were read make up the table."""

from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np

from epiplan.errors import InputError, listing, plural, suggestion
from epiplan.inputs.tables.groups import headings_and_subtotals
from epiplan.inputs.tables.labels import is_filled
from epiplan.inputs.tables.part import LAYOUT_KEYS
from epiplan.inputs.tables.settings import Cell, FileSettings, Ref
from epiplan.inputs.tables.table import FILE_DATE, Table
from epiplan.inputs.tables.words import is_total, plain_code
from epiplan.inputs.tables.workbook import cell_text
from epiplan.model.arrays import Bools

S = TypeVar("S", bound=FileSettings)
_MANY_ROWS, _FEW_COLUMNS = 100_000, 4
_BY_NUMBER = "row left out by number"


def selected(table: Table[S]) -> Table[S]:
    """Without filler, and without the rows that the settings leave out."""
    settings, form = table.settings, table.parts[0].form
    table = _without_filler(_by_number(table))
    if not len(table):
        raise InputError(
            f"{table.name} has no rows below its header. Give at least one, or {LAYOUT_KEYS}."
        )
    table.fact(
        f"Read as {form}: {plural(len(table), 'row')}, {plural(len(table.names), 'column')}."
    )
    if count := sum(part.skipped.get(_BY_NUMBER, 0) for part in table.parts):
        table.fact(f"Left out {plural(count, 'row')} by number.")
    for column, wanted in (settings.where or {}).items():
        table = _select(table, column, wanted if isinstance(wanted, list) else [wanted])
    table = _without_groups(table)  # before `exclude` takes a row out of a sum
    for column, unwanted in (settings.exclude or {}).items():
        table = _exclude(table, column, unwanted if isinstance(unwanted, list) else [unwanted])
    table.log.selected = len(table)
    return table


def without_undated_totals(table: Table[S], day: Ref) -> Table[S]:
    """Without the rows that sum all the days: they say "Total", and have no date."""
    first = table.resolve(day)[0]
    undated = table.labels(first).where(lambda text: not text or is_total(text))
    if not undated.any():
        return table
    few = table.take(undated)
    undated[undated] = np.any([few.labels(name).where(is_total) for name in few.names[:10]], axis=0)
    return table.without_totals(undated, "dropped {} without a date.")


def _skip(table: Table[S], rows: Bools, what: str) -> Table[S]:
    """Without these rows, which are counted in the parts that they come from."""
    if not rows.any():
        return table
    places = np.flatnonzero(rows) if table.rows is None else table.rows[rows]
    ends = np.cumsum([part.cells.num_rows for part in table.parts])
    counts = np.bincount(np.searchsorted(ends, places, "right"), minlength=len(ends)).tolist()
    parts = tuple(
        replace(part, skipped={**part.skipped, what: count}) if count else part
        for part, count in zip(table.parts, counts, strict=True)
    )
    return replace(table.take(~rows), parts=parts)


def _by_number(table: Table[S]) -> Table[S]:
    """Rows have the numbers that messages give them, in each of the files."""
    settings = table.settings
    if not (settings.first_row or settings.last_row or settings.skip_rows):
        return table
    numbers = np.concatenate([part.first_row + np.arange(len(part.cells)) for part in table.parts])
    out = (numbers < (settings.first_row or 0)) | (numbers > (settings.last_row or np.inf))
    out |= np.isin(numbers, settings.skip_rows or [])
    last = numbers.max(initial=0)
    if max(settings.skip_rows or [0]) > last and not any(part.footer for part in table.parts):
        raise InputError(f"{table.name} ends at row {last}. Correct {table.section}.skip_rows.")
    return _skip(table, out, _BY_NUMBER)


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
    filled = sum(is_filled(few.cells[name]).astype(int) for name in names[1:]) + np.zeros(len(few))
    start = few.labels(first)
    filler = (filled == 0) & start.where(lambda text: text != first)
    filler |= start.where(lambda text: text.startswith("# ")) & (filled < len(names) - 1)
    if table.has_header and first in start.values:
        filler |= np.all([few.labels(name).where(name.__eq__) for name in names[:3]], axis=0)
    suspects[rows] = filler
    return _skip(table, suspects, "empty row or comment")


def _without_groups(table: Table[S]) -> Table[S]:
    headings, subtotals = headings_and_subtotals(table)
    for rows, what in ((headings, "heading"), (subtotals, "total row")):
        if rows.any():
            first = table.place(int(rows.argmax())).rpartition(", ")[2]
            table.note(
                "rows-skipped", f"skipped {plural(int(rows.sum()), what)}, starting with {first}."
            )
    return _skip(_skip(table, headings, "heading"), subtotals[~headings], "subtotal")


def _matching(table: Table[S], column: str, wanted: list[Cell]) -> Bools:
    if wanted and all(isinstance(cell, date) for cell in wanted):
        return np.isin(table.dates(column), np.array(wanted, dtype="datetime64[D]"))
    texts = [cell_text(cell) for cell in wanted]
    codes = {plain_code(text.strip()) for text in texts}
    patterns = [text.casefold() for text in texts if "*" in text or "?" in text]
    return table.labels(column).where(
        lambda text: (
            plain_code(text) in codes
            or any(fnmatchcase(text.casefold(), pattern) for pattern in patterns)
        )
    )


def _no_match(table: Table[S], column: str, wanted: list[Cell]) -> str:
    texts, values = [cell_text(cell) for cell in wanted], table.labels(column).values
    return (
        f"no row has {column} = {_shown(wanted)}.{suggestion(''.join(texts[:1]), values[:5000])} "
        f"The column holds {listing(values, 8)}."
    )


def _shown(cells: list[Cell]) -> str:
    return listing([cell_text(cell) or '""' for cell in cells])


def _select(table: Table[S], column: str, wanted: list[Cell]) -> Table[S]:
    if not (keep := _matching(table, column, wanted)).any():
        fault = _no_match(table, column, wanted)
        raise InputError(f"{table.name}: {fault} Correct {table.section}.where.")
    table.fact(f"Kept the {keep.sum():,} rows where {column} is {_shown(wanted)}.")
    return table.take(keep)


def _exclude(table: Table[S], column: str, unwanted: list[Cell]) -> Table[S]:
    """A value that no row has may be a slip, or may be in the next delivery only."""
    out = np.zeros(len(table), dtype=bool)
    for cell in unwanted:
        if not (rows := _matching(table, column, [cell])).any():
            fault = _no_match(table, column, [cell])
            table.note("exclude-unused", f"{fault} Check {table.section}.exclude.", loud=True)
        out |= rows
    if out.all():
        raise InputError(f"{table.name}: no row is left. Correct {table.section}.exclude.")
    table.fact(f"Left out {plural(int(out.sum()), 'row')} where {column} is {_shown(unwanted)}.")
    return table.take(~out)
