"""Text files: find the encoding and the separator in a sample, then let PyArrow read the rest."""

import codecs
import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import csv as arrow_csv

from epiplan.errors import InputError
from epiplan.inputs.tables.layout import SAMPLE_ROWS, find_layout, footnotes
from epiplan.inputs.tables.part import Part, from_rows, laid_out
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.unpack import require_shape

SAMPLE_BYTES = 2**18
LARGE_BYTES = 2**16  # smaller files go through the csv module, which puts up with more
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_JSON = re.compile(rb'"[{\[]\\"[^"]')  # Spark writes a quote within quotes as \"
_DECLARED = re.compile(rb'"?sep=(.)"?(?=[\r\n])')


def to_utf8(data: bytes, encoding: str | None, name: str) -> tuple[bytes, tuple[str, ...]]:
    """The text as UTF-8, and a note if its encoding had to be guessed."""
    notes: tuple[str, ...] = ()
    encoding = encoding or _marked_encoding(data)
    is_unknown = encoding is None and not _is_utf8(data)
    if is_unknown and (mended := _mended(data)):
        data, notes = mended, (f"{name} has a few bytes that are not UTF-8. They were replaced.",)
    elif is_unknown:
        encoding = _guessed_encoding(data)
        notes = (
            f"{name} is not UTF-8 and was read as {encoding}. Set `encoding` if that is wrong.",
        )
    if encoding is not None:
        try:
            data = data.decode(encoding).encode("utf-8")
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f"{name} cannot be read as {encoding} ({error}). Set `encoding`, or save as UTF-8."
            ) from None
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if data.endswith((b"\x1a", b"\0")):
        data = data.rstrip(b"\x1a\0")
    if b"\0" in data[:SAMPLE_BYTES]:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InputError(
            f"{name} is not a table, or is damaged: line {line} has a NUL character. Give CSV, "
            "Excel, Parquet, JSON or a shapes file."
        )
    return data, notes


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 2**24):
            decoder.decode(data[start : start + 2**24], final=start + 2**24 >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _mended(data: bytes) -> bytes | None:
    """UTF-8 with a stray byte is still UTF-8. Other encodings are seldom valid by chance."""
    text = data.decode("utf-8", "replace")
    wrong = text.count("\ufffd")
    right = len(text) - len(text.encode("ascii", "ignore")) - wrong
    return text.encode() if right > 2 * wrong else None


def _guessed_encoding(data: bytes) -> str:
    """Windows' Western code page if accents stand among plain letters; else the likeliest."""
    lines = islice((line for line in io.BytesIO(data) if not line.isascii()), 500)
    sample = b"".join(lines)[:SAMPLE_BYTES]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # These bytes are signs in the Western page, but letters in others.
    foreign = re.search(rb"[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9\xbf\x9f][a-z]", sample)
    if not foreign and sum(map(len, runs)) < 1.5 * len(runs):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample).best()
    return best.encoding if best else "latin-1"


def split_rows(data: bytes, separator: str | None, name: str) -> list[list[str]]:
    """Every row as it stands."""
    data, separator = _with_separator(data, separator)
    return _rows(data.decode("utf-8"), separator, name)


def read_delimited(data: bytes, settings: FileSettings, name: str) -> Part:
    data, separator = _with_separator(data, settings.separator)
    if _ESCAPED_JSON.search(data[:SAMPLE_BYTES]):
        data = data.replace(b'\\"', b'""')
    form = f"text separated by {_SEPARATORS.get(separator, repr(separator))}"
    part = _read_large(data, separator, settings, name, form) if len(data) > LARGE_BYTES else None
    if part is None:
        require_shape(name, data.count(b"\n"))
        part = from_rows(_rows(data.decode("utf-8"), separator, name), settings.header, name, form)
    return replace(part, separator=separator)


def _with_separator(data: bytes, separator: str | None) -> tuple[bytes, str]:
    if declared := _DECLARED.match(data):  # Excel's first line
        return data[declared.end() :], separator or declared[1].decode("latin-1")
    if separator is not None:
        return data, separator
    text = _head(data)
    fit = {mark: _regularity(text, mark) for mark in _SEPARATORS if mark in text}
    best = max((mark for mark in fit if mark != " "), key=fit.__getitem__, default=",")
    return data, " " if fit.get(best, 0) < 0.3 and fit.get(" ", 0) > 0.6 else best


def _head(data: bytes) -> str:
    """The first lines, whole, and a few of them even if they are very long."""
    end = SAMPLE_BYTES
    for _ in range(3):
        end = data.find(b"\n", end) + 1 or min(len(data), end + SAMPLE_BYTES)
    return data[:end].decode("utf-8", "ignore")


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _regularity(text: str, separator: str) -> float:
    """The share of rows that this separator cuts into the same number of cells, two or more."""
    rows = [row for row in islice(_reader(text, separator), SAMPLE_ROWS) if row]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1)


def _rows(text: str, separator: str, name: str) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"[ \t]+(?=\r?$)", "", text.replace("\t", " "), flags=re.M)
    rows: list[list[str]] = []
    try:
        # Spaces after a closing quote are harmless; any other stray quote would swallow rows.
        padded = rf'(?<=[^"]") +(?={re.escape(separator)}|\r?$)'
        tidy = re.sub(padded, "", text, flags=re.M) if '" ' in text and separator != " " else text
        rows.extend(_reader(tidy, separator, strict=True))
    except csv.Error:
        lenient = _reader(text, separator)
        loose = list(lenient)
        if lenient.line_num == len(loose) or _breaks(loose) == _breaks(rows):
            return loose
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quote is not closed. Close it, or remove it."
        ) from None
    return rows


def _breaks(rows: list[list[str]]) -> int:
    return sum(cell.count("\n") for row in rows for cell in row)


def _read_large(
    data: bytes, separator: str, settings: FileSettings, name: str, form: str
) -> Part | None:
    """None if the file is too irregular for PyArrow. The slow reader then names the row."""
    head = _head(data)
    if f'{separator} "' in head or (separator == " " and re.search(r"  |^ |\t", head, re.M)):
        return None
    sample, lines = _reader(head, separator), [0]
    rows = []
    for row in islice(sample, SAMPLE_ROWS + (settings.header or 0)):
        rows.append(row)
        lines.append(sample.line_num)
    require_shape(name, 0, max(map(len, rows), default=0))
    layout = find_layout(rows, settings.header, name)
    skipped = "".join(islice(io.StringIO(head, newline=""), lines[layout.start]))
    end, remarks = _end_of_table(data, separator) if len(layout.names) > 1 else (len(data), 0)
    width = max(len(layout.names), *map(len, rows[layout.start : layout.start + 5]), 0)
    names = [*layout.names, *(f"\0{k}" for k in range(len(layout.names), width))]
    has_quotes = b'"' in data
    if has_quotes and data.count(b'"') % 2:
        return None
    try:
        cells = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[len(skipped.encode()) : end]),
            arrow_csv.ReadOptions(column_names=names, block_size=2**23),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=has_quotes, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string())
            ),
        )
    except (pa.ArrowInvalid, ValueError):
        return None
    if any(set(cells[k].unique().to_pylist()) - {""} for k in names[len(layout.names) :]):
        return None
    return laid_out(Part(name, cells.select(layout.names), form), layout, remarks)


def _end_of_table(data: bytes, separator: str) -> tuple[int, int]:
    """Where the footnotes start, and how many there are."""
    lines = data[-SAMPLE_BYTES // 8 :].splitlines(keepends=True)[1:]
    rows = [next(_reader(line.decode("utf-8", "ignore"), separator), []) for line in lines]
    remarks = footnotes(rows)
    cut = sum(map(len, lines[remarks[0] :])) if remarks else 0
    return len(data) - cut, len(remarks)
