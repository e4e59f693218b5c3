"""The lowest R within a budget: a search along the frontier, steered by the certificates.

The least cost is convex in the target, and each certificate is a line beneath it with slope
−‖w‖². So the point where that line meets the budget is both Newton's next target and an R that
no plan within the budget can beat.
"""

from dataclasses import replace

import numpy as np

from epiplan.errors import UnreachableGoalError
from epiplan.model.arrays import Floats
from epiplan.model.levers import ROUNDING
from epiplan.planning.cheapest import cheapest, is_convex
from epiplan.planning.curve import Curve
from epiplan.planning.problem import Problem, Solution
from epiplan.planning.solve import proven, solve

_MOST_SOLVES = 60
_R_RESOLUTION = 1e-6
_BISECTIONS = 12
# Just above the R of the floors, much value buys almost nothing and the path has no room.
_ABOVE_FLOOR = {True: 1e-4, False: 1e-3}  # for small problems, and for large ones


def lowest_r(problem: Problem, budget: float, gap: float) -> tuple[float, Solution]:
    """The lowest target that was met within the budget, and the plan that meets it."""
    if (least := problem.total_cost(problem.upper)) > budget + ROUNDING:
        raise UnreachableGoalError(
            f"The most open plan that the limits allow costs {least:.4g}, above goal.budget = "
            f"{budget:g}. Raise the budget, limits.max_activity or the top tier.",
            lowest=least,
        )
    free = problem.upper
    if problem.spread is None:
        free = np.where(problem.value > 0, problem.upper, problem.lower)
    floor = problem.top(problem.lower)[0] * (1 + _ABOVE_FLOOR[problem.contacts.is_small])
    shut = cheapest(problem, 0.0, gap) if floor == 0 else None
    if shut and problem.total_cost(shut.activity) <= budget + ROUNDING:
        return 0.0, shut
    target, found = best = _standing(problem, free)
    if target > floor:
        target, found = _newton(problem, budget, gap, floor, best)
    if is_convex(problem):
        return target, found
    reached, stepped = _bisect(problem, budget, gap, target, best)
    # The continuous answer's bound is the one that says most about R.
    return reached, replace(found, activity=stepped.activity, goal_weights=stepped.goal_weights)


def _standing(problem: Problem, activity: Floats) -> tuple[float, Solution]:
    """The plan that spends nothing. Prices too low to close any lever bound its R from below."""
    r, pattern = problem.top(activity)
    prices = problem.to_levers(problem.contacts.to_places(pattern) ** 2)
    worth = -Curve.of(problem).slope(problem.upper + ROUNDING)
    priced = (worth > 0) & (prices > 0)
    size = np.sqrt(np.min(worth[priced] / prices[priced], initial=1e-6))
    target, bands = r * (1 + 1e-9), np.zeros_like(activity)
    plain = Solution(activity, pattern, size * pattern, bands, problem.total_cost(activity))
    return target, proven(problem, target, plain)


def _newton(
    problem: Problem, budget: float, gap: float, floor: float, best: tuple[float, Solution]
) -> tuple[float, Solution]:
    curve, found = Curve.of(problem), None
    aim = budget - min(gap, budget - problem.total_cost(problem.upper)) / 2
    low, high, target = floor, best[0], best[0]
    for turn in range(_MOST_SOLVES):
        if high - low <= _R_RESOLUTION * high:
            break
        if target <= low == floor > 0 and turn > 2:  # the budget may well reach the floor
            target, floor = floor, 0.0
        elif not low < target < high:
            target = low + (high - low) * (0.5 if found is None else 0.2)
        found = solve(problem, target, gap / 4, tidy=True, near=found)
        if found is None:
            low = target
            continue
        if curve.total(found.activity) <= budget:
            high, best = target, (target, found)
            if budget - found.bound <= gap:
                break
        else:
            low = target
        slope = float(found.bound_weights @ found.bound_weights)
        target += (found.bound - aim) / max(slope, 1e-30)
    return best


def _bisect(
    problem: Problem, budget: float, gap: float, low: float, best: tuple[float, Solution]
) -> tuple[float, Solution]:
    """For tiers and caps, whose cost falls in steps: `low` is the continuous answer."""
    target = low
    for _ in range(_BISECTIONS):
        found = cheapest(problem, target, gap)
        if found is not None and problem.total_cost(found.activity) <= budget:
            reached = min(target, problem.top(found.activity)[0] * (1 + 1e-9))
            best = (reached, proven(problem, reached, found))
        else:
            low = target
        if best[0] - low <= _R_RESOLUTION * best[0]:
            break
        target = (low + best[0]) / 2
    return best
