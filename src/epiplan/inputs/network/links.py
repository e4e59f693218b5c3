"""Who meets whom, from a list of links, timed contacts or a matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any
from unicodedata import normalize

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, plural
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.network.layouts import GROUPS, Links
from epiplan.inputs.tables.labels import Labels
from epiplan.inputs.tables.settings import Ref
from epiplan.inputs.tables.words import is_missing, is_total
from epiplan.model.arrays import Floats, Ints, Sparse, require_distinct


@dataclass(frozen=True, eq=False)
class ContactList:
    """`weights` are as the file gave them. `attributes` are those it holds, by person."""

    ids: Sequence[str]
    weights: Sparse
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)


def from_list(table: Links, is_timed: bool) -> ContactList:
    """People come in the order in which they first appear."""
    columns = table.log.columns
    table = _without_total(table)
    ids, ends = _people(table)
    weights = table.numbers(columns["weight"]) if "weight" in columns else np.ones(len(table))
    if "end" in columns:
        weights = _durations(table)
    if is_timed:
        first, second = np.sort(ends, axis=0)
        weights = _once_at_a_time(table, first * len(ids) + second, weights)
        table.fact("Each pair weighs its time together.")
        matrix = sparse.csr_array((weights, (first, second)), shape=(len(ids), len(ids)))
    else:
        has_weights = "weight" in columns or "end" in columns
        matrix = link_matrix(table, ends, weights if has_weights else None, len(ids))
    has_groups = all(role.name in columns for role in GROUPS)
    return ContactList(ids, matrix, {"group": _groups(table, ids, ends)} if has_groups else {})


def link_matrix(table: Links, ends: Ints, weights: Floats | None, people: int) -> Sparse:
    """Repeated links add up their weights, or count once if there are none."""
    values = np.ones(len(table)) if weights is None else weights
    matrix = sparse.csr_array((values, tuple(ends)), shape=(people, people))
    if repeats := len(table) - matrix.nnz:
        if weights is None:
            matrix.data[:] = 1.0
        how = "each counts once" if weights is None else "their weights are added up"
        table.note(
            "links-repeat",
            f"{plural(repeats, 'row repeats', 'rows repeat')} an earlier link; {how}.",
        )
    table.count("repeats", dropped := repeats * (weights is None))
    table.account(len(table) - dropped)
    return matrix


def from_matrix(table: Links) -> ContactList:
    names, size = table.names, len(table)
    if len(names) not in (size, size + 1):
        raise InputError(
            f"{table.name} has {size:,} rows and {len(names):,} columns. A matrix needs a row and "
            "a column for each person."
        )
    weights, heads = table.matrix(names[-size:], missing=0.0), names[-size:]
    ids = heads if len(names) == size else table.texts(names[0])
    require_distinct(ids, table.name)
    if table.has_header and len(names) > size:
        places = Directory(ids).locate(heads, loosely=False)
        if (places < 0).any():
            raise InputError(
                f"{table.name} has a column for '{heads[places.argmin()]}', but no row. Give both "
                'the same ids, or set layout = "links" if it is no matrix.'
            )
        weights = weights[:, np.argsort(places)]
    table.account()
    return ContactList(ids, sparse.csr_array(weights))


def _without_total(table: Links) -> Links:
    """A last row that names nobody, and holds the sum of the weights."""
    columns, last = table.log.columns, table.take(np.array([len(table) - 1]))
    ends = [last.texts(columns[role])[0] for role in ("source", "target")]
    if "weight" not in columns or len(table) < 3 or not ("" in ends or all(map(is_total, ends))):
        return table
    weights = table.numbers(columns["weight"])
    if not np.isclose(weights[:-1].sum(), weights[-1], rtol=1e-3):
        return table
    return table.without_totals(np.arange(len(table)) == len(table) - 1)


def _people(table: Links) -> tuple[list[str], Ints]:
    """Everyone's id, and the two ends of each row."""
    columns = [table.log.columns[role] for role in ("source", "target")]
    sides = [table.labels(column) for column in columns]
    for column, side in zip(columns, sides, strict=True):
        if (empty := side.where(lambda text: not text.isalpha() and is_missing(text))).any():
            raise InputError(
                f"{table.place(int(empty.argmax()), column)} is empty. Name a person. Those "
                "without contacts go in the table of [people]."
            )
    # A spreadsheet may write the person 7 as 7.0 in one of the columns.
    texts = [text for side in sides for text in side.values]
    texts = [t.removesuffix(".0") if t.removesuffix(".0").isdecimal() else t for t in texts]
    first: dict[str, str] = {}  # macOS stores an accent apart from its letter
    merged = Labels.of([first.setdefault(normalize("NFC", text), text) for text in texts])
    ends = merged.codes[np.stack([sides[0].codes, len(sides[0].values) + sides[1].codes])]
    order = np.argsort(np.unique(ends.T.ravel(), return_index=True)[1])
    return [merged.values[k] for k in order], np.argsort(order)[ends]


def _durations(table: Links) -> Floats:
    start, end = (_moments(table, table.log.columns[role]) for role in ("time", "end"))
    for row in np.flatnonzero(end < start)[:1]:
        raise InputError(f"{table.place(int(row))} ends before it starts. Correct its times.")
    return end - start


def _moments(table: Links, column: Ref) -> Floats:
    """Numbers as they are, and dates or times of day in minutes."""
    if table.holding("number", table.resolve(column)):
        return table.numbers(column)
    labels, minutes = table.labels(column), []
    for text in labels.values:
        try:
            is_time_of_day = ":" in text[:3]
            full = f"2000-01-01 {text:0>{3 * text.count(':') + 2}}" if is_time_of_day else text
            moment = datetime.fromisoformat(full)
        except ValueError:
            raise InputError(
                f"{table.place(labels.index(text), column)}: '{text}' is not a "
                "time. Give a number, or a time such as 09:30 or 2020-03-02 09:30."
            ) from None
        minutes.append(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 60)
    return np.take(minutes, labels.codes)


def _once_at_a_time(table: Links, pairs: Ints, weights: Floats) -> Floats:
    """Two badges may both report one meeting."""
    if "time" not in table.log.columns:
        table.account()
        return weights
    times = table.labels(table.log.columns["time"])
    keys = np.column_stack([pairs * len(times.values) + times.codes, weights.view(np.int64)])
    kept = np.zeros(len(table), dtype=bool)
    kept[np.unique(keys, axis=0, return_index=True)[1]] = True
    if repeats := len(table) - int(kept.sum()):
        table.note(
            "links-repeat",
            f"{plural(repeats, 'row repeats', 'rows repeat')} a contact at the same time; each "
            "counts once.",
        )
    table.without(~kept, "repeats").account()
    return weights * kept


def _groups(table: Links, ids: list[str], ends: Ints) -> list[str]:
    labels = np.array([table.texts(table.log.columns[role.name]) for role in GROUPS], dtype=object)
    groups = np.empty(len(ids), dtype=object)
    groups[ends.T.ravel()[::-1]] = labels.T.ravel()[::-1]  # the first mention stays
    for row, side in np.argwhere((groups[ends] != labels).T)[:1]:
        person = ends[side, row]
        raise InputError(
            f"{table.place(row)} puts {ids[person]} in '{labels[side, row]}', but an earlier row "
            f"in '{groups[person]}'. Give each person one group."
        )
    return list(groups)
