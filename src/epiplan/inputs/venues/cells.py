"""What the venue readers share: deliveries of many files, JSON inside cells, and home areas."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from epiplan.errors import InputError
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import Ref, TableSettings, is_frame
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.unpack import expand
from epiplan.inputs.tables.words import is_missing
from epiplan.model.arrays import Sparse
from epiplan.model.note import Note
from epiplan.model.venues.city import Singles
from epiplan.progress import progress


def each_file(settings: TableSettings, section: str) -> Iterator[Table[TableSettings]]:
    """One file at a time: a national delivery is far larger than the region's part of it."""
    whole = settings.file is None or is_frame(settings.file)
    files = [settings.file] if whole else expand(settings.file)  # type: ignore[arg-type]
    with progress(f"Reading {section}", len(files)) as advance:
        for file in files:
            yield read_table(settings.changed(file=file), section)
            advance(1)


def merged(readings: list[Reading], facts: list[str], notes: list[Note]) -> Reading:
    """The files of one section as one reading, described by the first of them."""
    files = tuple(dict.fromkeys(path for reading in readings for path in reading.files))
    more = [f"{len(readings)} files; the first:"] * (len(readings) > 1)
    all_notes = (*(note for reading in readings for note in reading.notes), *notes)
    return replace(
        readings[0], files=files, facts=(*more, *readings[0].facts, *facts), notes=all_notes
    )


def to_areas(table: Table[Any], areas: Directory, labels: Labels) -> Join:
    """Block groups may be the areas or parts of them. One file of many may match none."""
    joiner = Joiner(table, areas, ())
    joins = (joiner.match(labels, level) for level in joiner.levels)
    return next((join for join in joins if join.reached.any()), None) or joiner.match(labels)


def lists_in(table: Table[Any], ref: Ref, length: int) -> Singles:
    """A column of JSON lists, as rows × `length` counts. An empty cell is all zeros."""
    texts = pc.utf8_trim(table.cells[table.resolve(ref)[0]].cast(pa.string()), ' "[]\\')
    texts = pc.fill_null(texts, "").cast(pa.large_string()).combine_chunks()
    filled = pc.greater(pc.utf8_length(texts), 0)
    lists = pc.split_pattern(texts.filter(filled), ",")
    counts = np.zeros((len(table), length), np.float32)
    if (pc.list_value_length(lists).to_numpy() == length).all():
        try:
            flat = pc.utf8_trim_whitespace(lists.flatten()).cast(pa.float32()).to_numpy()
            if np.isfinite(flat).all() and (flat >= 0).all():
                counts[filled.to_numpy(zero_copy_only=False)] = flat.reshape(-1, length)
                return counts
        except pa.ArrowInvalid:
            pass
    for row, text in enumerate(table.texts(ref)):  # slowly, to name the row at fault
        found = _decoded(text, [])
        if not (isinstance(found, list) and len(found) in (0, length) and _are_counts(found)):
            raise InputError(
                f"{table.place(row, ref)}: '{text[:30]}' is not a list of {length} counts. "
                "Download the file again, or leave the row out."
            )
        counts[row, : len(found)] = found
    return counts


def counts_in(table: Table[Any], ref: Ref) -> tuple[Labels, Sparse]:
    """A column of JSON objects, as their distinct keys and a matrix of rows × keys."""
    keys: list[str] = []
    counts: list[float] = []
    starts = [0]
    for row, text in enumerate(table.texts(ref)):
        found = _decoded(text, {})
        if not (isinstance(found, dict) and _are_counts(found.values())):
            raise InputError(
                f"{table.place(row, ref)}: '{text[:30]}' is not a JSON object of counts by area, "
                'such as {"360610001001": 4}. Download the file again, or leave the row out.'
            )
        keys += found
        counts += found.values()
        starts.append(len(keys))
    labels = Labels.of(keys)
    shape = (len(table), len(labels.values))
    matrix = sparse.csr_array((np.array(counts, dtype=float), labels.codes, starts), shape=shape)
    return Labels.of(labels.values), matrix


def _decoded(text: str, empty: object) -> object:
    """Some exports encode the JSON twice. None if it is not JSON."""
    if is_missing(text):
        return empty
    try:
        found = json.loads(text)
        return json.loads(found) if isinstance(found, str) else found
    except (ValueError, RecursionError):
        return None


def _are_counts(items: Any) -> bool:
    return all(type(item) in (int, float) and 0 <= item < 1e15 for item in items)
