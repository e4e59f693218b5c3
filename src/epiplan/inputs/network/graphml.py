"""A network from GraphML, as Gephi, igraph and NetworkX write it. Its edges are a table."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.network.graphml_file import Graph, Record, read_graph
from epiplan.inputs.network.layouts import WEIGHT, Links
from epiplan.inputs.network.links import ContactList, link_matrix
from epiplan.inputs.network.people import ATTRIBUTES
from epiplan.inputs.network.settings import LinksSettings
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.cells import Log
from epiplan.inputs.tables.part import Part
from epiplan.inputs.tables.records import record_cells
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.selection import selected
from epiplan.inputs.tables.table import Table
from epiplan.inputs.tables.unpack import expand
from epiplan.model.arrays import Sparse, require_distinct

_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: text.lower() in ("true", "1"),
}


def is_graphml(settings: LinksSettings) -> bool:
    files = settings.file if isinstance(settings.file, list) else [settings.file]
    if not isinstance(files[0], Path):
        return False
    suffixes = {suffix.lower() for suffix in files[0].suffixes}
    return settings.layout == "graphml" or bool(suffixes & {".graphml", ".graphmlz", ".xml"})


def read_graphml(settings: LinksSettings) -> tuple[ContactList, LinksSettings, Reading]:
    if settings.layout in ("timed", "matrix"):
        raise InputError(f"GraphML has no layout '{settings.layout}'. Remove network.layout.")
    paths = expand(settings.file or [])
    log = Log(paths)
    graphs = [_with_names(read_graph(path, settings), settings, log) for path in paths]
    nodes = _nodes(graphs)
    table = _edge_table(graphs, settings, log)
    if not nodes:
        raise InputError(f"{table.name} holds nobody. Give a graph with at least one node.")
    table.allow(["id", WEIGHT.name, *(role.name for role in ATTRIBUTES)])
    used, attributes = {}, {}
    for role in ATTRIBUTES:
        if key := _key(role, list(nodes.values()), settings, table.name):
            kind = next(graph.types[key] for graph in graphs if key in graph.types)
            used[role.name], attributes[role.name] = key, _values(nodes, key, kind, table.name)
    if weight := _key(WEIGHT, [e for graph in graphs for e in graph.edges], settings, table.name):
        used["weight"] = weight
    weights = _weights(table, graphs, list(nodes), weight)
    roles = ", ".join(f"{role} = '{key}'" for role, key in used.items()) or "none"
    reading = Reading("network", tuple(paths), (*log.facts, f"Attributes: {roles}."), (*log.notes,))
    found = {"layout": "graphml", "file": paths if len(paths) > 1 else paths[0]}
    return ContactList(list(nodes), weights, attributes), settings.changed(**found), reading


def _with_names(graph: Graph, settings: LinksSettings, log: Log) -> Graph:
    """igraph numbers its nodes n0, n1... anew in each file, and keeps their names beside that."""
    if graph.boxes:
        log.notes.add(
            "containers-dropped",
            f"{graph.name}: nodes that hold a graph are no people: {listing(graph.boxes)}.",
        )
    key = settings.columns.get("id")
    records = list(graph.nodes.values())
    if key is None and all(id_ == f"n{k}" for k, id_ in enumerate(graph.nodes)):
        is_named = bool(records) and all("name" in record for record in records)
        if is_named and len(log.files) > 1:
            key = "name"
        elif is_named:
            log.notes.add(
                "names-unused", f'{graph.name}: to go by names, set columns = {{ id = "name" }}.'
            )
    if key is None or (key == "id" and not any(key in record for record in records)):
        return graph
    key = _key(Role("id"), records, settings, graph.name) if "id" in settings.columns else key
    names = {id_: record.get(str(key), "") for id_, record in graph.nodes.items()}
    if nameless := [id_ for id_, name in names.items() if not name]:
        raise InputError(
            f"{graph.name} has no '{key}' for {listing(nameless)}. Give each node one."
        )
    require_distinct(list(names.values()), f"{graph.name}, attribute '{key}'")
    nodes = dict(zip(names.values(), records, strict=True))
    return replace(graph, nodes=nodes, ends=[(names[a], names[b]) for a, b in graph.ends])


def _nodes(graphs: Sequence[Graph]) -> dict[str, Record]:
    """Everyone, once. What the files disagree on is marked, since it may not be needed."""
    nodes: dict[str, Record] = {}
    for graph in graphs:
        for id_, record in graph.nodes.items():
            known = nodes.setdefault(id_, {})
            known |= {k: text if known.get(k, text) == text else "" for k, text in record.items()}
    return nodes


def _values(nodes: dict[str, Record], key: str, kind: str, files: str) -> list[Any]:
    if torn := [id_ for id_, record in nodes.items() if record.get(key) == ""]:
        raise InputError(f"{files} differ in the '{key}' of {listing(torn)}. Make them agree.")
    values = []
    for id_, record in nodes.items():
        try:
            values.append(_TYPES.get(kind, str)(record[key]) if key in record else None)
        except ValueError:
            raise InputError(
                f"{files}: every '{key}' must be of type {kind}, unlike '{record[key]}'. Correct "
                f"it for node '{id_}'."
            ) from None
    return values


def _edge_table(graphs: Sequence[Graph], settings: LinksSettings, log: Log) -> Links:
    parts, rows = [], list[Record]()
    for graph in graphs:
        pairs = zip(graph.ends, graph.edges, strict=True)
        rows += [{"source": a, "target": b, **edge} for (a, b), edge in pairs]
    cells, start = record_cells(rows, graphs[0].name), 0
    for graph in graphs:
        own = cells.slice(start, len(graph.edges))
        parts.append(Part(graph.name, own, "GraphML", row_word="edge"))
        start += len(graph.edges)
    settings = settings.changed(decimal=settings.decimal or ".")
    return Table("network", settings, cells, tuple(parts), log)


def _weights(table: Links, graphs: Sequence[Graph], ids: list[str], weight: str | None) -> Sparse:
    if not len(table):
        return sparse.csr_array((len(ids), len(ids)))
    table, number = selected(table), {id_: k for k, id_ in enumerate(ids)}
    ends = np.array([[number[a], number[b]] for graph in graphs for a, b in graph.ends])
    ends = ends if table.rows is None else ends[table.rows]
    weights = table.numbers(weight, missing=1.0) if weight else None
    if any(graph.is_directed for graph in graphs):
        return link_matrix(table, ends.T, weights, len(ids))
    matrix = link_matrix(table, np.sort(ends).T, weights, len(ids))
    return sparse.csr_array(matrix + sparse.triu(matrix, 1).T)


def _key(role: Role, items: list[Record], settings: LinksSettings, files: str) -> str | None:
    keys = sorted({key for item in items for key in item})
    if (given := settings.columns.get(role.name)) is None:
        return next(iter(role.best(keys)), None)
    if given not in keys:
        raise InputError(
            f"{files} has no attribute '{given}'. It has: {listing(keys) or 'none'}. Correct "
            f"network.columns.{role.name}."
        )
    return str(given)
