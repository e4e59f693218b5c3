"""A network from GraphML, as Gephi, igraph and NetworkX write it."""

import io
import warnings
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from epiplan.errors import InputError, listing
from epiplan.inputs.network.contacts import Contacts
from epiplan.inputs.network.layouts import WEIGHT
from epiplan.inputs.network.people import ATTRIBUTES
from epiplan.inputs.network.settings import LinksSettings
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.roles import Role
from epiplan.inputs.tables.unpack import expand, unpack


def is_graphml(settings: LinksSettings) -> bool:
    if not isinstance(settings.file, Path):
        return False
    suffixes = {suffix.lower() for suffix in settings.file.suffixes}
    return settings.layout == "graphml" or bool(suffixes & {".graphml", ".graphmlz", ".xml"})


def read_graphml(settings: LinksSettings) -> tuple[Contacts, Reading]:
    import networkx as nx

    path = expand(settings.file or [])[0]
    try:
        with warnings.catch_warnings(action="ignore"):  # of keys without a type, and of ports
            graph = nx.read_graphml(io.BytesIO(unpack(path, settings.sheet)))
    except (ParseError, nx.NetworkXError, ValueError, KeyError) as error:
        raise InputError(f"{path.name} is not valid GraphML: {error}. Export it again.") from None
    if not len(graph):
        raise InputError(f"{path.name} holds nobody. Give a graph with at least one node.")
    edges = [data for *_, data in graph.edges(data=True)]
    nodes = [data for _, data in graph.nodes(data=True)]
    used, attributes = {}, {}
    for role in ATTRIBUTES:
        if key := _key(role, nodes, settings, path):
            default = graph.graph.get("node_default", {}).get(key)
            used[role.name], attributes[role.name] = key, [one.get(key, default) for one in nodes]
    if weight := _key(WEIGHT, edges, settings, path):
        used["weight"] = weight
        for data in edges:
            data.setdefault(weight, graph.graph.get("edge_default", {}).get(weight, 1.0))
    try:
        weights = nx.to_scipy_sparse_array(graph, weight=weight, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{path.name}: every link's '{weight}' must be a number.") from None
    roles = ", ".join(f"{role} = '{key}'" for role, key in used.items()) or "none"
    facts = (f"Read as GraphML. Attributes: {roles}.",)
    return Contacts(list(graph), weights, attributes), Reading("network", (path,), facts)


def _key(
    role: Role, items: list[dict[str, Any]], settings: LinksSettings, path: Path
) -> str | None:
    keys = sorted({key for item in items for key in item})
    if (given := settings.columns.get(role.name)) is None:
        return next(iter(role.best(keys)), None)
    if given not in keys:
        raise InputError(
            f"{path.name} has no attribute '{given}'. It has: {listing(keys) or 'none'}. Correct "
            f"network.columns.{role.name}."
        )
    return str(given)
