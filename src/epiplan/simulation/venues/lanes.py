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
from numpy.typing import NDArray
from scipy import sparse

from epiplan.model.arrays import Ints
from epiplan.model.venues.city import Singles
from epiplan.simulation.compiled import kernel
from epiplan.simulation.venues.vectors import LANES

_CACHE_LINE = 64


class Links(NamedTuple):
    """W by venue. Each venue's weights sum to 1, which keeps single precision well in range.

    The venues are in the order of their visitors' areas, so that a sweep finds those in the
    cache. The kernels take everything about venues in that order.
    """

    venue: Ints  # the city's number for each
    first: NDArray[np.uint32]  # venue j owns the links from first[j] up to first[j + 1]
    area: NDArray[np.uint32]
    weight: Singles

    @classmethod
    def of(cls, visitors: sparse.csc_array) -> "Links":
        middle = (visitors.indptr[:-1].astype(np.intp) + visitors.indptr[1:]) // 2
        venue = np.argsort(visitors.indices.take(middle, mode="clip"), kind="stable")
        visitors = visitors[:, venue]
        weight = visitors.data / np.repeat(visitors.sum(axis=0), np.diff(visitors.indptr))
        first, area = visitors.indptr.astype(np.uint32), visitors.indices.astype(np.uint32)
        return cls(venue, first, area, weight.astype(np.float32))

    def in_order(self, by_venue: NDArray[Any]) -> NDArray[Any]:
        return by_venue.take(self.venue, axis=-1)


@contextmanager
def thread_pool(threads: int | None) -> Iterator[ThreadPoolExecutor]:
    """Threads for kernels that release the GIL. Unlike `prange`, safe inside a cluster's worker."""
    with ThreadPoolExecutor(threads or getattr(numba.config, "NUMBA_NUM_THREADS", 1)) as pool:
        yield pool


@kernel()
def lane_rows(rows: int) -> Singles:
    """Zeros, rows × LANES, with each row in one cache line."""
    spare = np.zeros((rows + 1) * LANES, np.float32)
    skip = (_CACHE_LINE - np.int64(spare.ctypes.data % _CACHE_LINE)) // 4
    return spare[skip : skip + rows * LANES].reshape(rows, LANES)
