"""Shares of land between two sets of shapes."""

from typing import Any

import numpy as np
import shapely

from epiplan.errors import InputError
from epiplan.inputs.tables.table import Table
from epiplan.model.arrays import Floats, Ints, ratio

SLIVER = 0.05  # a smaller share is taken to be a difference in how two maps were drawn
_COVERED = 0.5


def overlap_shares(old: Table[Any], new: Table[Any]) -> tuple[Ints, Ints, Floats]:
    """Rows of `old`, rows of `new`, and the share of the first that lies in the second.

    A shape that is mostly covered is shared out whole, since the rest is water or parkland more
    often than not. Any other keeps only the share that is covered.
    """
    sources, targets = _polygons(old), _polygons(new)
    near = np.unique(shapely.STRtree(sources).query(targets)[1])
    sources[near], targets = shapely.make_valid(sources[near]), shapely.make_valid(targets)
    shapely.prepare(targets)
    j, i = shapely.STRtree(sources).query(targets, predicate="intersects")
    # Degrees will do: within one small shape they all stretch alike.
    common = shapely.area(sources[i])
    cut = ~shapely.contains_properly(targets[j], sources[i])
    common[cut] = shapely.area(shapely.intersection(sources[i[cut]], targets[j[cut]]))
    share = ratio(common, shapely.area(sources[i]))
    covered = np.bincount(i, share, len(sources))
    keep = (share >= SLIVER) | (common >= 0.5 * shapely.area(targets[j]))
    keep &= share > 0
    if not keep.any():
        raise InputError(f"{old.name} and {new.name} do not overlap. Check the files, and `crs`.")
    i, j, share = i[keep], j[keep], share[keep]
    whole = np.where(covered >= _COVERED, np.bincount(i, share, len(sources)), 1.0)
    return i, j, share / whole[i]


def _polygons(table: Table[Any]) -> Any:
    if (outlines := table.shapes()) is None:
        raise InputError(f"{table.name} has no shapes, which `overlap` needs. Give a shapes file.")
    return outlines
