"""A contact network: who meets whom, how closely, and what each person earns and makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.model.arrays import (
    Floats,
    PerArea,
    Sparse,
    as_floats,
    labels_of,
    per_area,
    positions,
    read_only,
    require_distinct,
    require_number,
)
from epiplan.model.note import Note

WAGE_SHARE = 1 / 3  # of productivity, as in the paper
NO_GROUP = "no group"


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A weighted contact network of people, with what each of them produces.

    Build one with `Network.from_graph`, `Network.from_arrays` or `epiplan.generate_network`.

    Attributes:
        ids: The people's ids.
        links: The sparse adjacency matrix: symmetric, from 0 to 1, with an empty diagonal.
        groups: Each person's group, if there are any.
        wage: Each person's daily wage.
        productivity: Each person's daily output in full work.
        notes: What was assumed about the links.

    Examples:
        >>> import epiplan as ep
        >>> network = ep.generate_network("star", people=5)
        >>> network.links.sum(axis=0).tolist()
        [4.0, 1.0, 1.0, 1.0, 1.0]
    """

    ids: tuple[str, ...]
    links: Sparse  # A: symmetric, from 0 to 1, with an empty diagonal
    groups: tuple[str, ...] | None
    wage: Floats
    productivity: Floats
    notes: tuple[Note, ...] = ()

    @classmethod
    def from_arrays(
        cls,
        links: Any,
        *,
        ids: Sequence[object] | None = None,
        groups: Sequence[object] | Mapping[Any, object] | None = None,
        wage: PerArea | None = None,
        productivity: PerArea | None = None,
        full_weight: float | None = None,
    ) -> "Network":
        """Build a contact network from its adjacency matrix.

        Args:
            links: A square matrix, dense, sparse or pandas, of how closely people meet.
            ids: The people's ids, if the matrix has no labels.
            groups: Each person's group, in order or by id.
            wage: The daily wage, per person. By default it is a third of productivity.
            productivity: The daily output, per person. By default it is three times the wage, or 1.
            full_weight: A link of this weight or more counts as 1. By default it is 1, or the
                heaviest link if that is more.

        Examples:
            >>> import epiplan as ep
            >>> ep.Network.from_arrays([[0, 1, 1], [1, 0, 0], [1, 0, 0]], ids=["a", "b", "c"])
            Network(3 people, 2 links)
        """
        matrix, people = _square(links, ids)
        matrix, direction_notes = _undirected(matrix)
        matrix, scale_notes = _at_most_one(matrix, full_weight)
        if productivity is None:
            productivity = 1.0 if wage is None else per_person(wage, people, "wage") / WAGE_SHARE
        made = per_person(productivity, people, "productivity")
        if not made.any():
            raise InputError("Nobody produces anything. Give someone a productivity above 0.")
        paid = read_only(made * WAGE_SHARE) if wage is None else per_person(wage, people, "wage")
        labels = None if groups is None else _labels(groups, people)
        return cls(people, matrix, labels, paid, made, (*direction_notes, *scale_notes))

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        *,
        weight: str = "weight",
        group: str = "group",
        full_weight: float | None = None,
    ) -> "Network":
        """Build a contact network from a NetworkX graph.

        Args:
            graph: The graph. Its nodes may have a group, a `wage` and a `productivity`.
            weight: The attribute of a link that holds its weight.
            group: The attribute of a node that holds its group.
            full_weight: A link of this weight or more counts as 1, as in `from_arrays`.

        Examples:
            >>> import epiplan as ep
            >>> import networkx as nx
            >>> ep.Network.from_graph(nx.karate_club_graph(), group="club")
            Network(34 people, 78 links)
        """
        import networkx as nx

        if not isinstance(graph, nx.Graph) or not len(graph):
            raise InputError("Give a Network, or a NetworkX graph with at least one person.")
        try:
            links = nx.to_scipy_sparse_array(graph, weight=weight, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(f"Every link's '{weight}' must be a number.") from None

        def attribute(name: str) -> list[Any] | None:
            values = [value for _, value in graph.nodes(data=name)]
            return None if all(value is None for value in values) else values

        return cls.from_arrays(
            links,
            ids=list(graph),
            groups=attribute(group),
            wage=attribute("wage"),
            productivity=attribute("productivity"),
            full_weight=full_weight,
        )

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"Network({len(self):,} people, {self.links.nnz // 2:,} links)"


def per_person(values: PerArea, ids: Sequence[str], what: str, **options: Any) -> Floats:
    """`per_area`, with messages that speak of people."""
    try:
        return per_area(values, ids, what, **options)
    except InputError as error:
        message = str(error).replace("areas that the region", "people that the network")
        raise InputError(
            message.replace(" for area ", " for person ").replace(" areas.", " people.")
        ) from None


def _square(links: Any, ids: Sequence[object] | None) -> tuple[Sparse, tuple[str, ...]]:
    numbers = links if sparse.issparse(links) else as_floats(links, "The links")
    if numbers.ndim != 2 or numbers.shape[0] != numbers.shape[1] or not numbers.shape[0]:
        raise InputError(f"The links have shape {numbers.shape}. Give a square matrix.")
    rows = labels_of(links)
    if rows:
        columns = positions(list(map(str, links.columns)), rows, "The header of the links")
        numbers = numbers[:, np.argsort(columns)]
    people = tuple(map(str, rows or range(numbers.shape[0]) if ids is None else ids))
    if len(people) != numbers.shape[0]:
        raise InputError(f"There are {len(people)} ids. Give one for each of {numbers.shape[0]}.")
    require_distinct(people, "ids")
    cells = sparse.coo_array(numbers, dtype=np.float64)
    if (wrong := np.flatnonzero(~(np.isfinite(cells.data) & (cells.data >= 0)))).size:
        k = wrong[0]
        raise InputError(
            f"The link of {people[cells.row[k]]} and {people[cells.col[k]]} weighs "
            f"{cells.data[k]:g}. Give a finite number of at least 0."
        )
    return sparse.csr_array(cells), people


def _undirected(links: Sparse) -> tuple[Sparse, tuple[Note, ...]]:
    """A link given one way counts both ways. One given both ways gets the mean."""
    notes = []
    if own := int(np.count_nonzero(links.diagonal())):
        notes.append(
            Note(
                "self-links-dropped", f"Dropped {plural(own, 'link')} from a person to themselves."
            )
        )
        links = sparse.csr_array(links - sparse.diags_array(links.diagonal()))
    links.eliminate_zeros()
    given = sparse.csr_array(links > 0, dtype=np.float64)
    both = given.multiply(given.T)
    if unequal := int((abs(links - links.T).multiply(both) > 0).nnz) // 2:
        notes.append(
            Note(
                "links-averaged",
                f"The mean is taken for {plural(unequal, 'link')} whose two ways weigh "
                "differently.",
            )
        )
    total = links + links.T
    return sparse.csr_array(total - total.multiply(both) / 2), tuple(notes)


def _at_most_one(links: Sparse, full_weight: float | None) -> tuple[Sparse, tuple[Note, ...]]:
    notes: tuple[Note, ...] = ()
    if full_weight is None:
        full_weight = float(links.data.max(initial=1.0))
        if full_weight > 1:
            notes = (
                Note(
                    "weights-scaled",
                    f"Weights are divided by the heaviest, {full_weight:,.6g}, so that "
                    "disease.beta is the rate along that link. Set network.full_weight to choose "
                    "another.",
                ),
            )
    require_number(full_weight, "network.full_weight", above=True)
    links.data = np.minimum(links.data / full_weight, 1.0)
    return links, notes


def _labels(groups: Any, ids: tuple[str, ...]) -> tuple[str, ...]:
    given = list(groups.values() if isinstance(groups, Mapping) else groups)
    if named := labels_of(groups):
        by_id = dict(zip(named, given, strict=True))
        if unknown := by_id.keys() - set(ids):
            raise InputError(f"groups names people that the network lacks: {listing(unknown)}.")
        given = [by_id.get(person) for person in ids]
    if len(given) != len(ids):
        raise InputError(f"groups needs one label for each of the {len(ids)} people.")
    return tuple(NO_GROUP if str(g) in ("", "None", "nan", "<NA>") else str(g) for g in given)
