"""Where the table is among a file's rows: below its titles, with its header."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from epiplan.errors import InputError
from epiplan.inputs.tables.body import (
    SAMPLE_COLUMNS,
    YEAR,
    Row,
    cell,
    column_kinds,
    extent,
    is_figure,
    kind,
)
from epiplan.inputs.tables.dates import day_numbers
from epiplan.inputs.tables.footer import REMARK
from epiplan.inputs.tables.header import column_names, continues, is_second_start, is_unit
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.words import fold, header_words, is_missing

SAMPLE_ROWS = 200
_MOST_HEADER_ROWS = 5
_HEADER_WORDS = frozenset(
    {"id", "code", "name", "fips", "geoid", "zip", "area", "county", "region", "population", "pop"}
    | {"origin", "destination", "from", "to", "count", "date", "day", "cases", "value", "jobs"}
    | {"flow", "trips", "sector", "activity", "residents"}
)
_HEADER_PAIRS = ({"source", "target"}, {"old", "new"})  # alone, each could be data


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    start: int  # the first row of data, from 0
    has_header: bool
    titles: int  # rows with text above the data, other than the header
    unit: str = ""  # a title that says how the figures are scaled
    header: tuple[int, ...] = ()  # its rows, from 0
    aliases: Mapping[str, str] = field(default_factory=dict)


def sample_size(settings: FileSettings) -> int:
    return SAMPLE_ROWS + max([settings.first_row or 0, *settings.header_rows()])


def find_layout(sample: Sequence[Row], settings: FileSettings, name: str) -> Layout:
    """What the settings say outright is taken as it is, and the rest is found from the rows."""
    skipped, header = set(settings.skip_rows or ()), settings.header
    rows = [
        [] if k in skipped else [text.strip() for text in row]
        for k, row in enumerate(sample[: settings.last_row], 1)
    ]
    filled = [k for k, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError(f"{name} is empty. Give a table with a header and at least one row.")
    given, first = [k - 1 for k in settings.header_rows()], (settings.first_row or 1) - 1
    if empty := [k + 1 for k in given if k not in filled]:
        raise InputError(f"{name} has nothing in row {empty[0]}. Correct `header`, or remove it.")
    if first > filled[-1]:
        raise InputError(f"{name} has nothing from row {first + 1} on. Correct `first_row`.")
    top = given[-1] if given else _top(rows, filled, first, header is False)
    body = [rows[k] for k in filled if k > top and k >= first]
    width = max(_commonest([extent(row) for row in body] or [0]), extent(rows[top]))
    cells = rows[top]
    side = [row[0] for row in body]
    across = cells[1:] if len(cells) == width > 4 else cells if len(cells) == width - 1 else []
    is_matrix = bool(side) and side == across[: len(side) if len(sample) >= SAMPLE_ROWS else None]
    if header is False or (header is None and not is_matrix and _is_data(cells, body)):
        start = max(top, first)
        titles = sum(k < start for k in filled)
        return Layout(tuple(str(k + 1) for k in range(width)), start, False, titles)
    if body and len(cells) == width - 1 and all(extent(row) == width for row in body):
        # R leaves out the corner above its row names; other files have a cell too many.
        is_numbered = [row[0] for row in body] == [str(k + 1) for k in range(len(body))]
        if is_numbered or body[0][0] == cells[0]:
            rows[top] = ["", *cells]
    if not isinstance(header, list):
        given = _header_rows(rows, filled, top, first, look_up=not given)
    start = max(given[-1] + 1, first)
    body, labels = [rows[k] for k in filled if k >= start], [rows[k] for k in given]
    # Cells beyond a header are a fault, unless the header has empty cells above them.
    width = min(max(map(len, labels)), max(map(extent, [*labels, *body])))
    names, aliases = column_names(labels, body, width)
    titles = sum(k < start for k in filled) - len(given)
    unit = next((text for row in rows[: given[0]] for text in row if is_unit(text)), "")
    return Layout(names, start, True, titles, unit, tuple(given), aliases)


def _top(rows: Sequence[Row], filled: list[int], first: int, is_bare: bool) -> int:
    """The header's fullest row, or else the first row of data."""
    if first and is_bare:
        return first
    # A sheet may hold several tables. The one at `first` starts at the last header before it.
    if first:
        kinds = column_kinds([rows[k] for k in filled if k > first] or [rows[first]])
        labels = [k for k in filled if k <= first and _is_labels(rows[k], kinds)]
        while len(labels) > 1 and labels[-2] == labels[-1] - 1:
            labels.pop()
        filled = [k for k in filled if k >= (labels[-1] if labels else 0)]
    top = _first_full_row(rows, filled)
    body = [rows[k] for k in filled if k > top]
    if not is_bare and _is_data(rows[top], body):
        # A header may leave the cells above the ids empty.
        for k in reversed([k for k in filled if top - _MOST_HEADER_ROWS <= k < top]):
            if not rows[k][0] and extent(rows[k]) == extent(rows[top]):
                return k
    return top


def _is_labels(row: Row, kinds: dict[int, str]) -> bool:
    cells = [cell(row, k) for k in kinds]
    is_years = len(cells) > 1 and sum(map(bool, map(YEAR.fullmatch, cells))) > 1
    words = [text for text in cells if not is_missing(text) and not is_figure(text)]
    is_words = bool(words) and not any(kind(cell(row, k)) == kinds[k] for k in kinds)
    return sum(map(bool, row)) > 1 and (is_words or (is_years and not is_figure(row[0])))


def _header_rows(
    rows: Sequence[Row], filled: list[int], top: int, first: int, look_up: bool
) -> list[int]:
    """The rows below `top` that go on with it, and those above that tell equal labels apart."""
    found = [top]
    while len(found) < _MOST_HEADER_ROWS and found[-1] < filled[-1]:
        k, *below = (row for row in filled if row > found[-1])
        is_said = first > top and k >= first
        is_doubtful = bool(rows[k][0]) and (k > found[-1] + 1 or len(below) < 2)
        body = [rows[b] for b in below]
        if is_said or is_doubtful or not continues(rows[k], rows[found[-1]], body):
            break
        found.append(k)
    while look_up and len(found) < _MOST_HEADER_ROWS and (k := found[0] - 1) in filled:
        width = max(extent(rows[row]) for row in found)
        labels = [tuple(cell(rows[row], c) for row in found) for c in range(width)]
        named = [label for label in labels if any(label)]
        lacks_ids = not any(labels[0]) and all(cell(rows[k], c) for c in (0, 1)) and width > 2
        if not lacks_ids and (len(set(named)) == len(named) or not any(rows[k][1:])):
            break
        if lacks_ids and not _header_score(rows[k]):
            break
        found.insert(0, k)
    return found


def _commonest(counts: Sequence[int]) -> int:
    return max(Counter(counts).items(), key=lambda item: (item[1], item[0]))[0]


def _first_full_row(rows: Sequence[Row], filled: Sequence[int]) -> int:
    counts = {k: sum(map(bool, rows[k])) for k in filled}
    several = [k for k in filled if counts[k] > 1]
    figures = [k for k in several if not _is_wordy(rows[k][1:])]  # titles and notes have few
    usual = _commonest([counts[k] for k in (figures if len(figures) > 2 else several)] or [1])
    if usual > 1 and len(several) < 0.1 * len(filled):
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
    is_prose = any(len(text.split()) > 2 for text in rows[row])
    if REMARK.match(start) and is_prose and start != "#":
        return True
    if not start or _header_score(rows[row]) > max(_header_score(rows[below]) - 1, 0):
        return False
    if not _is_wordy(rows[below]):
        return (short or is_prose) and _header_score(rows[below][:2]) > 0
    has_numbers = bool(column_kinds(rows[below + 1 :]))
    is_apart = below > row + 1
    if _header_score(rows[below]):
        return (has_numbers or is_apart or is_prose) and not is_second_start(rows[below])
    return has_numbers and (is_apart or (is_prose and short))


def _is_wordy(row: Row) -> bool:
    return all(kind(text) != "number" for text in row[:SAMPLE_COLUMNS])


def _header_score(row: Row) -> int:
    """How many cells are usual names of columns, whole."""
    cells = set(map(fold, row[:SAMPLE_COLUMNS]))
    return 2 * any(pair <= cells for pair in _HEADER_PAIRS) + sum(
        0 < len(words := header_words(text)) <= 2 and set(words) <= _HEADER_WORDS
        for text in row[:SAMPLE_COLUMNS]
    )


def _is_data(row: Row, body: Sequence[Row]) -> bool:
    kinds = {k: usual for k, usual in column_kinds(body).items() if k < len(row)}
    if not kinds or not row[0] or "\\" in row[0] or _header_score(row):
        return False
    years = [int(text) for text in row[1:] if YEAR.fullmatch(text)]
    if len(years) > 1 and all(abs(a - b) == 1 for a, b in pairwise(years)):
        return False
    cells = [row[k] for k in kinds]
    if len(day_numbers(cells)) == len(cells) and not day_numbers([cell(body[0], k) for k in kinds]):
        return False
    return all(kind(row[k]) == usual for k, usual in kinds.items() if row[k]) and any(cells)
