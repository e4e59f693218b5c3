"""The nodes and edges of one GraphML file.

NetworkX's reader skips nested graphs, all graphs but the first, and the defaults of some keys.
"""

import zipfile
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize
from xml.etree.ElementTree import Element, ParseError, XMLParser, fromstring

from epiplan.errors import InputError, listing
from epiplan.inputs.tables.encoding import to_utf8
from epiplan.inputs.tables.settings import FileSettings
from epiplan.inputs.tables.unpack import unpack
from epiplan.inputs.tables.workbook import choose_part

Record = dict[str, str]


@dataclass(frozen=True, eq=False)
class Graph:
    name: str  # as messages call it
    nodes: dict[str, Record]
    ends: list[tuple[str, str]]
    edges: list[Record]
    is_directed: bool
    types: Record  # of the nodes' attributes
    boxes: list[str]  # nodes that hold a graph, and so are not people


def read_graph(path: Path, settings: FileSettings) -> Graph:
    root = _parsed(path, settings)
    graph = _chosen(root.findall("graph"), path, settings.sheet)
    if graph.find(".//hyperedge") is not None or graph.find(".//locator") is not None:
        raise InputError(f"{path.name} has hyperedges or refers to other files. Give plain edges.")
    keys = {key.get("id", ""): key for key in root.findall("key")}
    boxes = [node.get("id", "") for node in graph.iterfind(".//node[graph]")]
    people = [node for node in graph.iter("node") if node.find("graph") is None]
    links = list(graph.iter("edge"))
    ends = [(edge.get("source", ""), edge.get("target", "")) for edge in links]
    ids = [node.get("id", "") for node in people]
    nodes = dict(zip(ids, _records(people, keys, "node", path.name), strict=True))
    joined = dict.fromkeys(end for pair in ends for end in pair)
    if "" in nodes or "" in joined or len(nodes) < len(ids):
        raise InputError(f"{path.name}: each node needs an id of its own, and each edge two ends.")
    if linked := [box for box in boxes if box in joined]:
        raise InputError(
            f"{path.name} links {listing(linked)}, which holds a graph and so is no person. Link "
            "its members instead."
        )
    nodes |= {end: {} for end in joined if end not in nodes}
    arrows = {edge.get("directed", graph.get("edgedefault")) for edge in links}
    types = {_name(k): k.get("attr.type", "") for k in keys.values() if k.get("for") != "edge"}
    edges = _records(links, keys, "edge", path.name)
    return Graph(path.name, nodes, ends, edges, bool(arrows & {"true", "directed"}), types, boxes)


def _parsed(path: Path, settings: FileSettings) -> Element:
    data, parser = unpack(path, settings.sheet), None
    if settings.encoding:
        data, parser = to_utf8(data, settings.encoding, path.name)[0], XMLParser(encoding="utf-8")
    try:
        root = fromstring(data.lstrip(), parser)
    except ParseError as error:
        line = error.position[0] + data[: len(data) - len(data.lstrip())].count(b"\n")
        raise InputError(
            f"{path.name}, line {line}: not valid GraphML, since a tag is not closed or a "
            "character is not allowed there. Export it again, or set `encoding`."
        ) from None
    except (ValueError, LookupError):
        raise InputError(f"{path.name} names an unknown encoding. Set `encoding`.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        # macOS stores an accent apart from its letter.
        element.text = element.text and normalize("NFC", element.text)
        element.attrib = {key: normalize("NFC", text) for key, text in element.items()}
    if root.tag != "graphml" or root.find("graph") is None:
        raise InputError(f"{path.name} is not valid GraphML: it has no graph. Export it again.")
    return root


def _chosen(graphs: list[Element], path: Path, wanted: str | int | None) -> Element:
    names = [graph.get("id", str(k)) for k, graph in enumerate(graphs, 1)]
    if len(graphs) == 1 and zipfile.is_zipfile(path):  # `sheet` has named the member
        return graphs[0]
    return graphs[names.index(choose_part(names, wanted, path.name, "graph"))]


def _name(key: Element) -> str:
    return key.get("attr.name") or ("label" if key.get("yfiles.type") else key.get("id", ""))


def _records(items: list[Element], keys: dict[str, Element], kind: str, file: str) -> list[Record]:
    """A key's default is the value of each element that has none of its own."""
    names = {id_: _name(key) for id_, key in keys.items()}
    defaults = {
        names[id_]: text
        for id_, key in keys.items()
        if key.get("for", "all") in (kind, "all") and (text := key.findtext("default", "").strip())
    }
    records = [dict(defaults) for _ in items]
    for item, record in zip(items, records, strict=True):
        for data in item.findall("data"):
            if (key := data.get("key", "")) not in names:
                raise InputError(f"{file} is not valid GraphML: no key '{key}'. Export it again.")
            if text := "".join(data.itertext()).strip():  # yEd's labels lie deeper
                record[names[key]] = text
    return records
