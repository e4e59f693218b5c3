"""The fewest infections within a budget, among venues whose risks span orders of magnitude."""

from collections.abc import Sequence

import numpy as np

from epiplan.model.arrays import Floats, ratio
from epiplan.planning.multiplicative import multiplicative_search
from epiplan.planning.problem import Problem
from epiplan.planning.solver.envelope import Envelope
from epiplan.planning.venues.daily import DailyModel

_STEPS = 24


def fewest_infections(
    problem: Problem, model: DailyModel, budget: float, simpler: Sequence[Floats] = ()
) -> Floats:
    """A local optimum, and in this model no worse than any of the `simpler` plans."""
    curve, reach = Envelope.of(problem), problem.upper - problem.lower

    def plan(closed: Floats) -> Floats:
        return np.asarray(np.clip(problem.upper - reach * closed, problem.lower, problem.upper))

    def evaluate(closed: Floats) -> tuple[float, Floats]:
        count = float(model.counts(plan(closed))[0])
        brought = np.maximum(model.gradient(np.array([1 / (count + 1e-30)])), 1e-30)
        return count, np.log(brought / (1e-25 - curve.slope(np.maximum(plan(closed), 1e-12))))

    def in_tiers(closed: Floats) -> Floats:
        return ratio(problem.upper - problem.up(plan(closed)), reach)

    def excess(closed: Floats) -> float:
        return problem.total_cost(plan(closed)) - budget

    closed = multiplicative_search(evaluate, excess, np.full(len(reach), 0.5), _STEPS, in_tiers)
    return min([problem.up(plan(closed)), *simpler], key=lambda one: float(model.counts(one)[0]))
