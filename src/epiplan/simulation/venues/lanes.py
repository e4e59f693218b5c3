"""Sixteen independent problems side by side, so that one reading of a link serves them all.

A lane is a run of the epidemic, or an hour that is being fitted. Every lane goes through the
same single-precision operations in the same order, so none depends on its neighbours.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray
from scipy import sparse

from epiplan.model.venues.city import Singles

LANES = 16
_CACHE_LINE = 64


class Links(NamedTuple):
    """W by venue. Each venue's weights sum to 1, which keeps single precision well in range."""

    first: NDArray[np.uint32]  # venue j owns the links from first[j] up to first[j + 1]
    area: NDArray[np.uint32]
    weight: Singles

    @classmethod
    def of(cls, visitors: sparse.csc_array) -> "Links":
        weight = visitors.data / np.repeat(visitors.sum(axis=0), np.diff(visitors.indptr))
        first, area = visitors.indptr.astype(np.uint32), visitors.indices.astype(np.uint32)
        return cls(first, area, weight.astype(np.float32))


@contextmanager
def thread_pool(threads: int | None) -> Iterator[ThreadPoolExecutor]:
    """Threads for kernels that release the GIL. Unlike `prange`, safe inside a cluster's worker."""
    with ThreadPoolExecutor(threads or getattr(numba.config, "NUMBA_NUM_THREADS", 1)) as pool:
        yield pool


@numba.njit(cache=True)
def lane_rows(rows: int) -> Singles:
    """Zeros, rows × LANES, with each row in one cache line."""
    spare = np.zeros((rows + 1) * LANES, np.float32)
    skip = (_CACHE_LINE - np.int64(spare.ctypes.data % _CACHE_LINE)) // 4
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)


@intrinsic
def add_row(_typing: Any, target: Any, to: Any, weight: Any, source: Any, row: Any) -> Any:
    """target[to] += weight * source[row], as one vector operation.

    Written as a loop, it is not vectorised: the compiler cannot rule out that the rows overlap.
    """
    rows = numba.float32[:, ::1]
    vector = ir.VectorType(ir.FloatType(), LANES)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        def address(array: Any, index: Any) -> Any:
            data = context.make_array(rows)(context, builder, array).data
            return builder.gep(builder.bitcast(data, vector.as_pointer()), [index])

        weights = ir.Constant(vector, None)
        for lane in range(LANES):
            weights = builder.insert_element(weights, values[2], ir.IntType(32)(lane))
        into = address(values[0], values[1])
        term = builder.fmul(weights, builder.load(address(values[3], values[4]), align=4))
        builder.store(builder.fadd(builder.load(into, align=4), term), into, align=4)

    return numba.void(rows, numba.intp, numba.float32, rows, numba.intp), generate
