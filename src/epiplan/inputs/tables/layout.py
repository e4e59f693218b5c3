"""Where the table is among a file's rows: below its titles, and above its footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from epiplan.errors import InputError
from epiplan.inputs.tables.dates import is_date
from epiplan.inputs.tables.numbers import is_number
from epiplan.inputs.tables.words import header_words, is_missing

Row = Sequence[str]
SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 60
_HEADER_WORDS = frozenset(
    {"id", "code", "name", "fips", "geoid", "zip", "area", "county", "region", "population", "pop"}
    | {"origin", "destination", "from", "to", "count", "date", "day", "cases", "value", "jobs"}
    | {"flow", "trips", "sector", "activity", "residents"}
)
_REMARK = re.compile(
    r"[#*©†]|\(\d\)\s|(sources?|notes?|footnotes?|fonte|fuente|quelle|bron|nota|stand)\b.*:"
    r"|(foot)?notes$|[-_=`]{3,}$",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    start: int  # the first row of data, from 0
    has_header: bool
    titles: int  # rows with text above the data, other than the header


def extent(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return end


def find_layout(sample: Sequence[Row], header: bool | int | None, name: str) -> Layout:
    """`header` is the user's word: its row from 1, true if there is one, false if there is none."""
    rows = [[cell.strip() for cell in row] for row in sample]
    filled = [k for k, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError(f"{name} is empty. Give a table with a header and at least one row.")
    if header is None or isinstance(header, bool):
        top = _first_full_row(rows, filled)
    elif (top := header - 1) not in filled:
        raise InputError(f"{name} has nothing in row {header}. Correct `header`, or leave it out.")
    body = [rows[k] for k in filled if k > top]
    width = max(_commonest([extent(row) for row in body] or [0]), extent(rows[top]))
    cells = rows[top]
    side = [row[0] for row in body]
    across = cells[1:] if len(cells) == width > 4 else cells if len(cells) == width - 1 else []
    is_matrix = bool(side) and side == across[: SAMPLE_ROWS - 1]
    if header is False or (header is None and not is_matrix and _is_data(cells, body)):
        return Layout(tuple(str(k + 1) for k in range(width)), top, False, filled.index(top))
    if body and len(cells) == width - 1 and all(extent(row) == width for row in body):
        # R leaves out the corner above its row names; other files have a cell too many.
        is_numbered = [row[0] for row in body] == [str(k + 1) for k in range(len(body))]
        is_square = body[0][0] == cells[0]
        cells = ["", *cells] if is_numbered or is_square else cells
    # Cells beyond a header are a fault, unless the header has empty cells above them.
    width = min(len(cells), max(map(extent, [cells, *body])))
    second = int(len(body) > 2 and rows[top + 1] is body[0] and _is_subheader(body[0], body[1:]))
    return Layout(_names(cells, width), top + 1 + second, True, filled.index(top) + second)


def is_footnote(row: Row, after_gap: bool) -> bool:
    """Whether a row at the end is a remark. A last row that only lacks its numbers is not."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if _REMARK.match(cells[0]) and not (cells[0][0] in "#*" and any(map(is_number, cells[1:]))):
        return True
    words = len(cells[0].split())
    if len(cells) == 1:
        return words >= 5 or ": " in cells[0] or (after_gap and words > 1)
    return after_gap and words >= 3 and not any(map(is_number, cells))


def footnotes(rows: Sequence[Row]) -> list[int]:
    """Which of the last rows of a table are remarks."""
    blank = [not "".join(row).strip() for row in rows]
    end = len(rows)
    while end and (blank[end - 1] or is_footnote(rows[end - 1], after_gap=True)):
        end -= 1
    while end < len(rows) and not blank[end] and not is_footnote(rows[end], after_gap=False):
        end += 1
    return [k for k in range(end, len(rows)) if not blank[k]]


def _commonest(counts: Sequence[int]) -> int:
    return max(Counter(counts).items(), key=lambda item: (item[1], item[0]))[0]


def _first_full_row(rows: Sequence[Row], filled: Sequence[int]) -> int:
    counts = {k: sum(map(bool, rows[k])) for k in filled}
    usual = _commonest([count for count in counts.values() if count > 1] or [1])
    if usual > 1 and sum(count > 1 for count in counts.values()) < 0.1 * len(filled):
        usual = 1
    full = [k for k in filled if counts[k] >= max(min(2, usual), 0.6 * usual)]
    first = full[0]
    # A header may leave the cell above the ids empty.
    if usual == 2 and first and counts.get(first - 1) and not rows[first - 1][0]:
        return first - 1
    # A title with commas looks like a header, so a better header just below it wins.
    for below in full[1:12]:
        if not _is_title(rows, first, below, short=counts[first] < counts[below]):
            break
        first = below
    return first


def _is_title(rows: Sequence[Row], row: int, below: int, short: bool) -> bool:
    """Whether `row` is prose, and the full row `below` it could be the header instead."""
    start = rows[row][0]
    is_prose = any(len(cell.split()) > 2 for cell in rows[row])
    if _REMARK.match(start) and is_prose and start != "#":
        return True
    if not start or _header_score(rows[row]) > max(_header_score(rows[below]) - 1, 0):
        return False
    if not _is_wordy(rows[below]):
        return (short or is_prose) and _header_score(rows[below][:2]) > 0
    has_numbers = bool(_column_kinds(rows[below + 1 :]))
    is_apart = below > row + 1
    if _header_score(rows[below]):
        return (has_numbers or is_apart or is_prose) and not _is_subheader_start(rows[below])
    return has_numbers and (is_apart or (is_prose and short))


def _is_subheader_start(row: Row) -> bool:
    return row[0] in ("", "Geography") or (row[0] == "id" and "Geographic Area Name" in row)


def _is_wordy(row: Row) -> bool:
    return all(_kind(cell) != "number" for cell in row[:_SAMPLE_COLUMNS])


def _header_score(row: Row) -> int:
    """How many cells are usual names of columns, whole."""
    return sum(
        0 < len(words := header_words(cell)) <= 2 and set(words) <= _HEADER_WORDS
        for cell in row[:_SAMPLE_COLUMNS]
    )


def _kind(cell: str) -> str:
    return "number" if is_number(cell) else "date" if is_date(cell) else "text"


def _column_kinds(body: Sequence[Row]) -> dict[int, str]:
    """The columns that hold numbers or dates."""
    kinds = {}
    for k in range(min(max(map(len, body), default=0), _SAMPLE_COLUMNS)):
        seen = [_kind(row[k]) for row in body[:20] if k < len(row) and not is_missing(row[k])]
        if seen and (kind := Counter(seen).most_common(1)[0][0]) != "text":
            kinds[k] = kind
    return kinds


def _is_data(row: Row, body: Sequence[Row]) -> bool:
    kinds = {k: kind for k, kind in _column_kinds(body).items() if k < len(row)}
    if not kinds or not row[0] or "\\" in row[0] or _header_score(row):
        return False
    years = [int(cell) for cell in row[1:] if re.fullmatch(r"(19|20)\d\d", cell)]
    if len(years) > 1 and all(abs(a - b) == 1 for a, b in pairwise(years)):
        return False
    cells = [row[k] for k in kinds]
    return all(_kind(row[k]) == kind for k, kind in kinds.items() if row[k]) and any(cells)


def _is_subheader(row: Row, body: Sequence[Row]) -> bool:
    """A second header, of units or descriptions. One bad cell in a first row is no such thing."""
    if not row[0] and all(map(is_missing, row)):
        return True
    cells = [row[k] for k in _column_kinds(body) if k < len(row) and not is_missing(row[k])]
    if not cells or not _is_wordy(row) or any(map(is_date, cells)):
        return False
    return len(cells) > 1 or _is_subheader_start(row)


def _names(cells: Row, width: int) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for k, cell in enumerate(cells[:width], 1):
        name = " ".join(cell.replace("\ufeff", "").split()) or f"column {k}"
        names[f"{name} (column {k})" if name in names else name] = None
    return tuple(names)
