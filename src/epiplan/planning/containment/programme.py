"""The linear programme, on HiGHS.

Each lever mixes levels from a menu, and pays the same mix of their costs. Two levels, its floor
and ceiling, make a linear cost exact. A curved cost needs more, and tiers need whole choices.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from epiplan.errors import ProofError
from epiplan.model.answer import Certificate
from epiplan.model.arrays import Floats, Sparse
from epiplan.planning.containment.proof import KIND
from epiplan.planning.containment.rule import Rule
from epiplan.planning.problem import Problem

_TOLERANCE = 1e-9
_MARGIN = 1e-8  # so that the solver's tolerance never breaks the goal
_MOST_NODES = 2000


@dataclass(frozen=True, eq=False)
class Mix:
    activity: Floats
    cost: float
    certificate: Certificate


class Programme:
    """The variables are the activities, a floor for each band, then the weights on the menu."""

    def __init__(self, problem: Problem, rule: Rule, menu: Floats) -> None:
        """`menu` is levels × levers."""
        self._problem, count = problem, len(problem.value)
        costs = np.array([problem.cost.each(problem.value, levels) for levels in menu])
        row, self._lever = np.nonzero(np.isfinite(costs))
        self._level = menu[row, self._lever]
        bands = 0 if problem.spread is None else int(problem.band.max()) + 1
        self._first_weight = count + bands
        self._scale = 100.0 * count  # keeps each lever's cost well above the tolerances
        self._costs = np.append(np.zeros(count + bands), costs[row, self._lever] * self._scale)

        size, weights = len(self._costs), self._first_weight + np.arange(len(row))
        own = sparse.eye_array(count, size, format="csr")
        mixed = sparse.csr_array((self._level, (self._lever, weights)), shape=own.shape)
        whole = sparse.csr_array((np.ones(len(row)), (self._lever, weights)), shape=own.shape)
        self._equal: Sparse = sparse.vstack([own - mixed, whole], "csr")
        self._equal_to = np.repeat([0.0, 1.0], count)

        self._rows = len(rule.base)
        blocks = [rule.matrix @ own]
        limits = [np.maximum(1 - _MARGIN - rule.base, rule.matrix @ problem.lower)]
        if problem.spread is not None:
            cells = (np.ones(count), (np.arange(count), count + problem.band))
            height = own - sparse.csr_array(cells, shape=own.shape)
            blocks += [height, -height]
            limits += [np.full(count, problem.spread), np.zeros(count)]
        self._below: Sparse = sparse.vstack(blocks, "csr")
        self._at_most = np.concatenate(limits)
        self._least = np.where(np.arange(size) < self._first_weight, -np.inf, 0.0)

    def mixed(self) -> Mix:
        """The cheapest mix, with its dual."""
        found: Any = linprog(
            self._costs,
            self._below,
            self._at_most,
            self._equal,
            self._equal_to,
            np.column_stack([self._least, np.full(len(self._least), np.inf)]),
            method="highs" if self._problem.cost.curve == "linear" else "highs-ipm",
            options={"primal_feasibility_tolerance": _TOLERANCE},
        )
        if not found.success:
            raise ProofError(f"HiGHS did not solve the containment programme: {found.message}")
        duals = np.maximum(-found.ineqlin.marginals, 0.0) / self._scale
        vectors = {"goal_prices": duals[: self._rows]}
        if self._problem.spread is not None:
            ceiling, floor = np.split(duals[self._rows :], 2)
            vectors["band_prices"] = ceiling - floor
        activity = found.x[: len(self._problem.value)]
        return Mix(activity, found.fun / self._scale, Certificate(KIND, vectors))

    def whole(self) -> Floats | None:
        """One level of the menu for each lever: the cheapest that a bounded search finds."""
        found = milp(
            self._costs,
            integrality=self._least == 0,
            bounds=Bounds(self._least),
            constraints=[
                LinearConstraint(self._below, ub=self._at_most),
                LinearConstraint(self._equal, self._equal_to, self._equal_to),
            ],
            options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-6},
        )
        if found.x is None:
            return None
        chosen = found.x[self._first_weight :] > 0.5
        return np.asarray(self._level[chosen][np.argsort(self._lever[chosen])])
