"""`ages.contacts`: a matrix for each setting, from files or from their publishers."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.examples.fetch import cached, published_contacts
from epiplan.inputs.ids.ages import bands_among, sex_and_span
from epiplan.inputs.reading import Reading
from epiplan.inputs.sections.ages import AgesSettings
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.age_bands import span
from epiplan.model.areas.ages import Ages
from epiplan.model.areas.contact_matrices import bands_of
from epiplan.model.arrays import Floats
from epiplan.model.note import Note

# Mistry et al. 2021: the daily contacts that their probabilities share out, and their sizes.
_MISTRY, _MISTRY_SIZES = {"home": 4.11, "school": 11.41, "work": 8.07, "community": 2.79}, (18, 85)
_FRACTION = re.compile(r"\d[.,]\d*[1-9]")
_FIGURE = re.compile(r"\d[\d.,]*([eE][+-]?\d+)?")


@dataclass(frozen=True, eq=False)
class Matrices:
    tables: dict[str, Table[FileSettings]]
    matrices: dict[str, Floats]
    bands: list[str] | None
    weights: dict[str, float]
    facts: tuple[str, ...]
    notes: tuple[Note, ...]

    def with_files(self, message: str) -> str:
        """The model knows a matrix only by its setting."""
        for name, table in self.tables.items():
            message = message.replace(f"matrix for {name} ", f"matrix for {name} ({table.name}) ")
        files = listing((table.name for table in self.tables.values()), 4)
        return message.replace("The contact matrices", f"The contact matrices ({files})")

    def keys(self, of_people: list[str]) -> dict[str, Any]:
        """With the files and not the place, so that a stored result needs no network."""
        return {
            "contacts": {name: table.filled() for name, table in self.tables.items()},
            "contact_bands": list(bands_of(self.matrices, self.bands, tuple(of_people))),
            "weights": dict.fromkeys(self.matrices, 1.0) | self.weights,
            "mirror": None,
        }

    def reading(self, ages: Ages) -> Reading:
        own = [table.reading() for table in self.tables.values()]
        means = (f"{k} {one.sum() / ages.people.sum():.2f}" for k, one in ages.contacts.items())
        summary = f"Daily contacts of a person, in {len(ages.bands)} bands: {', '.join(means)}."
        return Reading(
            "ages.contacts",
            tuple(file for one in own for file in one.files),
            (*self.facts, *(f"{one.table}: {' '.join(one.facts)}" for one in own), summary),
            (*self.notes, *(note for one in own for note in one.notes)),
        )


def read_contacts(settings: AgesSettings) -> Matrices:
    files: Any = settings.contacts
    facts, weights = [], dict(settings.weights or {})
    if is_published := isinstance(files, str):
        credit, downloads = published_contacts(files)
        facts.append(f"The matrices for {files} are from {credit}")
        files = {name: cached(download, settings.mirror) for name, download in downloads.items()}
    elif settings.mirror is not None:
        raise InputError("ages.mirror is for the matrices of a named place. Remove it.")
    tables, matrices, labels = {}, {}, set[tuple[str, ...]]()
    for name, file in files.items():
        source = file if isinstance(file, FileSettings) else FileSettings(file=file)
        tables[name], grid, own = _matrix(source, f"ages.contacts.{name}")
        matrices[name], labels = grid.T if settings.transposed else grid, labels | {own}
    if len(labels := labels - {()}) > 1:
        names = listing((table.name for table in tables.values()), 4)
        raise InputError(f"The bands of {names} differ. Give all matrices the same.")
    shares = [name for name, grid in matrices.items() if name in _MISTRY and _are_shares(grid)]
    for name in shares:
        if len(matrices[name]) in _MISTRY_SIZES and (is_published or name not in weights):
            weights[name] = _MISTRY[name] * weights.get(name, 1.0)
        elif name not in weights:
            raise InputError(
                f"Each row of {tables[name].name} sums to 1, so it holds probabilities. Give the "
                f"daily contacts that they share out as ages.weights.{name}."
            )
    bands = settings.contact_bands or list(next(iter(labels), ())) or None
    return Matrices(tables, matrices, bands, weights, tuple(facts), _weighted(shares, weights))


def _are_shares(grid: Floats) -> bool:
    if len(grid) in _MISTRY_SIZES:  # not everybody goes to school or work, so rows may sum to less
        return bool(min(grid.sum(axis=axis).max() for axis in (0, 1)) <= 1.001)
    sums = grid.sum(axis=1)
    return bool(len(grid) > 1 and sums.any() and np.allclose(sums[sums > 0], 1, atol=1e-3))


def _weighted(shares: list[str], weights: dict[str, float]) -> tuple[Note, ...]:
    used = ", ".join(f"{name} {weights[name]:g}" for name in shares)
    text = f"The matrices hold probabilities, so these weights turn them into contacts: {used}."
    if theirs := [f"{k} {_MISTRY[k]:g}" for k in shares if weights[k] != _MISTRY[k]]:
        text += f" Mistry et al. use {', '.join(theirs)}."
    is_low = any(0 < weights[name] <= 1 for name in shares)
    return (Note("contacts-weighted", text, "caution" if is_low else "note"),) * bool(shares)


def _matrix(source: FileSettings, key: str) -> tuple[Table[FileSettings], Floats, tuple[str, ...]]:
    """The table, its figures with the youngest first, and their bands if it names them."""
    table = read_table(source, key)
    table.allow([])
    # A first row of figures and one of labels can look alike, but only one makes a square.
    first = table.names if table.has_header else [table.texts(name)[0] for name in table.names]
    extra = len(first) - len(table) - table.has_header
    is_data = any(map(_FRACTION.match, first)) or (extra == 0 and _FIGURE.fullmatch(first[0]))
    is_header = not is_data and (table.has_header or extra == -1 or not first[0])
    if source.header is None and is_header != table.has_header:
        table = read_table(source.changed(header=bool(is_header)), key)
    table, rows, names = _without_margins(table)
    across, down = _bands(names * table.has_header, table), _bands(rows, table)
    grid, size = table.matrix(names), len(table)
    if grid.shape != (size, size) or (across and down and set(across) != set(down)):
        raise InputError(
            f"{table.name} is not square: it has {size} rows and {grid.shape[1]} columns of "
            "figures. Give a row and a column for each of the same bands, without totals."
        )
    bands = sorted(across or down, key=lambda band: span(band).start)
    if bands:
        grid = grid[
            np.ix_(*([one.index(b) for b in bands] for one in (down or across, across or down)))
        ]
    table.fact(f"{size} × {size} figures, {'with' if bands else 'without'} labels of ages.")
    return table, grid, tuple(bands)


def _without_margins(
    table: Table[FileSettings],
) -> tuple[Table[FileSettings], list[str], list[str]]:
    """The rows that are no totals, their labels if they have any, and the columns of figures."""
    names = [name for name in table.names if not is_total(name)]
    if len(names) <= len(table) - is_total(table.texts(table.names[0])[-1]):
        return table, [], names
    words = [n for n in table.free("text") if not any(map(_FIGURE.fullmatch, table.texts(n)))]
    label = max(
        [names[0], *words],
        key=lambda n: sum(bool(sex_and_span(t)) * (n in words) for t in table.texts(n)),
    )
    table = table.take(~table.labels(label).where(is_total))
    rows = table.texts(label)
    if all(map(_FIGURE.fullmatch, rows)) and not _bands(rows, table):
        is_counted = (np.diff(table.numbers(label)) == 1).all()
        return table, [], [n for n in names if n not in words and (n != label or not is_counted)]
    return table, rows, [name for name in names if name not in (label, *words)]


def _bands(labels: list[str], table: Table[FileSettings]) -> list[str]:
    """Empty if the labels only number the rows or columns."""
    read = [found[1] for label in labels if (found := sex_and_span(label))]
    is_bare = all(first == last for first, last in read)
    starts = [first for first, _ in read]
    by_start = starts[:1] == [0] and starts == sorted({one for one in starts if one % 5 == 0})
    if len(read) < max(len(labels) / 2, 2) or (is_bare and not by_start):
        return []
    of = bands_among(labels, table.name)
    for label in (label for label in labels if label not in of):
        raise InputError(f"{table.name}: '{label}' is no band, or overlaps another. Remove it.")
    return [of[label] for label in labels]
