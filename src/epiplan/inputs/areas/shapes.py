"""Where the areas are: their outlines, and a point for each."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas import roles
from epiplan.inputs.areas.roster import Roster
from epiplan.inputs.ids.join import report
from epiplan.inputs.ids.joiner import Joiner
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.tables.settings import TableSettings
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Floats, Sparse, ratio

Shapes = tuple[Any, ...]


def read_places(
    settings: TableSettings | None, roster: Roster
) -> tuple[Shapes | None, Floats | None, TableSettings | None, list[Reading]]:
    """Outlines from `[shapes]` or the areas table. Points from columns, or else the outlines."""
    own = _points(roster.table)
    points = None if own is None else _mean_points(own, roster.mean)
    if settings is None:
        shapes = _by_area(roster.table.shapes(), roster.weights)
        return shapes, _with_centres(points, shapes), None, []
    table = read_table(settings, "shapes")
    table.allow(["id", "longitude", "latitude"])
    outlines = table.shapes()
    listed = _points(table) if outlines is None else None
    if outlines is None and listed is None:
        raise InputError(
            f"{table.name} has no shapes. Give GeoJSON, TopoJSON, a shapefile, a GeoPackage, or a "
            "table with longitude and latitude columns."
        )
    join = Joiner(table, roster.directory).find()
    report(table, join, join.labels.sums(), "shapes")
    if not join.reached.all():
        table.note("shape-missing", f"no shape for {join.absent()}, so the maps leave them out.")
    weights = join.weights[join.labels.codes]
    if listed is not None:
        means = _mean_points(listed, lambda axis: ratio(weights.T @ axis, weights.sum(axis=0)))
        points = np.where(join.reached[:, None], means, np.nan)
    shapes = _by_area(outlines, weights)
    return shapes, _with_centres(points, shapes), table.filled(), [table.reading()]


def _points(table: Table[Any]) -> Floats | None:
    """Each row's longitude and latitude. Columns that were only guessed may fail quietly."""
    axes = []
    for role, most in ((roles.LONGITUDE, 360), (roles.LATITUDE, 90)):
        given = table.given(role.name)
        named = role.best(table.holding("number", [n for n in table.free() if role.fit(n)]))
        if given is None and len(named) != 1:
            return None
        try:
            ref = given or named[0]
            axes.append((role.name, ref, table.numbers(ref, -most, most, missing=np.nan)))
        except InputError as error:
            if given is not None:
                raise
            table.log.notes.add("coordinates-dropped", f"The coordinates were left out. {error}")
            return None
    for name, ref, _ in axes:
        table.use(name, table.resolve(ref))
    points = np.column_stack([numbers for _, _, numbers in axes])
    points[np.isnan(points).any(axis=1)] = np.nan
    return points


def _turned(east: Floats) -> Floats:
    """Longitudes from -180 to 180 as from 0 to 360, and the reverse, so that the seam moves."""
    return np.where(east < 0, east + 360, np.where(east > 180, east - 360, east))


def _mean_points(points: Floats, mean: Callable[[Floats], Floats]) -> Floats:
    """Each area's mean point, taken the short way round the globe."""
    east, turned = points[:, 0], _turned(points[:, 0])
    plain, other = mean(east), mean(turned)
    is_split = mean(turned**2) - other**2 + 1 < mean(east**2) - plain**2
    return np.column_stack([np.where(is_split, _turned(other), plain), mean(points[:, 1])])


def _by_area(outlines: Any, weights: Sparse) -> Shapes | None:
    """Each area's outline: the union of the rows that lie mostly in it."""
    if outlines is None:
        return None
    import shapely

    cells, pieces = weights.tocoo(), defaultdict(list)
    for row, area, share in zip(cells.row, cells.col, cells.data, strict=True):
        if share > 0.5 and outlines[row] is not None and not outlines[row].is_empty:
            pieces[area].append(outlines[row])
    merged = {
        area: parts[0] if len(parts) == 1 else shapely.union_all(shapely.make_valid(parts))
        for area, parts in pieces.items()
    }
    if not merged:
        return None
    return tuple(merged.get(area) for area in range(weights.shape[1]))


def _with_centres(points: Floats | None, shapes: Shapes | None) -> Floats | None:
    if shapes is None:
        return points
    import shapely

    outlines = np.array(shapes, dtype=object)
    # GeoJSON cuts an area in two at 180°, and the middle of the halves is half a world away.
    wide = np.flatnonzero(np.ptp(shapely.bounds(outlines)[:, ::2], axis=1) > 180)
    turned = shapely.transform(outlines[wide], lambda p: np.c_[_turned(p[:, 0]), p[:, 1]])
    is_whole = np.ptp(shapely.bounds(turned)[:, ::2], axis=1) < 180
    outlines[split := wide[is_whole]] = turned[is_whole]
    middles = shapely.centroid(outlines)
    centres = np.column_stack([shapely.get_x(middles), shapely.get_y(middles)])
    centres[split, 0] = _turned(centres[split, 0])
    return centres if points is None else np.where(np.isnan(points), centres, points)
