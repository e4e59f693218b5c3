"""An invented stretch of coast with a river, cut into named districts. Lengths are in km."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from epiplan.model.arrays import Floats

# The city centre, then two towns.
CENTRES = np.array([[3.0, 1.5], [-14.0, 10.0], [-8.0, -12.0]])
_ORIGIN, _KM_A_DEGREE = np.array([-25.0, -30.0]), np.array([96.5, 110.9])  # in the open ocean
_WORDS = (
    "Acorn Anvil Biscuit Bobbin Button Candle Compass Crumpet Fiddle Ginger Inkwell Kettle Ladle "
    "Lantern Marmalade Mitten Nutmeg Parsnip Pebble Quill Teacup Thimble Toffee Whistle"
)
_INNER, _OUTER = "Square Market Gate Cross", "Green Hill Heath Fields Vale Wood"


@dataclass(frozen=True, eq=False)
class Land:
    names: list[str]
    points: Floats
    shapes: Any  # in degrees


def generate_land(random: np.random.Generator, districts: int) -> Land:
    """Districts are small near the centres, and come in order of distance from the first."""
    ground = _ground()
    points = _sites(random, ground, districts)
    points = points[np.argsort(np.linalg.norm(points - CENTRES[0], axis=1))]
    cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=ground, ordered=True)
    pieces = shapely.intersection(shapely.get_parts(cells), ground)
    shapes = shapely.transform(shapely.segmentize(pieces, 0.3), _in_degrees)
    return Land(_names(random, districts), points, shapely.make_valid(shapes))


def _ground() -> Any:
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    reach = 1 + 0.07 * np.sin(3 * turn + 1) + 0.05 * np.sin(5 * turn) + 0.025 * np.sin(11 * turn)
    region = shapely.Polygon(np.c_[27 * np.cos(turn) - 2, 20 * np.sin(turn)] * reach[:, None])
    east = np.linspace(-32, 32, 200)
    course = (
        3
        - 0.2 * (east + 10)
        + 1.5 * np.sin(east / 2.6) * (east < 8) * (8 - east) ** 2 / (60 + (8 - east) ** 2)
    )
    width = 0.2 + 0.004 * (east + 32) + 0.045 * np.maximum(east - 5, 0) ** 1.9
    ripple = 1 + 0.22 * np.sin(east * 0.9)
    banks = np.r_[
        np.c_[east, course + width * ripple * 0.6], np.c_[east, course - width / ripple][::-1]
    ]
    return region.difference(shapely.Polygon(banks))


def _sites(random: np.random.Generator, ground: Any, count: int) -> Floats:
    """Lloyd's method on a sample of residents, which gives even, rounded districts."""
    west, south, east, north = ground.bounds
    spots = random.uniform((west, south), (east, north), (30_000, 2))
    density = 0.045 + closeness(spots, 6.0) @ np.array([1.0, 0.25, 0.2])
    spots = spots[shapely.contains_xy(ground, spots) & (random.random(len(spots)) < density)]
    sites = spots[:count]
    for _ in range(5):
        nearest = ((sites**2).sum(axis=1) - 2 * spots @ sites.T).argmin(axis=1)
        sums = np.column_stack([np.bincount(nearest, axis, count) for axis in spots.T])
        sites = (sums + sites) / (np.bincount(nearest, minlength=count) + 1)[:, None]
    return np.asarray(sites)


def closeness(points: Floats, km: float) -> Floats:
    """Points × centres: 1 at a centre, and 1/e at this distance from it."""
    return np.asarray(np.exp(-np.linalg.norm(points[:, None] - CENTRES, axis=2) / km))


def _in_degrees(points: Floats) -> Floats:
    """One smooth warp bends all the straight borders, so that neighbours still fit."""
    x, y = points.T
    bend = np.c_[np.sin(1.1 * y + 0.4 * x), np.sin(1.2 * x - 0.5 * y + 1)]
    wiggle = np.c_[np.sin(3.1 * y - 1.7 * x), np.sin(2.9 * x + 1.9 * y)]
    return np.asarray(np.round(_ORIGIN + (points + 0.24 * bend + 0.06 * wiggle) / _KM_A_DEGREE, 5))


def _names(random: np.random.Generator, count: int) -> list[str]:
    inner, outer = (
        random.permutation([f"{word} {kind}" for word in _WORDS.split() for kind in kinds.split()])
        for kinds in (_INNER, _OUTER)
    )
    return [*inner[: count // 3].tolist(), *outer[: count - count // 3].tolist()]
