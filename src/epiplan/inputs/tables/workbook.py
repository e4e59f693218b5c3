"""Excel and OpenDocument workbooks, as grids of text."""

import io
from dataclasses import dataclass, replace
from datetime import datetime, time
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.tables.hidden import Span, hidden_cells
from epiplan.inputs.tables.roles import mentions
from epiplan.inputs.tables.unpack import require_shape

_TABLE_ROWS = 2


@dataclass(frozen=True)
class Sheet:
    title: str
    rows: list[list[str]]
    typed: frozenset[str]  # the texts that stand for numbers with decimals
    merged: list[Span]


def cell_text(cell: object) -> str:
    """A typed cell as text that reads back as the same value."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e18:
        return str(int(cell))
    if isinstance(cell, datetime):
        return cell.date().isoformat() if cell.time() == time() else cell.isoformat()
    return str(cell)


def open_workbook(data: bytes, name: str) -> Any:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        raise InputError(
            f"{name} is not a workbook that can be opened: it is damaged, locked or another kind "
            "of document. Save it again as .xlsx, without a password."
        ) from None


def read_sheet(data: bytes, sheet: str | int | None, name: str) -> Sheet:
    """`sheet` may be left out if only one holds a table."""
    book = open_workbook(data, name)
    titles: list[str] = book.sheet_names
    if sheet is None:
        grids = {title: _sheet(book, title, name) for title in titles}
        tables = [title for title, one in grids.items() if _is_table(one.rows)] or titles[:1]
        return _with_hidden(grids[choose_part(tables, None, name, "sheet")], data, name)
    return _with_hidden(_sheet(book, choose_part(titles, sheet, name, "sheet"), name), data, name)


def unmerged(sheet: Sheet) -> list[list[str]]:
    """The rows with a merged cell's value all over its range, but no title or figure twice."""
    rows = [list(row) for row in sheet.rows]
    for (top, left), (bottom, right) in sorted(sheet.merged, key=lambda span: span[0][::-1]):
        if top >= len(rows) or left >= len(rows[top]):
            continue
        text, below = rows[top][left], sheet.rows[bottom + 1 : bottom + 2]
        is_figure = text in sheet.typed or text.isdecimal()
        for k in range(top + 1, min(bottom + 1, len(rows))):
            # A figure that several ids share cannot be each one's own.
            is_shared = is_figure and any(sheet.rows[k][:left]) and not _is_code(sheet.rows, left)
            if any(sheet.rows[k]) and not is_shared:
                rows[k][left] = text
        if below and not is_figure and any(rows[top][:left]):
            for column in range(left + 1, min(right + 1, len(rows[top]))):
                rows[top][column] = text if below[0][column] else ""
    return rows


def _is_code(rows: list[list[str]], column: int) -> bool:
    return any(
        mentions(row[column], "id code fips zip origin destination year") for row in rows[:10]
    )


def choose_part(titles: list[str], wanted: str | int | None, name: str, what: str) -> str:
    """A sheet, layer or graph by its name or its position from 1, or else the only one."""
    if wanted is None and len(titles) == 1:
        return titles[0]
    if wanted is None:
        shown = listing((f"'{t.strip()}'" if what == "sheet" else t for t in titles), 30)
        raise InputError(f'{name} has the {what}s {shown}. Choose one with sheet = "NAME".')
    for title in sorted(titles, key=lambda title: title != wanted):
        if title.strip().casefold() == str(wanted).strip().casefold():
            return title
    if isinstance(wanted, int) and 1 <= wanted <= len(titles):
        return titles[wanted - 1]
    raise InputError(
        f"{name} has no {what} '{wanted}'.{suggestion(str(wanted), titles)} "
        f"It has {listing((title.strip() for title in titles), 30)}."
    )


def _sheet(book: Any, title: str, name: str) -> Sheet:
    from python_calamine import CalamineError

    try:
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    except CalamineError:
        raise InputError(f"{name}: sheet '{title}' is damaged. Save it again.") from None
    cells = {cell for row in rows for cell in row}
    typed = {str(cell) for cell in cells if isinstance(cell, float) and not cell.is_integer()}
    texts = [[cell_text(cell) for cell in row] for row in rows]
    return Sheet(title, texts, frozenset(typed - cells), sheet.merged_cell_ranges or [])


def _with_hidden(sheet: Sheet, data: bytes, name: str) -> Sheet:
    try:
        errors, merged = hidden_cells(data, sheet.title)
    except (ParseError, BadZipFile, KeyError, StopIteration, ValueError):
        raise InputError(f"{name}: sheet '{sheet.title}' is damaged. Save it again.") from None
    height = max([len(sheet.rows), *(row + 1 for row, _ in errors)])
    width = max([0, *map(len, sheet.rows), *(column + 1 for _, column in errors)])
    require_shape(name, height, width)
    rows = [
        row + [""] * (width - len(row)) for row in sheet.rows + [[]] * (height - len(sheet.rows))
    ]
    for (row, column), text in errors.items():
        rows[row][column] = rows[row][column] or text
    return replace(sheet, rows=rows, merged=sheet.merged + merged)


def _is_table(rows: list[list[str]]) -> bool:
    return sum(sum(map(bool, row)) > 1 for row in rows) >= _TABLE_ROWS
