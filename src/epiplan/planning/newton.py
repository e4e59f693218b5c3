"""The linear system of one path-following step.

    [diag(d) − 2M + 4 G D Gᵀ] dw = right,    G = B diag(h) S

Everything but the diagonal has the form B K Bᵀ, so a product costs one pass.
"""

from collections import deque

import numpy as np
from scipy import linalg

from epiplan.model.arrays import Floats, Sparse, scaled
from epiplan.model.spectrum import DENSE_ROWS
from epiplan.planning.conjugate import conjugate_gradients
from epiplan.planning.problem import Problem
from epiplan.planning.room import Box, Inverse

_MOST_PASSES = 5_000
_OUTLIER = 20.0  # a few wrong rows are cheaper to repair than to solve
_REMEMBERED = 3


class NewtonSystem:
    def __init__(self, problem: Problem, room: Box) -> None:
        self.problem, self.room = problem, room
        self.last_steps: deque[Floats] = deque(maxlen=_REMEMBERED)  # steps turn slowly
        shares = problem.shares
        self.squared_shares: Sparse = shares.multiply(shares).tocsr()
        # A lever that reaches several places ties them together, and K is no longer diagonal.
        self.ties_places = bool(np.bincount(shares.indices).max(initial=0) > 1)

    def on_variables(self, by_lever: Floats) -> Floats:
        """Pad with zeros for the bands' floors, which have neither a cost nor a price."""
        extra = len(self.room.lower) - len(by_lever)
        return np.concatenate([by_lever, np.zeros(extra)]) if extra else by_lever

    def solve(
        self,
        diagonal: Floats,
        openness: Floats,
        load: Floats,
        block: Inverse,
        right: Floats,
        allowed: Floats,
    ) -> Floats:
        """dw, with residuals of about `allowed`."""
        problem, contacts = self.problem, self.problem.contacts
        middle = 4 * load**2 * (self.squared_shares @ block.diagonal) - 2 * openness

        def coupled(places: Floats) -> Floats:
            moves = block.apply(self.on_variables(problem.to_levers(load * places)))
            return np.asarray(
                4 * load * (problem.shares @ moves[: self.room.levers]) - 2 * openness * places
            )

        is_diagonal = block.is_diagonal and not self.ties_places
        if len(diagonal) <= DENSE_ROWS:
            matrix = self._dense(middle, openness, load, block, is_diagonal)
            return _direct(matrix + np.diag(diagonal), right)

        def apply(v: Floats) -> Floats:
            places = contacts.to_places(v)
            return diagonal * v + contacts.to_groups(
                middle * places if is_diagonal else coupled(places)
            )

        jacobi = np.maximum(diagonal + contacts.squared @ middle, 1e-14 * diagonal)
        step = conjugate_gradients(
            apply, right, jacobi, allowed, _MOST_PASSES, guesses=self.last_steps, outlier=_OUTLIER
        )
        self.last_steps.append(step)
        return step

    def _dense(
        self, middle: Floats, openness: Floats, load: Floats, block: Inverse, is_diagonal: bool
    ) -> Floats:
        contacts = self.problem.contacts
        if is_diagonal:
            return contacts.dense(middle)
        reach = (contacts.matrix @ scaled(self.problem.shares, rows=load)).toarray()
        moves = np.array([block.apply(self.on_variables(row))[: len(row)] for row in reach])
        return np.asarray(4 * moves @ reach.T - 2 * contacts.dense(openness))


def _direct(matrix: Floats, right: Floats) -> Floats:
    """Cholesky. Near the end of the path rounding can cost definiteness, which a nudge restores."""
    for nudge in (0.0, 1e-13, 1e-10, 1e-7):
        nudged = matrix + np.diag(nudge * np.abs(matrix.diagonal())) if nudge else matrix
        factor, failed = linalg.lapack.dpotrf(nudged, lower=True, clean=False)
        if not failed:
            break
    else:
        raise FloatingPointError("the Newton system is singular")
    return np.asarray(linalg.lapack.dpotrs(factor, right, lower=True)[0])
