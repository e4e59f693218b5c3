"""A table's cells as text, with where each one stands in its file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from epiplan.errors import InputError, listing, plural, suggestion
from epiplan.inputs.reading import NoteList
from epiplan.inputs.tables.body import kind
from epiplan.inputs.tables.labels import Labels, to_arrow
from epiplan.inputs.tables.numbers import unmarked
from epiplan.inputs.tables.part import Part
from epiplan.inputs.tables.settings import FileSettings, Ref
from epiplan.inputs.tables.words import fold, is_missing, plain_code, quoted
from epiplan.model.arrays import Bools, Ints
from epiplan.model.note import Note

S = TypeVar("S", bound=FileSettings, covariant=True)
_SAMPLE = 300
# The parts of a United States census code, whose width a small state's file cannot show.
_CENSUS_WIDTHS = {r"state( ?(fp|fips).*)?": 2, r"county( ?(fp|fips).*)?": 3, r"tract(ce.*)?": 6}


@dataclass(eq=False)
class Log:
    """What is learnt while a table is used. The table's selections all write to the same one."""

    files: list[Path] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    notes: NoteList = field(default_factory=NoteList)
    columns: dict[str, Ref] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)  # other settings that were found
    fates: Counter[str] = field(default_factory=Counter)  # rows used, totals, and why others went
    selected: int = 0  # the rows that the settings kept
    unused: set[str] = field(default_factory=set)  # keys that were given, and have done nothing
    width: int = 1  # if the fates count cells, those in a row


@dataclass(frozen=True, eq=False, repr=False)
class Cells(Generic[S]):
    """Named columns of text. Every method that fails names the file, the row and the column."""

    section: str
    settings: S
    cells: Any  # an Arrow table
    parts: tuple[Part, ...]
    log: Log
    rows: Ints | None = None  # each row's position among the parts' rows, once some are dropped
    _labels: dict[tuple[str, ...], Labels] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(self.cells.num_rows)

    @property
    def names(self) -> list[str]:
        return list(self.cells.column_names)

    @property
    def name(self) -> str:
        """The table as messages call it."""
        more = f" and {plural(len(self.parts) - 1, 'more file')}" if len(self.parts) > 1 else ""
        return self.parts[0].name + more

    @property
    def has_header(self) -> bool:
        return self.parts[0].has_header

    def place(self, row: int, column: Ref | None = None) -> str:
        """Such as "flows.csv, row 7, column 'trips'", for a row counted from 0."""
        row = int(row if self.rows is None else self.rows[row])
        for part in self.parts:
            if row < part.cells.num_rows:
                break
            row -= part.cells.num_rows
        where = "" if column is None else f", column {quoted(self.resolve(column), ' + ')}"
        return f"{part.name}, {part.row_word} {part.first_row + row}{where}"

    def take(self, keep: Bools | Ints) -> Self:
        """Some of the rows, by mask or by position."""
        if keep.dtype == bool and keep.all():
            return self
        rows = np.flatnonzero(keep) if keep.dtype == bool else keep.astype(np.intp)
        return replace(
            self,
            cells=self.cells.take(to_arrow(rows)),
            rows=rows if self.rows is None else self.rows[rows],
            _labels={name: labels.take(rows) for name, labels in self._labels.items()},
        )

    def on_trial(self) -> Self:
        """The same rows, for a trial that leaves no note and no count."""
        return replace(self, log=Log(columns=dict(self.log.columns)))

    def sample(self, size: int = _SAMPLE) -> Self:
        """Rows from all over the table, always the same ones."""
        if len(self) <= size:
            return self
        rows = np.unique(np.random.default_rng(0).integers(len(self), size=size))
        return replace(self, cells=_rows_of(self.cells, rows), rows=None, _labels={})

    def resolve(self, ref: Ref) -> list[str]:
        """The columns that a name, a position from 1, or a list of those stands for."""
        if isinstance(ref, list):
            if not ref:
                raise InputError(f"{self.section}.columns has an empty list. Name a column.")
            return [name for one in ref for name in self.resolve(one)]
        if self.cells.schema.get_field_index(str(ref)) >= 0 and (
            isinstance(ref, str) or ref > self.cells.num_columns
        ):
            return [str(ref)]
        names = self.names
        if isinstance(ref, int) and 1 <= ref <= len(names):
            return [names[ref - 1]]
        if len(alike := [name for name in names if fold(name) == fold(str(ref))]) == 1:
            return alike
        bare = "" if self.has_header else " It has no header, so give positions from 1."
        raise InputError(
            f"{self.name} has no column '{ref}'.{suggestion(str(ref), names)}{bare} "
            f"Its columns: {listing(names, 20)}. Correct [{self.section}], or the header."
        )

    def holding(self, kind: str, names: Iterable[str]) -> list[str]:
        if kind == "any":
            return list(names)
        names = list(names)
        if new := [name for name in names if name not in self._kinds]:
            sample = self.sample()
            self._kinds.update({name: _kind_of(sample.labels(name)) for name in new})
        return [name for name in names if self._kinds[name] == kind]

    def is_numeric(self, names: Sequence[str]) -> bool:
        """Whether every cell of these columns is written with digits and points alone."""
        return all(
            pa.types.is_string(column.type)
            and not pc.max(pc.binary_length(pc.ascii_ltrim(column, "0123456789."))).as_py()
            for column in map(self.cells.column, names)
        )

    @cached_property
    def _kinds(self) -> dict[str, str]:
        return {}

    def labels(self, ref: Ref) -> Labels:
        """Trimmed text. Several columns are joined into one id, with their lost zeros put back."""
        names = self.resolve(ref)
        if (key := tuple(names)) not in self._labels:
            self._labels[key] = self._read_labels(names)
        return self._labels[key]

    def _read_labels(self, names: list[str]) -> Labels:
        if len(names) == 1:
            return Labels.from_arrow(self.cells[names[0]])
        ids = _joined(names, [self.labels(name) for name in names])
        if "" in ids.values and self.holding("text", names[:1]):
            # A region that has no districts goes by its own name.
            return ids.paired(self.labels(list(names[:-1])), lambda id_, own: id_ or own)
        return ids

    def all_labels(self, refs: Sequence[Ref]) -> list[Labels]:
        """Side by side, since this is the slowest step of a large table."""
        with ThreadPoolExecutor() as pool:
            return list(pool.map(self.labels, refs))

    def known_labels(self, name: str) -> Labels | None:
        return self._labels.get((name,))

    def texts(self, ref: Ref) -> list[str]:
        return self.labels(ref).tolist()

    def fact(self, text: str) -> None:
        self.log.facts.append(text)

    def note(self, code: str, text: str, *, loud: bool = False) -> None:
        self.log.notes.append(Note(code, f"{self.name}: {text}", "warning" if loud else "note"))


def _rows_of(cells: Any, rows: Ints) -> Any:
    """A few sorted rows. Arrow's `take` would first copy a large table into one piece."""
    batches, start = [], 0
    for batch in cells.to_batches():
        low, high = np.searchsorted(rows, [start, start + len(batch)])
        batches.append(batch.take(to_arrow(rows[low:high] - start)))
        start += len(batch)
    return pa.Table.from_batches(batches, cells.schema).combine_chunks()


def _kind_of(labels: Labels) -> str:
    """What most of a column holds: "number", "date", "text", or "nothing"."""
    kinds = Counter(kind(unmarked(text)) for text in labels.values[:30] if not is_missing(text))
    return kinds.most_common(1)[0][0] if kinds else "nothing"


def _joined(names: Sequence[str], parts: Sequence[Labels]) -> Labels:
    """Codes run together, each padded to its width. Names are joined with a comma."""
    if any(_kind_of(part) == "text" and max(map(len, part.values)) > 4 for part in parts):
        joint, padded = ", ", list(parts)
    else:
        joint, padded = "", [_padded(n, part) for n, part in zip(names, parts, strict=True)]
    whole = padded[0]
    for part in padded[1:]:
        whole = whole.paired(part, lambda a, b: f"{a}{joint}{b}" if a and b else "")
    return whole


def _padded(name: str, part: Labels) -> Labels:
    part = part.map(lambda text: re.sub(r"^(\d+)\.0+$", r"\1", text))
    known = [width for form, width in _CENSUS_WIDTHS.items() if re.fullmatch(form, fold(name))]
    width = max([*known, *(len(text) for text in part.values if text.isdecimal())], default=0)
    return part.map(lambda text: plain_code(text).zfill(width) if text.isdecimal() else text)
