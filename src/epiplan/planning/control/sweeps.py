"""Runge-Kutta steps forward and their exact adjoint backward, for any compiled model.

A model supplies two Numba functions:

- `rates(model, state, control, memo, out)` writes the state's slope, and keeps in `memo` what
  its derivative will need.
- `pull(model, state, control, memo, seed, to_state, to_control)` multiplies `seed` by the
  Jacobians of that slope. It overwrites `to_state` and adds to `to_control`.

Numba cannot cache a function that takes functions, so each model wraps `march` and `retrace`,
which are inlined, in two cached kernels of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from scipy import sparse

from epiplan.model.arrays import Floats, Ints, Sparse
from epiplan.simulation.compiled import kernel

# The classical fourth-order scheme: where each stage stands, and what its slope counts for.
_REACH = (0.0, 0.5, 0.5, 1.0)
_SHARE = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_LONG_ROW = 16

# For a kernel that allocates nothing: on small models, counting references is much of the work.
in_place = kernel(fastmath=True, _nrt=False, error_model="numpy")


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes in time. Each period has one at both its ends, so some steps have no length."""

    days: Floats
    periods: Ints

    @classmethod
    def over(cls, edges: Floats, steps_a_day: float) -> "Grid":
        """Period k lasts from day `edges[k]` to day `edges[k + 1]`."""
        counts = np.ceil(np.diff(edges) * steps_a_day - 1e-9).astype(np.intp) + 1
        days = [np.linspace(edges[k], edges[k + 1], count) for k, count in enumerate(counts)]
        return cls(np.concatenate(days), np.repeat(np.arange(len(counts)), counts))

    @property
    def lengths(self) -> Floats:
        """The step that follows each node."""
        return np.diff(self.days, append=self.days[-1])

    def nearest(self, period: int, days: Floats) -> Ints:
        """The period's node that is nearest to each of these moments."""
        own = np.flatnonzero(self.periods == period)
        return np.asarray(own[np.abs(days[:, None] - self.days[own]).argmin(axis=1)])

    def by_day(self) -> tuple[Sparse, Sparse]:
        """The weights on the nodes' states and slopes that give each day's state, by Hermite."""
        days = np.arange(round(self.days[-1]) + 1)
        after = np.maximum(np.searchsorted(self.days, days - 1e-9), 1)
        step = self.lengths[after - 1]
        t = np.round((days - self.days[after - 1]) / step, 9)
        cells, shape = (np.tile(days, 2), np.append(after - 1, after)), (len(days), len(self.days))
        on_states = np.append(1 - t**2 * (3 - 2 * t), t**2 * (3 - 2 * t))
        on_slopes = np.append(step * t * (1 - t) ** 2, step * t**2 * (t - 1))
        return sparse.csr_array((on_states, cells), shape), sparse.csr_array(
            (on_slopes, cells), shape
        )


class AdjointSweep:
    """One model on one grid. After `run`, `states` and `slopes` hold a row for each node."""

    def __init__(
        self,
        kernels: tuple[Callable[..., None], Callable[..., None]],
        model: tuple[Any, ...],
        start: Floats,
        grid: Grid,
        memo_size: int,
    ) -> None:
        self._forward, self._backward = kernels
        self._model, self._steps = model, (grid.periods, grid.lengths)
        self._points = np.zeros((len(grid.days), 4, len(start)))
        self._memos = np.zeros((len(grid.days), 4, memo_size))
        self._points[0, 0] = start
        self.states = self._points[:, 0]
        self.slopes = np.zeros(self.states.shape)
        # A caller writes here how its objective depends on each state and slope.
        self.state_seeds = np.zeros(self.states.shape)
        self.slope_seeds = np.zeros(self.states.shape)

    def run(self, controls: Floats) -> None:
        """Integrate under `controls`, which has a row for each period."""
        self._tape = (np.array(controls, order="C"), *self._steps, self._points, self._memos)
        self._forward(self._model, self._tape, self.slopes)

    def gradient(self) -> Floats:
        """The derivative of Σ (state_seeds · states + slope_seeds · slopes) by the controls."""
        gradient = np.zeros_like(self._tape[0])
        self._backward(self._model, self._tape, self.state_seeds, self.slope_seeds, gradient)
        return gradient


def rows_of(matrix: Sparse, spans: bool = False) -> tuple[Any, Any, Floats]:
    """A matrix as `multiply` takes it. Unsigned indices spare Numba a test for negative ones.

    Its entries are rounded to 32 bits, which is far finer than the grid.

    With `spans`, a matrix that is full enough keeps each row from its first column to its last,
    zeros included, and only that first column. Such rows multiply several times faster.
    """
    starts, columns, entries, counts = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
        np.diff(matrix.indptr),
    )
    if spans and matrix.nnz > _LONG_ROW * len(counts):
        row = np.repeat(np.arange(len(counts)), counts)
        first, last = np.full(len(counts), matrix.shape[1] - 1), np.zeros(len(counts), np.intp)
        np.minimum.at(first, row, columns)
        np.maximum.at(last, row, columns)
        ends = np.append(0, np.cumsum(np.maximum(last - first + 1, 0)))
        if ends[-1] < 3 * matrix.nnz:
            entries = np.bincount(ends[row] + columns - first[row], entries, ends[-1])
            starts, columns = ends, first
    return starts.astype(np.uint64), columns.astype(np.uint32), entries.astype(np.float32)


@kernel(fastmath=False, _nrt=False)  # vectorised gathers are slower on rows this short
def multiply(rows: Any, vector: Floats, out: Floats) -> None:
    starts, columns, entries = rows
    if len(columns) < len(entries):
        _multiply_spans(starts, columns, entries, vector, out)
        return
    for i in range(len(starts) - 1):
        total = 0.0
        for k in range(starts[i], starts[i + 1]):
            total += entries[k] * vector[columns[k]]
        out[i] = total


@in_place
def _multiply_spans(starts: Any, first: Any, entries: Floats, vector: Floats, out: Floats) -> None:
    for i in range(len(first)):
        row, span, total = entries[starts[i] : starts[i + 1]], vector[first[i] :], 0.0
        for k in range(len(row)):
            total += row[k] * span[k]
        out[i] = total


@njit(inline="always")
def march(rates: Any, model: Any, tape: Any, slopes: Floats) -> None:
    controls, periods, lengths, points, memos = tape
    nodes, _, size = points.shape
    slope, after = np.empty(size), np.empty(size)
    for k in range(nodes):
        state, step = points[k, 0], lengths[k]
        copy(state, after)
        for stage in range(4 if step > 0 else 1):
            point = points[k, stage]
            if stage > 0:
                copy(state, point)
                _add(step * _REACH[stage], slope, point)
            rates(model, point, controls[periods[k]], memos[k, stage], slope)
            if stage == 0:
                copy(slope, slopes[k])
            _add(step * _SHARE[stage], slope, after)
        if k + 1 < nodes:
            copy(after, points[k + 1, 0])


@njit(inline="always")
def retrace(
    pull: Any, model: Any, tape: Any, state_seeds: Floats, slope_seeds: Floats, gradient: Floats
) -> None:
    controls, periods, lengths, points, memos = tape
    nodes, _, size = points.shape
    later, earlier, seed, pulled = np.zeros(size), np.zeros(size), np.empty(size), np.empty(size)
    for k in range(nodes - 1, -1, -1):
        step, period = lengths[k], periods[k]
        last = 3 if step > 0 else 0
        _add(1.0, state_seeds[k], earlier)
        for stage in range(last, -1, -1):
            for i in range(size):
                seed[i] = step * _SHARE[stage] * later[i]
            if stage < last:
                _add(step * _REACH[stage + 1], pulled, seed)
            if stage == 0:
                _add(1.0, slope_seeds[k], seed)
            point, memo = points[k, stage], memos[k, stage]
            pull(model, point, controls[period], memo, seed, pulled, gradient[period])
            _add(1.0, pulled, earlier)
        copy(earlier, later)


@in_place
def _add(factor: float, source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@in_place
def copy(source: Floats, target: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]
