"""The best plan in tiers for a few levers: an integer programme, with cuts from eigenvectors.

For any unit vector v, vᵀ M(x) v ≤ target is linear in x, and true of every plan that meets the
goal. Each plan that the programme proposes in vain adds the cut of its own top eigenvector.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from epiplan.model.arrays import Floats
from epiplan.model.levers import ROUNDING
from epiplan.planning.problem import Problem

FEW_LEVERS = 16
_MOST_CUTS = 200


def best_tiers(problem: Problem, target: float, known: Floats) -> Floats:
    """`known` meets the goal, and is returned unless something cheaper is found."""
    tiers = problem.tiers
    count, levels = len(known), np.array(tiers)
    costs = np.column_stack([problem.cost.each(problem.value, np.full(count, t)) for t in tiers])
    allowed = (levels >= problem.lower[:, None]) & (levels <= problem.upper[:, None])
    allowed &= np.isfinite(costs)
    rules = [LinearConstraint(np.kron(np.eye(count), np.ones(len(tiers))), 1, 1)]
    pattern = problem.top(known)[1]
    for _ in range(_MOST_CUTS):
        squares = problem.contacts.to_places(pattern) ** 2 / target
        cut = np.outer(problem.to_levers(squares), levels).ravel()
        rules.append(LinearConstraint(cut, ub=1 - problem.fixed @ squares))
        found = milp(
            np.where(allowed, costs, 0.0).ravel() * 1e4,  # well above the solver's tolerances
            constraints=rules,
            integrality=np.ones(allowed.size),
            bounds=Bounds(0, allowed.ravel().astype(np.float64)),
            options={"mip_rel_gap": 1e-9, "presolve": False},
        )
        if found.x is None:
            break
        picks = found.x.reshape(count, -1).argmax(axis=1)
        if problem.total_cost(levels[picks]) >= problem.total_cost(known):
            break
        r, pattern = problem.top(levels[picks])
        if r <= target * (1 + ROUNDING / 8):
            return np.asarray(levels[picks])
        if r <= target * (1 + 1e-5):  # too near for a cut to exclude, so exclude it by name
            rules.append(LinearConstraint(np.eye(len(tiers))[picks].ravel(), ub=count - 1))
    return known
