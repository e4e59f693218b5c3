"""`[flows]` from a table: trips between the areas, and who stays."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing, plural
from epiplan.inputs.areas.flow_layouts import ENDS, Edges, read_edges
from epiplan.inputs.areas.flow_totals import total_flows
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import FlowsSettings
from epiplan.inputs.ids.directory import Directory
from epiplan.inputs.ids.join import MOST_OUTSIDE, Join
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.tables.table import TOTALS, UNKNOWN_PLACES, Table
from epiplan.inputs.venues.distancing import distancing_flows, is_distancing
from epiplan.model.arrays import Bools, Floats, Sparse, ratio, scaled

_ROUNDING = 0.02


@dataclass(frozen=True, eq=False)
class Flows:
    trips: Sparse  # areas × areas, origins in rows
    arrivals: Floats  # people, with those from outside the region
    away_share: Floats | None = None  # if the table measures it


def read_flows(table: Table[FlowsSettings], roster: Roster) -> Flows:
    if is_distancing(table):
        stops, away = distancing_flows(table, roster.directory)
        return Flows(stops, stops.sum(axis=0), away)
    return _read_trips(table, roster)


def _read_trips(table: Table[FlowsSettings], roster: Roster) -> Flows:
    table.allow([*ENDS, "count", "id"])
    settings, population, n = table.settings, roster.population, len(roster.ids)
    joiner = Joiner(table, roster.directory, [*ENDS, "id"])
    edges = _without_totals(table, read_edges(table, joiner))
    joiner.check_renames(edges.origin, edges.destination)
    at_home = _at_home(edges.destination, settings)
    whole = _matrix(edges, at_home)
    if not whole.nnz:
        raise InputError(f"{table.name}: every flow is 0. Check the column of counts.")
    leavers_only = settings.leavers_only
    if leavers_only is None:
        leavers_only = not at_home.any() and not _has_stayers(edges, whole, settings)
    unit = _share_unit(edges, leavers_only) if settings.shares is not False else None
    if settings.shares and unit is None:
        unit = 100.0 if edges.origin.labels.sums(edges.counts).max() > 2 else 1.0
    table.log.keys |= {"shares": unit is not None, "leavers_only": leavers_only}

    trips = whole[:n, :n] if _has_outside(whole) else _inner(whole)
    leaving, from_outside = whole.sum(axis=1)[:n], whole[[n], :].toarray()[0]
    inbound, own = from_outside[:n], float(leaving.sum())
    _report(table, edges, at_home, (own + from_outside.sum(), own, float(trips.data.sum())))
    if settings.outside != "drop":
        fault = "end in unknown places, and were dropped. Map those with flows.rename."
        _warn_if_many(table, roster, trips.sum(axis=1) < leaving / 2, "most trips from", fault)
    if "rows" in table.log.keys and not leavers_only:
        fault = "stay there, unlike the others. Check the matrix for an empty cell or column."
        _warn_if_many(
            table, roster, (trips.diagonal() == 0) & (leaving > 0), "no trips from", fault
        )
    if unit is not None:
        table.fact("The figures are each origin's shares, not people.")
        rows = edges.origin.weights.T @ np.full(len(edges.origin.known), unit)
        to_people = ratio(population, rows)
        trips, leaving, inbound = scaled(trips, rows=to_people), leaving * to_people, 0 * inbound
    if leavers_only:
        trips = sparse.csr_array(trips + sparse.diags_array(_stayers(table, roster, leaving)))
    _note_idle(table, roster, edges, trips)
    return Flows(trips, trips.sum(axis=0) + inbound)


def _without_totals(table: Table[FlowsSettings], edges: Edges) -> Edges:
    at_home = _at_home(edges.destination, table.settings)
    keep = ~total_flows(edges.origin, edges.destination, edges.counts, at_home)
    if keep.all():
        return edges
    table.count(TOTALS, ~keep)
    table.note(
        "total-dropped",
        f"dropped {plural(int((~keep).sum()), 'total')}, so that no trip is counted twice.",
    )
    origin, destination = edges.origin.take(keep), edges.destination.take(keep)
    return replace(edges, origin=origin, destination=destination, counts=edges.counts[keep])


def _at_home(destination: Join, settings: FlowsSettings) -> Bools:
    """For each destination, whether it stands for the origin itself."""
    if not settings.home:
        return np.zeros(len(destination.known), dtype=bool)
    home = Directory([str(code) for code in settings.home])
    found = home.locate(destination.labels.values, loosely=False)
    if unused := [code for k, code in enumerate(home.ids) if k not in found]:
        raise InputError(f"flows.home: no trip goes to {listing(unused)}. Give destinations' ids.")
    return found >= 0


def _matrix(edges: Edges, at_home: Bools) -> Sparse:
    """Repeated pairs are summed. A last row and column hold the flows of unknown places."""
    origin, destination, counts = edges.origin, edges.destination, edges.counts
    size = len(origin.areas) + 1
    starts, ends = origin.labels.codes, destination.labels.codes
    if at_home.any():
        stays = at_home[ends]
        stayers = _with_unknown(origin).T @ origin.labels.sums(counts * stays)
        moving = replace(edges, counts=counts * ~stays)
        return sparse.csr_array(_matrix(moving, at_home & False) + sparse.diags_array(stayers))
    if origin.splits or destination.splits:
        shape = (len(origin.known), len(destination.known))
        raw = sparse.csr_array((counts, (starts, ends)), shape=shape)
        whole = sparse.csr_array(_with_unknown(origin).T @ raw @ _with_unknown(destination))
    else:
        rows, columns = origin.targets.astype(np.int32), destination.targets.astype(np.int32)

        def summed(part: slice) -> Sparse:
            pairs = (rows[starts[part]], columns[ends[part]])
            return sparse.csr_array((counts[part], pairs), shape=(size, size))

        # Always two halves, so that the sums are the same on every machine.
        half = len(counts) // 2
        half += int((starts[half:] != starts[half : half + 1]).argmax()) if half else 0
        with ThreadPoolExecutor() as pool:
            whole = _added(*pool.map(summed, np.s_[:half, half:]))
    whole.eliminate_zeros()
    return whole


def _added(first: Sparse, second: Sparse) -> Sparse:
    """In a file sorted by origin the halves fill different rows, and need only be joined."""
    if second.indptr[np.searchsorted(first.indptr, first.nnz)] > 0:
        return first + second
    data, indices = (
        np.concatenate([getattr(m, k) for m in (first, second)]) for k in ("data", "indices")
    )
    return sparse.csr_array((data, indices, first.indptr + second.indptr), shape=first.shape)


def _with_unknown(join: Join) -> Sparse:
    return sparse.hstack([join.weights, sparse.csr_array(1 - join.known[:, None])], format="csr")


def _has_outside(whole: Sparse) -> bool:
    return bool(whole.indptr[-1] > whole.indptr[-2] or whole.indices.max() == whole.shape[0] - 1)


def _inner(whole: Sparse) -> Sparse:
    """Without the empty last row and column, and without a copy."""
    n = whole.shape[0] - 1
    return sparse.csr_array((whole.data, whole.indices, whole.indptr[:-1]), shape=(n, n))


def _has_stayers(edges: Edges, whole: Sparse, settings: FlowsSettings) -> bool:
    """Whether any flow stays in its area. One that does so only since areas merged is none."""
    origin, destination = edges.origin, edges.destination
    if not whole.diagonal()[:-1].any():
        return False
    is_merged = np.bincount(origin.weights.indices).max() > 1 or origin.splits
    if not is_merged or settings.prefix or origin.level == "finer":
        return True
    same = Directory(origin.labels.values).locate(destination.labels.values, loosely=False)
    return bool(edges.counts[same[destination.labels.codes] == origin.labels.codes].any())


def _share_unit(edges: Edges, leavers_only: bool) -> float | None:
    """What each origin's figures are a part of, 1 or 100, if they are shares."""
    if edges.counts.max() > 100 * (1 + _ROUNDING):
        return None
    sums = edges.origin.labels.sums(edges.counts)
    sums = sums[(sums > 0) & (edges.origin.known > 0)]
    if not sums.size:
        return None
    if sums.max() <= 1 + _ROUNDING and (edges.counts % 1).any():
        return 1.0
    is_whole = not leavers_only and np.allclose(sums, 100, rtol=_ROUNDING)
    is_whole = is_whole and (len(sums) >= 10 or bool((edges.counts % 1).any()))
    return 100.0 if edges.is_percent or is_whole else None


def _report(
    table: Table[FlowsSettings], edges: Edges, at_home: Bools, trips: tuple[float, float, float]
) -> None:
    """`trips` counts all of them, those that start in the areas, and those that end there too."""
    total, own, inside = trips
    share = 1 - inside / total
    table.fact(f"{total:,.0f} trips in all, {inside:,.0f} of them between the areas.")
    arrives = ((edges.destination.known > 0) | at_home)[edges.destination.labels.codes]
    joined = edges.origin.matched & arrives
    table.count(UNKNOWN_PLACES, ~joined)
    table.account(joined)
    if share < 1e-12:
        return
    lost: dict[str, float] = {}
    for end, skip in ((edges.origin, False), (edges.destination, at_home)):
        amounts = end.labels.sums(edges.counts) * (1 - end.known) * ~np.asarray(skip)
        for k in np.flatnonzero(amounts).tolist():
            lost[end.labels.values[k]] = lost.get(end.labels.values[k], 0.0) + amounts[k]
    places = listing(f"'{name[:40]}'" for name in sorted(lost, key=lambda name: -lost[name]))
    hints = edges.origin.hints() or edges.destination.hints()
    if "" in lost:
        hints += " Some rows have no id: write it on every row, also where cells were merged."
    if share > MOST_OUTSIDE + 1e-12 and table.settings.outside != "drop":
        raise InputError(
            f"{table.name}: {share:.1%} of the trips start or end in unknown places: {places}."
            f'{hints} Add them to the areas, map them with flows.rename, or set outside = "drop" '
            "in [flows]."
        )
    size = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
    leave = ""
    if 0 < own < 0.99 * total:
        leave = f" Of the residents' own trips, {1 - inside / own:.1%} were dropped."
    table.note(
        "unknown-dropped",
        f"dropped {size} of the trips, from or to unknown places: {places}.{leave}{hints}",
    )


def _warn_if_many(
    table: Table[FlowsSettings], roster: Roster, areas: Bools, before: str, after: str
) -> None:
    """A loss that is small among all trips may still be most of a large area's."""
    share = roster.population[areas].sum() / max(roster.population.sum(), 1e-9)
    if share > MOST_OUTSIDE:
        names = roster.directory.largest_first(areas)
        table.note(
            "trips-lost", f"{before} {names} ({share:.1%} of the residents) {after}", loud=True
        )


def _stayers(table: Table[FlowsSettings], roster: Roster, leaving: Floats) -> Floats:
    population = roster.population
    if (over := np.flatnonzero(leaving > population * (1 + _ROUNDING))).size:
        areas = listing(roster.directory.label(area) for area in over.tolist())
        table.note(
            "leavers-exceed-residents",
            f"more people leave than live in {areas}, so nobody stays there. If the table counts "
            "trips over several days, add the trips within each area.",
            loud=True,
        )
    stayers = np.maximum(population - leaving, 0.0)
    table.note(
        "leavers-only",
        "no flow stays within its area, so the table was read as people who leave. The other "
        f"{stayers.sum() / max(population.sum(), 1e-9):.1%} of the residents stay in their own.",
    )
    return stayers


def _note_idle(table: Table[FlowsSettings], roster: Roster, edges: Edges, trips: Sparse) -> None:
    population = roster.population
    idle = ((trips.sum(axis=1) == 0) | ~edges.origin.reached) & (population > 0)
    table.fact(f"Trips start in {edges.origin.reached.sum():,} of {len(idle):,} areas.")
    if not idle.any():
        return
    unseen = idle & ~edges.destination.reached
    share = population[idle].sum() / population.sum()
    is_large = population[unseen].sum() > 0.2 * population.sum()
    areas = roster.directory.largest_first(idle)
    text = f"no trips start in {areas} ({share:.1%} of the residents), so people there stay put."
    if is_large:
        text += " If they are totals, or outside the region, leave them out with areas.where."
    table.note(
        "no-trips",
        text,
        loud=bool(is_large or (share > MOST_OUTSIDE and not edges.origin.known.all())),
    )
