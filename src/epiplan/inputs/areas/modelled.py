"""Trips from a gravity or radiation model, for a region that has coordinates but no flows."""

import numpy as np
from scipy import sparse

from epiplan.errors import InputError, listing
from epiplan.inputs.areas.flows import Flows
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.areas.settings import FlowsSettings
from epiplan.inputs.reading import Reading
from epiplan.model.arrays import Floats, Ints, Sparse, ratio, scaled
from epiplan.model.network.generators import generate_network
from epiplan.model.note import warning

STAY_SHARE, EXPONENT = 0.6, 2.0
NEAREST = 200  # destinations for each area, so that the matrix stays sparse
_EARTH_KM, _LEAST_KM = 6371.0, 0.1


def model_flows(
    settings: FlowsSettings, roster: Roster, coordinates: Floats | None
) -> tuple[Flows, FlowsSettings, Reading]:
    """Each area's trips: `stay_share` within it, and the rest shared among the nearest areas.

    Gravity shares them by N_j / d^exponent. Radiation (Simini, González, Maritan and Barabási,
    2012) shares them by N_i N_j / ((N_i + s)(N_i + N_j + s)), where s people live nearer than j.
    A generated graph shares them evenly among an area's neighbours.
    """
    stay = STAY_SHARE if settings.stay_share is None else settings.stay_share
    if settings.generate is not None:
        links = generate_network(people=len(roster.ids), **settings.generate.model_dump()).links
        kind = f"generated {settings.generate.kind} graph"
        return _flows(links, roster, kind, settings.changed(stay_share=stay))
    if coordinates is None or np.isnan(coordinates).any():
        is_lacking = np.zeros(0) if coordinates is None else np.isnan(coordinates[:, 0])
        lacking = np.flatnonzero(is_lacking).tolist()
        where = f" of {listing(roster.directory.label(k) for k in lacking)}" * bool(len(lacking))
        raise InputError(
            f"flows.model needs the position{where or ' of each area'}. Give the areas table "
            "longitude and latitude columns, or add [shapes]."
        )
    is_gravity = settings.model == "gravity"
    if settings.exponent is not None and not is_gravity:
        raise InputError("flows.exponent belongs to the gravity model. Remove it.")
    exponent = EXPONENT if settings.exponent is None else settings.exponent
    people, n = roster.population, len(roster.ids)
    distance, nearest = _nearest(coordinates)
    mass = people[nearest]
    if is_gravity:
        pull = mass / np.maximum(distance, _LEAST_KM) ** exponent
    else:
        within = people[:, None] + np.cumsum(mass, axis=1)
        pull = ratio(people[:, None] * mass, (within - mass) * within)
    starts = np.arange(n + 1) * nearest.shape[1]
    pulls = sparse.csr_array((pull.ravel(), nearest.ravel(), starts), (n, n))
    found = {"stay_share": stay, "exponent": exponent if is_gravity else None}
    return _flows(pulls, roster, f"{settings.model} model", settings.changed(**found))


def _flows(
    pulls: Sparse, roster: Roster, kind: str, settings: FlowsSettings
) -> tuple[Flows, FlowsSettings, Reading]:
    people, stay, totals = roster.population, settings.stay_share or 0.0, pulls.sum(axis=1)
    away = scaled(pulls, rows=ratio(people * (1 - stay), totals))
    trips = sparse.csr_array(away + sparse.diags_array(people * np.where(totals > 0, stay, 1)))
    note = warning(
        "trips-modelled",
        f"The trips are modelled, not observed: a {kind}, in which "
        f"{stay:.0%} of the trips stay within their area. Real flows can give another plan.",
    )
    reading = Reading("flows", (), (f"{trips.nnz:,} modelled flows.",), (note,))
    return Flows(trips, trips.sum(axis=0)), settings, reading


def _nearest(coordinates: Floats) -> tuple[Floats, Ints]:
    """For each area, the kilometres to the nearest others and their positions, nearest first."""
    from scipy.spatial import KDTree

    east, north = np.radians(coordinates).T
    points = np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
    n, count = len(points), min(NEAREST + 1, len(points))
    chord, nearest = KDTree(points).query(points, k=range(1, count + 1))
    # An area at the same point as others need not be the first of its own list.
    others = np.argsort(nearest == np.arange(n)[:, None], axis=1, kind="stable")[:, :-1]
    chord, nearest = (np.take_along_axis(array, others, axis=1) for array in (chord, nearest))
    return 2 * _EARTH_KM * np.arcsin(np.minimum(chord / 2, 1)), nearest
