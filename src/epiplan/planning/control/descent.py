"""Projected L-BFGS: descend within a box.

SciPy's L-BFGS-B forgets its curvature whenever the multipliers change, and its line search ends
at the first limit that it meets, where a schedule has thousands to meet. This one does neither.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.simulation.compiled import kernel

_ARMIJO = 1e-4
_BACKTRACKS = 12
_LONGEST_MOVE = 0.5


class Descent:
    """`scale` is as in `Programme`, and `memory` as in `Effort`."""

    def __init__(self, lower: Floats, upper: Floats, scale: Floats, memory: int) -> None:
        self._lower, self._upper, self.metric = lower, upper, scale**-2
        # They only steer, so 32 bits do, and halve what each step reads.
        self._moves, self._changes = np.zeros((2, memory, len(lower)), np.float32)
        self._pairs = 0

    def run(
        self,
        value_at: Callable[[Floats], float],
        gradient_there: Callable[[], Floats],
        point: Floats,
        steps: int,
        negligible: float,
    ) -> Floats:
        """Take `steps` steps, or fewer if several in a row gain no more than `negligible`."""
        value, gradient, idle = value_at(point), gradient_there(), 0
        for _ in range(steps):
            found = self._line_search(value_at, point, value, gradient)
            if found is None:
                if not self._pairs:
                    break
                self._pairs = 0
                continue
            later, slot = gradient_there(), self._pairs % len(self._moves)
            np.subtract(found[0], point, out=self._moves[slot])
            np.subtract(later, gradient, out=self._changes[slot])
            self._pairs += 1
            idle = idle + 1 if value - found[1] <= negligible else 0
            (point, value), gradient = found, later
            if idle == 3:
                break
        return point

    def _line_search(
        self, value_at: Callable[[Floats], float], point: Floats, value: float, gradient: Floats
    ) -> tuple[Floats, float] | None:
        held = np.where(gradient > 0, point <= self._lower, point >= self._upper)
        direction = _direction(
            gradient, 1.0 - held, self.metric, self._moves, self._changes, self._pairs
        )
        length = 1.0
        for _ in range(_BACKTRACKS):
            move = np.clip(length * direction, -_LONGEST_MOVE, _LONGEST_MOVE)
            trial = np.clip(point + move, self._lower, self._upper)
            promised, shrink = float(gradient @ (trial - point)), 0.25
            if promised < 0:
                found = value_at(trial)
                if found <= value + _ARMIJO * promised:
                    return trial, found
                if np.isfinite(found):  # the least of the parabola through what is known
                    shrink = min(max(promised / (2 * (promised + value - found)), 0.1), 0.5)
            length *= shrink
        return None


@kernel(fastmath=True)
def _direction(
    gradient: Floats, free: Floats, metric: Floats, moves: Any, changes: Any, pairs: int
) -> Floats:
    """The two-loop recursion, on the free variables only."""
    count, size = min(pairs, len(moves)), len(gradient)
    direction = -gradient * free
    curvatures, shares, length = np.zeros(count), np.zeros(count), 0.0
    for age in range(count):
        slot = (pairs - 1 - age) % len(moves)
        move, change = moves[slot], changes[slot]
        curvature = square = along = 0.0
        for i in range(size):
            curvature += move[i] * change[i] * free[i]
            square += change[i] * change[i] * metric[i] * free[i]
            along += move[i] * direction[i]
        if curvature > 1e-10 * square and square > 0:
            curvatures[age], shares[age] = curvature, along / curvature
            length = length if length > 0 else curvature / square
            for i in range(size):
                direction[i] -= along / curvature * change[i] * free[i]
    for i in range(size):
        direction[i] *= metric[i] * (length if length > 0 else 0.1)
    for age in range(count - 1, -1, -1):
        if curvatures[age] > 0:
            slot = (pairs - 1 - age) % len(moves)
            along = 0.0
            for i in range(size):
                along += changes[slot, i] * direction[i]
            factor = shares[age] - along / curvatures[age]
            for i in range(size):
                direction[i] += factor * moves[slot, i] * free[i]
    return direction
