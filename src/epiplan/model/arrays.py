"""Array types, and the one way in which a user's per-area numbers become an array."""

import math
import reprlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from epiplan.errors import InputError, listing

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = sparse.csr_array

# One number for all areas, one for each in order, or a mapping or pandas Series by id.
PerArea: TypeAlias = ArrayLike | Mapping[Any, float]


def read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def labels_of(values: Any, ids: Sequence[str] = ()) -> tuple[str, ...] | None:
    """The ids that a mapping or a pandas object carries.

    A default 0, 1, 2 index is none, unless `ids` are those same numbers in some order.
    """
    if isinstance(values, Mapping):
        return tuple(str(key) for key in values)
    if not hasattr(values, "iloc"):
        return None
    index = values.index
    labels = tuple(str(label) for label in index)
    is_default = index.name is None and list(index) == list(range(len(index)))
    return None if is_default and set(labels) != set(ids) else labels


def positions(labels: Sequence[str], ids: Sequence[str], what: str) -> Ints:
    """Where each label stands among the areas. Unknown and repeated labels are errors."""
    place = {area: i for i, area in enumerate(ids)}
    if unknown := [label for label in labels if label not in place]:
        raise InputError(f"{what} names areas that the region lacks: {listing(unknown)}.")
    require_distinct(labels, what)
    return np.array([place[label] for label in labels], dtype=np.intp)


def require_distinct(labels: Sequence[str], what: str) -> None:
    if len(set(labels)) == len(labels):
        return
    unique, counts = np.unique(np.array(labels), return_counts=True)
    raise InputError(f"{what} lists {listing(unique[counts > 1])} twice. Give each once.")


def as_floats(values: Any, what: str) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        fault = ""
        with suppress(ValueError):  # rows of unlike shapes
            for cell in np.array(values, dtype=object).flat:
                try:
                    np.array(cell, dtype=np.float64)
                except (TypeError, ValueError):
                    fault = f", but it has {reprlib.repr(cell)}"
                    break
        raise InputError(f"{what} must hold numbers only, in rows of one length{fault}.") from None


def per_area(
    values: PerArea,
    ids: Sequence[str],
    what: str,
    *,
    most: float = math.inf,
    default: float | None = None,
) -> Floats:
    """One finite number from 0 to `most` for each area.

    Labelled values are matched by id; the areas that they leave out get `default`. A default
    of NaN also lets NaN through, for "not set".
    """
    labels = labels_of(values, ids)
    given = as_floats(list(values.values()) if isinstance(values, Mapping) else values, what)
    if labels is not None and given.ndim == 1:
        array = np.full(len(ids), np.nan if default is None else default)
        array[positions(labels, ids, what)] = given
    elif given.shape in ((), (len(ids),)):
        array = np.broadcast_to(given, len(ids)).copy()
    else:
        raise InputError(
            f"{what} has shape {given.shape}. Give one number, or one for each of the "
            f"{len(ids)} areas."
        )
    wrong = ~(np.isfinite(array) & (array >= 0) & (array <= most))
    if default is not None and math.isnan(default):
        wrong &= ~np.isnan(array)
    if wrong.any():
        i = int(wrong.argmax())
        found = "missing" if np.isnan(array[i]) else f"{array[i]:g}"
        allowed = "of at least 0" if math.isinf(most) else f"from 0 to {most:g}"
        raise InputError(f"{what} is {found} for area {ids[i]}. Give a finite number {allowed}.")
    return read_only(array)


def require_number(
    number: object, what: str, low: float = 0.0, high: float = math.inf, *, above: bool = False
) -> None:
    """Refuse anything but a finite number from `low` (or above it) to `high`."""
    if isinstance(number, Real) and not isinstance(number, bool):
        x = float(number)
        if math.isfinite(x) and (low < x if above else low <= x) and x <= high:
            return
    start = f"above {low:g}" if above else f"of at least {low:g}"
    end = "" if math.isinf(high) else f" and at most {high:g}"
    raise InputError(f"{what} is {number!r}. Give a number {start}{end}.")


def scaled(matrix: Sparse, rows: Floats | None = None, columns: Floats | None = None) -> Sparse:
    """diag(rows) · matrix · diag(columns), sharing the index arrays of `matrix`."""
    data = matrix.data
    if rows is not None:
        data = data * np.repeat(rows, np.diff(matrix.indptr))
    if columns is not None:
        data = data * columns[matrix.indices]
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def ratio(top: Floats | float, bottom: Floats) -> Floats:
    """top / bottom, and 0 where bottom is 0."""
    out = np.zeros(np.broadcast_shapes(np.shape(top), bottom.shape))
    return np.divide(top, bottom, out=out, where=bottom != 0)
