"""From any usual encoding to UTF-8."""

import codecs
import io
import re
from itertools import islice

from epiplan.errors import InputError
from epiplan.inputs.reading import NoteList

SAMPLE_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def to_utf8(data: bytes, encoding: str | None, name: str) -> tuple[bytes, NoteList]:
    """The text as UTF-8, and a note if its encoding had to be guessed."""
    notes, encoding = NoteList(), encoding or _marked_encoding(data)
    is_unknown = encoding is None and not _is_utf8(data)
    if is_unknown and (mended := _mended(data)):
        data = mended
        notes.add(
            "bytes-replaced", f"{name} has a few bytes that are not UTF-8. They were replaced."
        )
    elif is_unknown:
        encoding = _guessed_encoding(data)
        text = f"{name} is not UTF-8 and was read as {encoding}. Set `encoding` if that is wrong."
        notes.add("encoding-guessed", text)
    if encoding is not None:
        data = _recoded(data, encoding, name)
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


def _recoded(data: bytes, encoding: str, name: str) -> bytes:
    try:
        return data.decode(encoding).encode("utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        fault = f"line {line} is written in another encoding"
    except (LookupError, UnicodeError):
        fault = 'that is not the name of an encoding, such as "cp1252"'
    raise InputError(
        f"{name} cannot be read as {encoding}: {fault}. Set `encoding`, or save as UTF-8."
    )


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
