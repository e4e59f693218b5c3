"""A contact network, drawn with each person shaded by their activity."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from epiplan.model.arrays import Floats, Ints
from epiplan.model.network.people import Network
from epiplan.report import theme
from epiplan.report.charts import Axis, inline, numbers, shading
from epiplan.report.page import Chart

_MOST_PEOPLE = 400
_LINKS_EACH = 5
_LOCKDOWN = Axis("Lockdown (% of the time)", ".0%", domain=(0, 1))


def network_chart(network: Network, activity: Floats, start: int) -> Chart:
    """`activity` has a row for each stop of the page's slider."""
    shown = _chosen(network)
    links = sparse.coo_array(sparse.triu(network.links[shown][:, shown]))
    strongest = np.argsort(-links.data, kind="stable")[: _LINKS_EACH * len(shown)]
    first, second, weight = links.row[strongest], links.col[strongest], links.data[strongest]
    x, y = _places(sparse.coo_array((np.sqrt(weight), (first, second)), links.shape)).T
    groups = network.groups or [""] * len(network)
    people = inline(
        label=[network.ids[k] for k in shown], group=[groups[k] for k in shown], x=x, y=y
    )
    for row, frames in zip(people["values"], numbers(1 - activity[:, shown].T, 3), strict=True):
        row["frames"] = frames

    def place(field: str) -> dict[str, object]:
        return {"field": field, "type": "quantitative", "axis": None, "scale": {"domain": [-1, 1]}}

    faintness = {"field": "weight", "type": "quantitative", "legend": None}
    threads = {
        "data": inline(x=x[first], y=y[first], x2=x[second], y2=y[second], weight=weight),
        "mark": {"type": "rule", "color": theme.MUTED, "aria": False},
        "encoding": {
            "x2": {"field": "x2"},
            "y2": {"field": "y2"},
            "opacity": faintness | {"scale": {"range": [0.08, 0.45], "zero": True}},
        },
    }
    size = float(np.clip(12_000 / len(shown), 45, 320))
    hover = [{"field": "label", "title": "Person"}, _LOCKDOWN.tooltip("value")]
    dots = {
        "data": people,
        "transform": [{"calculate": "datum.frames[frame]", "as": "value"}],
        "mark": {"type": "circle", "size": size, "opacity": 1, "stroke": theme.MUTED},
        "encoding": {
            "color": shading("value", _LOCKDOWN, theme.ACTIVITY[::-1]),
            "tooltip": hover + [{"field": "group", "title": "Group"}] * bool(network.groups),
        },
    }
    spec = {
        "params": [{"name": "frame", "value": start}],
        "height": 460,
        "encoding": {"x": place("x"), "y": place("y")},
        "layer": [threads, dots],
    }
    caption = "People who spend much time together stand close together."
    if len(shown) < len(network):
        caption += f" Drawn: the {len(shown)} of {len(network):,} nearest to the best connected."
    if len(weight) < links.nnz:
        caption += f" Only the {len(weight):,} strongest links are drawn."
    return Chart("network", "Who stays home", spec, caption)


def _chosen(network: Network) -> Ints:
    if len(network) <= _MOST_PEOPLE:
        return np.arange(len(network))
    by_degree = np.argsort(-network.links.sum(axis=1), kind="stable")
    near = csgraph.breadth_first_order(network.links, by_degree[0], return_predecessors=False)
    return np.concatenate([near, by_degree[~np.isin(by_degree, near)]])[:_MOST_PEOPLE]


def _places(links: sparse.coo_array) -> Floats:
    """Within the square from −1 to 1. The energy method keeps those without links near the rest."""
    import networkx as nx

    graph = nx.from_scipy_sparse_array(links)
    found = nx.spring_layout(graph, seed=0, iterations=80, method="energy")
    places = np.array([found[k] for k in range(links.shape[0])])
    middle, span = (places.max(axis=0) + places.min(axis=0)) / 2, np.ptp(places, axis=0)
    return np.asarray(1.88 * (places - middle) / np.maximum(span, 0.5 * span.max() + 1e-9))
