"""The linear system of one path-following step.

    [diag(d) − 2M + 4 G D Gᵀ] dw = right,    where the columns of G are the M_l w

A product with it costs one pass.
"""

from collections import deque

import numpy as np
from scipy import linalg

from epiplan.model.arrays import Floats
from epiplan.model.contacts import DENSE_ROWS
from epiplan.model.operator import Weighted
from epiplan.planning.solver.conjugate_gradients import conjugate_gradients
from epiplan.planning.solver.constraints import Box, Inverse

_MOST_PASSES = 5_000
_OUTLIER = 20.0  # a few wrong rows are cheaper to repair than to solve
_REMEMBERED = 3


class NewtonSystem:
    def __init__(self, bounds: Box) -> None:
        self.bounds = bounds
        self.last_steps: deque[Floats] = deque(maxlen=_REMEMBERED)  # steps turn slowly

    def on_variables(self, by_lever: Floats) -> Floats:
        """Pad with zeros for the bands' floors, which have neither a cost nor a price."""
        extra = len(self.bounds.lower) - len(by_lever)
        return np.concatenate([by_lever, np.zeros(extra)]) if extra else by_lever

    def solve(
        self,
        diagonal: Floats,
        activity: Floats,
        weighted: Weighted,
        block: Inverse,
        right: Floats,
        allowed: Floats,
    ) -> Floats:
        """dw, with residuals of about `allowed`. The system is solved halved."""

        def coupled(prices: Floats) -> Floats:
            return 2 * block.apply(self.on_variables(prices))[: len(prices)]

        moves, half = 2 * block.diagonal if block.is_diagonal else coupled, diagonal / 2
        if len(diagonal) <= DENSE_ROWS:
            matrix = weighted.dense_hessian(activity, moves)
            matrix.flat[:: len(half) + 1] += half
            return _direct(matrix, right / 2)
        hessian = weighted.hessian(activity, moves)
        step = conjugate_gradients(
            lambda v: half * v + hessian(v),
            right / 2,
            weighted.preconditioner(half, activity, 2 * block.diagonal),
            allowed / 2,
            _MOST_PASSES,
            guesses=self.last_steps,
            outlier=_OUTLIER,
        )
        self.last_steps.append(step)
        return step


def _direct(matrix: Floats, right: Floats) -> Floats:
    """Cholesky. Near the end of the path rounding can cost definiteness, which a nudge restores."""
    for nudge in (0.0, 1e-13, 1e-10, 1e-7):
        nudged = matrix + np.diag(nudge * np.abs(matrix.diagonal())) if nudge else matrix
        factor, failed = linalg.lapack.dpotrf(nudged.T, lower=True, clean=False)
        if not failed:
            break
    else:
        raise FloatingPointError("the Newton system is singular")
    return np.asarray(linalg.lapack.dpotrs(factor, right, lower=True)[0])
