"""From a table's columns to numbers, dates and joined ids, with messages that name the cell."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from epiplan.errors import InputError, plural
from epiplan.inputs.tables.cells import Cells
from epiplan.inputs.tables.dates import DateOrderError, patterns_for, to_dates
from epiplan.inputs.tables.labels import to_numpy
from epiplan.inputs.tables.numbers import (
    doubtful,
    is_number,
    likely_decimal,
    proven_decimal,
    to_number,
    unmarked,
)
from epiplan.inputs.tables.part import LAYOUT_KEYS
from epiplan.inputs.tables.records import as_text
from epiplan.inputs.tables.words import is_missing
from epiplan.model.arrays import Floats

_HEAD, _BLOCK = 1000, 2**16
_LARGEST = 1e100  # so that no sum or product of the figures overflows


def numbers(
    table: Cells[Any],
    names: Sequence[str],
    bounds: tuple[float, float],
    missing: float | None,
    counts: bool,
) -> Floats:
    """Rows × columns. The columns share one decimal mark."""
    grid = np.empty((len(names), len(table)))
    slow = [k for k, name in enumerate(names) if not _read_plain(table, name, grid[k])]
    if slow:
        typed = frozenset[str]().union(*(part.typed or () for part in table.parts))
        decimal = _decimal(table, [names[k] for k in slow], counts, typed)
        for k in slow:
            labels = table.labels(names[k]).map(unmarked)
            values = [to_number(text, "." if text in typed else decimal) for text in labels.values]
            grid[k] = np.array(values)[labels.codes]
            if labels is not (written := table.labels(names[k])):
                marked = written.where(lambda text: text != unmarked(text))
                table.note(
                    "footnote-marks",
                    f"left out the mark of a footnote from {plural(int(marked.sum()), 'number')} "
                    f"of column '{names[k]}', such as '{written[int(marked.argmax())]}'.",
                )
    low, high = bounds
    for name, column in zip(names, grid, strict=True):
        least, most = column.min(initial=math.inf), column.max(initial=-math.inf)
        if not (low <= least and most <= high and least > -_LARGEST and most < _LARGEST):
            _mend_or_refuse(table, name, column, bounds, missing)
    return grid.T


def _read_plain(table: Cells[Any], name: str, out: Floats) -> bool:
    """Let Arrow read a column that holds nothing but plain numbers. False if it holds more."""
    column, width = table.cells[name], pa.float64()
    if column.null_count or table.parts[0].typed is not None:
        return False
    if (labels := table.known_labels(name)) and all(map(str.isdecimal, labels.values)):
        values = np.array(list(map(float, labels.values)))
        for start in range(0, len(out), _BLOCK):
            out[start : start + _BLOCK] = values[labels.codes[start : start + _BLOCK]]
        return True
    if pa.types.is_string(column.type):
        head = "".join(texts := column.slice(0, _HEAD).to_pylist())
        if head.isdecimal():
            width = pa.uint64()  # a later 1.234 must not slip through
        elif table.settings.decimal == "," or proven_decimal(texts[:50]) != ".":
            return False
    start = 0
    try:
        for chunk in column.chunks:
            values = chunk.cast(width, safe=False).cast(pa.float64(), safe=False)
            out[start : start + len(chunk)] = to_numpy(values, np.float64)
            start += len(chunk)
    except pa.ArrowInvalid:
        return False
    return True


def _decimal(table: Cells[Any], names: Sequence[str], counts: bool, typed: frozenset[str]) -> str:
    if not any(pa.types.is_string(table.cells[name].type) for name in names):
        return "."
    if table.settings.decimal:
        return str(table.settings.decimal)
    texts = list({unmarked(text): None for name in names for text in table.labels(name).values})
    texts = [text for text in texts if text not in typed]
    if proven := proven_decimal(texts):
        return proven
    if not (unsure := doubtful(texts)):
        return "."
    separator = table.parts[0].separator
    if separator != "," and (proven := _decimal_elsewhere(table)):
        return proven
    example = unsure[0]
    is_sheet = table.parts[0].typed is not None
    if (likely := likely_decimal(texts, separator, counts, is_sheet)) is None:
        name = next(name for name in names if example in map(unmarked, table.labels(name).values))
        row = table.labels(name).map(unmarked).index(example)
        one, other = (f"{to_number(example, mark):g}" for mark in ".,")
        raise InputError(
            f"{table.place(row, name)}: '{example}' could be {one} or {other}. In "
            f'[{table.section}], set decimal = "." for the first or decimal = "," for the second.'
        )
    if likely not in example and separator == ";":
        table.note(
            "decimal-guessed",
            f"'{example}' was read as {to_number(example, likely):g}. Else set `decimal`.",
        )
    return likely


def _decimal_elsewhere(table: Cells[Any]) -> str | None:
    """A decimal comma in another column. A point there proves less: it may be a coordinate's."""
    head = table.cells.slice(0, 100)
    texts = (text for column in head.columns[:100] for text in as_text(column).to_pylist() if text)
    return "," if proven_decimal(text.strip() for text in texts) == "," else None


def _mend_or_refuse(
    table: Cells[Any],
    name: str,
    column: Floats,
    bounds: tuple[float, float],
    missing: float | None,
) -> None:
    labels, (low, high) = table.labels(name), bounds
    wrong = ~((np.abs(column) < _LARGEST) & (low <= column) & (column <= high))
    empty = labels.where(is_missing)
    if missing is not None:
        column[empty] = missing
        wrong &= ~empty
    if not wrong.any():
        return
    row, others = int(wrong.argmax()), int(wrong.sum()) - 1
    text = labels[row][:40]
    if empty[row]:
        fault = f"the number is missing ('{text}')" if text else "the number is missing"
    elif np.isnan(column[row]):
        fault = f"'{text}' is not a number" + " like the others" * is_number(text)
    else:
        fault = f"'{text}' is " + ("negative" if column[row] < 0 <= low else "out of range")
    start = "" if math.isinf(low) else f" of at least {low:g}"
    wanted = start if math.isinf(high) else f" from {low:g} to {high:g}"
    more = f" {plural(others, 'more row is', 'more rows are')} wrong too." if others else ""
    if not empty[row] and text.startswith(("#", "=")):
        more += " Mend the formula in the spreadsheet, and save it with its results."
    elif np.isnan(column[row]) and table.parts[0].is_grid:
        more += f" If the row is no data, leave it out with `exclude`, or {LAYOUT_KEYS}."
    raise InputError(f"{table.place(row, name)}: {fault}. Give a finite number{wanted}.{more}")


def days(
    table: Cells[Any], texts: Sequence[str], place: Callable[[int], str]
) -> NDArray[np.datetime64]:
    """The date of each text. `place` says where the text at a position stands."""
    pattern = table.settings.date_format
    table.log.unused.discard("date_format")
    try:
        found = to_dates(texts, pattern)
    except DateOrderError as error:
        k = error.args[0]
        day_first, month_first = patterns_for(texts[k])
        raise InputError(
            f"{place(k)}: the date '{texts[k]}' could have its day or its month first. In "
            f'[{table.section}], set date_format = "{day_first}" or "{month_first}".'
        ) from None
    if None in found:
        k = found.index(None)
        fault = f"'{texts[k][:40]}' is not a date" if texts[k] else "the date is missing"
        form = f"as {pattern}" if pattern else "all in one way, such as 2020-04-18"
        raise InputError(f"{place(k)}: {fault}. Write dates {form}, or set `date_format`.")
    return np.array(found, dtype="datetime64[D]")
