"""A column of text as its distinct values, so that each is looked at once however long it is."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from epiplan.inputs.tables.records import as_text
from epiplan.model.arrays import Bools, Floats
from epiplan.spreadsheet import unguard

_PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\u200e\u200f\ufeff"
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exporters make Excel keep leading zeros


@dataclass(frozen=True, eq=False)
class Labels:
    """Row k holds `values[codes[k]]`. Every value is held by some row."""

    codes: NDArray[np.integer[Any]]
    values: list[str]

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Labels":
        number: dict[str, int] = {}
        codes = [number.setdefault(text, len(number)) for text in texts]
        return cls(np.array(codes, dtype=np.int32), list(number))

    @classmethod
    def repeating(cls, text: str, rows: int) -> "Labels":
        return cls(np.zeros(rows, dtype=np.intp), [text])

    @classmethod
    def from_arrow(cls, column: Any) -> "Labels":
        """Trimmed text, in the order of first appearance."""
        if not len(column):
            return cls.of([])
        chunks = column.dictionary_encode(null_encoding="encode").chunks
        codes = np.concatenate([to_numpy(chunk.indices, np.int32) for chunk in chunks])
        distinct = as_text(chunks[-1].dictionary)
        if not distinct.null_count and pc.all(pc.ascii_is_alnum(distinct)).as_py():
            return cls(codes, distinct.to_pylist())
        return cls(codes, [text or "" for text in distinct.to_pylist()]).map(tidy)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.codes[row])]

    def index(self, text: str) -> int:
        """The first row that holds a value."""
        return int(np.argmax(self.codes == self.values.index(text)))

    def tolist(self) -> list[str]:
        return [self.values[code] for code in self.codes.tolist()]

    def map(self, change: Callable[[str], str]) -> "Labels":
        changed = [change(value) for value in self.values]
        if changed == self.values and len(set(changed)) == len(changed):
            return self
        merged = Labels.of(changed)
        return Labels(merged.codes[self.codes], merged.values)

    def where(self, test: Callable[[str], object]) -> Bools:
        """For each row, whether its value passes."""
        passes = np.array([bool(test(value)) for value in self.values], dtype=bool)
        return np.asarray(passes[self.codes])

    def take(self, rows: Any) -> "Labels":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        values = [value for value, keep in zip(self.values, used.tolist(), strict=True) if keep]
        return Labels((np.cumsum(used, dtype=np.int32) - 1)[codes], values)

    def sums(self, numbers: Floats | None = None) -> Floats:
        """The total of each value's rows, or else their number."""
        return np.asarray(np.bincount(self.codes, numbers, len(self.values)), dtype=np.float64)

    def paired(self, other: "Labels", combine: Callable[[str, str], str]) -> "Labels":
        """One label a row from two columns."""
        size = len(other.values)
        pairs, codes = np.unique(
            self.codes.astype(np.int64) * size + other.codes, return_inverse=True
        )
        merged = Labels.of(
            [combine(self.values[k // size], other.values[k % size]) for k in pairs.tolist()]
        )
        return Labels(merged.codes[codes], merged.values)


def tidy(text: str) -> str:
    text = text.strip(_PADDING)
    if text[:1] not in ("=", "'"):
        return text
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else unguard(text)


def is_filled(column: Any) -> Bools:
    lengths = pc.utf8_length(pc.utf8_trim_whitespace(column.cast(pa.string())))
    # Zero lengths and nulls both come out as false.
    flags = pc.and_kleene(lengths.is_valid(), lengths.cast(pa.bool_())).cast(pa.uint8())
    return np.concatenate([to_numpy(chunk, np.uint8) for chunk in flags.chunks]).astype(bool)


def to_numpy(array: Any, kind: type[np.generic]) -> NDArray[Any]:
    """A view of an Arrow array without nulls. Arrow's own method would import pandas."""
    if not len(array):
        return np.empty(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * kind().itemsize)


def to_arrow(rows: NDArray[Any]) -> Any:
    return pa.Array.from_buffers(pa.int64(), len(rows), [None, pa.py_buffer(rows.astype(np.int64))])
