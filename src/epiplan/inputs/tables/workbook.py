"""Excel and OpenDocument workbooks, as grids of text."""

import io
from datetime import datetime, time
from typing import Any

from epiplan.errors import InputError, listing, suggestion

_TABLE_ROWS = 2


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
    except CalamineError as error:
        raise InputError(
            f"{name} is not a workbook that can be opened ({error}). Save it again, without a "
            "password."
        ) from None


def read_sheet(data: bytes, sheet: str | int | None, name: str) -> tuple[str, list[list[str]]]:
    """A sheet's name and cells. `sheet` may be left out if only one holds a table."""
    book = open_workbook(data, name)
    titles: list[str] = book.sheet_names
    if sheet is None:
        grids = {title: _grid(book, title, name) for title in titles}
        tables = [title for title, rows in grids.items() if _is_table(rows)] or titles[:1]
        if len(tables) != 1:
            shown = listing((f"'{title.strip()}'" for title in tables), 30)
            raise InputError(f'{name} has the sheets {shown}. Choose one with sheet = "NAME".')
        return tables[0], grids[tables[0]]
    title = choose(titles, sheet, name, "sheet")
    return title, _grid(book, title, name)


def choose(titles: list[str], wanted: str | int, name: str, what: str) -> str:
    """A sheet or layer by its name, or else by its position from 1."""
    for title in sorted(titles, key=lambda title: title != wanted):
        if title.strip().casefold() == str(wanted).strip().casefold():
            return title
    if isinstance(wanted, int) and 1 <= wanted <= len(titles):
        return titles[wanted - 1]
    raise InputError(
        f"{name} has no {what} '{wanted}'.{suggestion(str(wanted), titles)} "
        f"It has {listing((title.strip() for title in titles), 30)}."
    )


def _grid(book: Any, title: str, name: str) -> list[list[str]]:
    from python_calamine import CalamineError

    try:
        sheet = book.get_sheet_by_name(title)
        rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    except CalamineError as error:
        raise InputError(f"{name}: sheet '{title}' is damaged ({error}). Save it again.") from None
    return [[cell_text(cell) for cell in row] for row in rows]


def _is_table(rows: list[list[str]]) -> bool:
    return sum(sum(map(bool, row)) > 1 for row in rows) >= _TABLE_ROWS
