"""GraphML as its specification has it, with the keys of any table."""

import tomllib

import networkx as nx
import numpy as np
import pytest
from fault_cases import copy_of

from epiplan.errors import InputError
from epiplan.inputs.document import Document, to_toml
from epiplan.inputs.network.load import load_network


def network_of(document, folder):
    loaded = load_network(document)
    again = load_network(Document(tomllib.loads(to_toml(loaded.settings, folder)), folder))
    assert links_of(again.scenario.network) == links_of(loaded.scenario.network)
    return loaded.scenario.network


def links_of(network):
    cells, ids = network.links.tocoo(), network.ids
    pairs = zip(cells.row, cells.col, cells.data, strict=True)
    return {f"{ids[i]}-{ids[j]}": weight for i, j, weight in pairs if ids[i] < ids[j]}


def graph(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def edge(ends, weight=None):
    data = "" if weight is None else f'<data key="w">{weight}</data>'
    return f'<edge source="{ends[0]}" target="{ends[1]}">{data}</edge>'


def igraph(*names):
    nodes = (f'<node id="n{k}"><data key="v">{name}</data></node>' for k, name in enumerate(names))
    return graph("".join(nodes) + edge(["n0", "n1"]), '<key id="v" for="node" attr.name="name"/>')


def load(folder, *texts, **keys):
    for k, text in enumerate(texts):
        (folder / f"g{k}.graphml").write_text(text, keys.get("encoding", "utf-8"))
    return network_of(Document({"network": {"file": "g*.graphml", **keys}}, folder), folder)


WEIGHT = '<key id="w" for="all" attr.name="weight"><default>0.25</default></key>'


@pytest.mark.parametrize(
    ("name", "people", "links"),
    [
        ("default-weight", "a b c", {"a-b": 0.2, "b-c": 0.2}),
        ("igraph-names", "ann bo cy", {"ann-bo": 1, "bo-cy": 1}),
        ("nested", "a b c d", {"a-b": 1, "b-c": 1, "c-d": 1}),
        ("pattern-and-where", "a b c d", {"a-b": 1, "b-c": 1, "a-d": 1}),
        ("repeated-links", "a b c", {"a-b": 1, "b-c": 1}),
    ],
)
def test_the_faulty_files(tmp_path, name, people, links):
    folder = copy_of(f"formats/graphml-{name}", tmp_path)
    network = network_of(Document.read(folder / "scenario.toml"), folder)
    assert (list(network.ids), links_of(network)) == (people.split(), links)


@pytest.mark.parametrize(
    ("texts", "keys", "links"),
    [
        ([graph(edge("ab") + edge("ba", 0.5), WEIGHT)], {}, {"a-b": 0.75}),
        ([graph(edge("ab") + edge("ba", 0.75), WEIGHT, "directed")], {}, {"a-b": 0.5}),
        ([graph(edge("ab") + edge("ba") + edge("bc"))], {}, {"a-b": 1, "b-c": 1}),
        ([graph(edge("ab") + edge("bc"))], {"exclude": {"target": "c"}}, {"a-b": 1}),
        ([graph(edge("ab") + edge("bc"))], {"first_row": 2}, {"b-c": 1}),
        ([graph(edge("aé"))], {"encoding": "latin-1"}, {"a-é": 1}),
        ([graph(f'{edge("ab")}</graph><graph id="H">{edge("bc")}')], {"sheet": "H"}, {"b-c": 1}),
        ([igraph("ann", "bo"), igraph("cy", "ann")], {}, {"ann-bo": 1, "ann-cy": 1}),
        ([igraph("ann", "bo")], {}, {"n0-n1": 1}),
        ([graph('<node id="a"/>')], {}, {}),
    ],
)
def test_other_graphs(tmp_path, texts, keys, links):
    assert links_of(load(tmp_path, *texts, **keys)) == links


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_networkx_agrees(tmp_path, kind):
    made, rng = kind(nx.gnm_random_graph(12, 30, seed=1)), np.random.default_rng(0)
    made.add_edges_from([(0, 1), (1, 0)])
    for *_, data in made.edges(data=True):
        data["weight"] = rng.uniform(0, 0.3)
    nx.set_node_attributes(made, {k: k % 3 for k in made}, "group")
    network = load(tmp_path, "\n".join(nx.generate_graphml(made)))
    wanted = type(network).from_graph(made)
    assert (network.ids, network.groups) == (wanted.ids, wanted.groups)
    assert np.allclose(network.links.toarray(), wanted.links.toarray())


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (graph(edge("ab", "x1"), WEIGHT), {}, "edge 1, column 'weight': 'x1' is not a number"),
        (graph('<node id="a"><graph/></node>' + edge("ab")), {}, "links a, which holds a graph"),
        (graph("<hyperedge/>"), {}, "hyperedges"),
        (graph("</graph><graph>"), {}, "has the graphs 1, 2"),
        (graph(edge("ab"))[:-3], {}, "not valid GraphML"),
        (igraph("ann", "ann"), {"columns": {"id": "name"}}, "attribute 'name'"),
        (igraph("ann", ""), {"columns": {"id": "name"}}, "no 'name' for n1"),
        (graph(edge("ab")), {"columns": {"time": "t"}}, "Unknown key"),
        (graph(edge("ab")), {"header": False}, "network.header does not apply"),
        (graph(edge("ab")), {"prefix": 2}, "network.prefix does not apply"),
        (graph(edge("ab")), {"where": {"kind": "home"}}, "no column 'kind'"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, **keys)


def test_an_accent_is_one_letter_however_it_is_stored(tmp_path):
    network = load(tmp_path, graph('<node id="Zoë"/>' + edge(["Zoe\u0308", "b"])))
    assert network.ids == ("Zoë", "b")


def test_a_fault_in_the_markup_is_placed_by_its_line(tmp_path):
    with pytest.raises(InputError, match="line 4: not valid GraphML, since a tag is not closed"):
        load(tmp_path, "\n" + graph('\n\n<node id="A & B"/>'))
