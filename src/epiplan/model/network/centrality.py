"""How central each person is. A link of weight w counts as w in a degree, and is 1 / w long."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import eigsh

from epiplan.model.arrays import Floats, ratio
from epiplan.model.network.people import Network

MEASURES = ("degree", "betweenness", "closeness", "eigenvector")
_MOST_WORK = 4_000_000  # sources × (people + links); beyond it, paths start from a sample
_FEWEST_SOURCES = 30


def sources(network: Network) -> int:
    """From how many people the shortest paths are traced."""
    size = len(network) + network.links.nnz // 2
    return min(len(network), max(_MOST_WORK // size, _FEWEST_SOURCES))


def centralities(network: Network) -> dict[str, Floats]:
    import networkx as nx

    links, n, count = network.links, len(network), sources(network)
    if not links.nnz:
        return dict.fromkeys(MEASURES, np.zeros(n))
    lengths = sparse.csr_array((1 / links.data, links.indices, links.indptr), links.shape)
    between = nx.betweenness_centrality(
        nx.from_scipy_sparse_array(lengths),
        k=None if count == n else count,
        weight="weight" if np.ptp(links.data) else None,
        seed=0,
    )
    figures = (
        links.sum(axis=1),
        np.array([between[k] for k in range(n)]),
        _closeness(lengths, count),
        np.abs(eigsh(links, k=1, which="LA", v0=np.ones(n), tol=1e-8)[1][:, 0]),
    )
    return dict(zip(MEASURES, figures, strict=True))


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's, and NaN where either is the same for everyone."""
    if any(np.ptp(one) <= 1e-7 * np.abs(one).max() for one in (first, second)):
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


def _closeness(lengths: sparse.csr_array, count: int) -> Floats:
    """One over the mean distance to those in reach, times the share who are in reach."""
    n = lengths.shape[0]
    chosen = np.random.default_rng(0).permutation(n)[:count]
    distances = csgraph.dijkstra(lengths, indices=chosen)
    reached = np.isfinite(distances) & (distances > 0)
    others = count - np.isin(np.arange(n), chosen)
    return ratio(reached.sum(axis=0) ** 2 / others, distances.sum(axis=0, where=reached))
