"""`[people]`: each person's group, wage and productivity."""

from typing import Any
from unicodedata import normalize

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.repeats import refuse_repeats
from epiplan.inputs.network.links import ContactList
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.settings import FileSettings, Ref
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.words import is_total
from epiplan.model.arrays import Ints

_ID = Role("id", "person node name i label tag participant")
GROUP = Role("group", "department dept class team ward role status unit household category")
ATTRIBUTES = (
    GROUP,
    Role("wage", "wages salary pay", "number"),
    Role("productivity", "output", "number"),
)


def with_people(
    contacts: ContactList, settings: FileSettings
) -> tuple[ContactList, Table[FileSettings]]:
    """People who are only in this table join the network, without links."""
    table = read_table(settings, "people")
    table.allow(["id", *(role.name for role in ATTRIBUTES)])
    known = Directory(list(contacts.ids))
    if table.has_header and settings.header is None and known.locate(table.names[:1])[0] >= 0:
        table = read_table(settings.changed(header=False), "people")
    column = _id_column(table, known)
    totals = table.labels(column).where(lambda text: is_total(text) and text not in known.ids)
    table = table.without_totals(totals)
    table.account()
    rows, extra = _rows(table, column, known)
    attributes: dict[str, Any] = {}
    for role in ATTRIBUTES:
        if (ref := table.find(role)) is not None:
            values = _groups(table, ref) if role is GROUP else table.numbers(ref)
            attributes[role.name] = [values[row] for row in rows]
    if "group" not in attributes and len(table.names) == 2 and table.free():
        labels = _groups(table, table.use("group", table.free()))
        attributes["group"] = [labels[row] for row in rows]
    if unused := table.free():
        table.fact(f"Not used: {listing(unused)}.")
    for name in contacts.attributes.keys() - attributes.keys():
        attributes[name] = [*contacts.attributes[name], *[None] * len(extra)]
    weights = contacts.weights.copy()
    weights.resize(len(rows), len(rows))
    return ContactList([*contacts.ids, *extra], weights, attributes), table


def _groups(table: Table[FileSettings], ref: Ref) -> list[str]:
    """macOS stores an accent apart from its letter."""
    return [normalize("NFC", text) for text in table.texts(ref)]


def _id_column(table: Table[FileSettings], known: Directory) -> Ref:
    """Of the columns named like one, that which holds the most people of the network."""
    if (column := table.given("id")) is not None:
        return column
    named = [name for name in table.free() if _ID.fit(name)] or table.free()[:1]
    if not named:
        raise table.lacks("id")
    fits = {name: int((known.locate(table.labels(name).values) >= 0).sum()) for name in named}
    return table.use("id", [max(named, key=lambda name: (fits[name], _ID.fit(name)))])


def _rows(table: Table[FileSettings], column: Ref, known: Directory) -> tuple[Ints, list[str]]:
    """The row of each person of the network, then those of the others, whose ids follow."""
    labels = table.labels(column)
    places = known.locate(labels.values, loosely=False)
    extra = [labels.values[k] for k in np.flatnonzero(places < 0)]
    places[places < 0] = len(known) + np.arange(len(extra))
    people = places[labels.codes]
    if "" in extra:
        raise InputError(f"{table.place(labels.index(''), column)} is empty. Give an id.")
    refuse_repeats(table, people)
    if (absent := np.setdiff1d(np.arange(len(known)), people)).size:
        raise InputError(
            f"{table.name} has no row for {listing(known.ids[k] for k in absent)} of the network. "
            f"Add them, or name the column of ids: it holds {listing(labels.values, 3)}."
        )
    if extra:
        table.note(
            "people-without-contacts",
            f"{len(extra):,} of its people have no contacts: {listing(extra)}.",
        )
    return np.argsort(people), extra
