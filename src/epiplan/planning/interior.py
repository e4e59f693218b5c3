"""Run the path to the gap that was asked for, and keep the best plan and bound on the way."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.planning.bound import lower_bound
from epiplan.planning.curve import Curve
from epiplan.planning.path_following import first_point, follow, resumed
from epiplan.planning.problem import Point, Problem, Solution
from epiplan.planning.repair import repaired
from epiplan.planning.room import Band, Box
from epiplan.planning.witness import resolvent

_MOST_STEPS = 300
_PATIENCE = 25
_START_RATIO = 0.9
_RESTART_GAP = 0.03  # nearer to the end, a point is too cramped to start another path from


def interior_solution(
    problem: Problem, gap: float, beyond: float, earlier: Point | None
) -> Solution | None:
    """The cheapest plan with R ≤ 1, where every lever has room. None if no start is found.

    The path never touches a limit, so it is run with the ceilings raised by `beyond`. Levers
    that belong at their ceilings then end exactly there, at a gap of about `beyond`.
    """
    curve = Curve.of(problem)
    wide = replace(problem, upper=problem.upper + beyond)
    room = _room(wide)
    point = (earlier and resumed(wide, room, earlier)) or _start(wide, room, curve)
    if point is None:
        return None
    plan, cost, bound, unimproved = None, math.inf, -math.inf, 0
    restart = None
    for station in islice(follow(wide, room, curve, point), _MOST_STEPS):
        unimproved += 1
        if station.point.total_product > _RESTART_GAP * max(1.0, abs(bound) if plan else 0.0):
            restart = station.point
        bands = room.band_prices(station.point.multipliers[: -len(station.weights)])
        if (found := lower_bound(wide, curve, station.weights, bands, station.load)) > bound:
            bound, dual, unimproved = found, (station.weights, bands), 0
        # Repairs cost passes, so they wait until one could end the search.
        if plan is None or curve.total(station.activity) - bound <= 2 * gap or unimproved:
            activity = repaired(wide, station.activity, station.weights, station.ratios)
            if activity is not None and (found := curve.total(activity)) < cost:
                cost, plan, unimproved = found, (activity, station.weights), 0
        if cost - bound <= gap or unimproved > _PATIENCE:
            break
    if plan is None:
        return None
    return Solution(_tidy(problem, plan[0], beyond), plan[1], *dual, bound, restart or point)


def _room(problem: Problem) -> Box:
    if problem.spread is None:
        return Box(problem.lower, problem.upper)
    return Band(problem.lower, problem.upper, problem.band, problem.spread, problem.band_floors())


def _start(problem: Problem, room: Box, curve: Curve) -> Point | None:
    """A point well inside the limits and the goal, on the way from the floors to the middle."""
    weights = problem.contacts.guess
    near, far = (problem.ratios(room.inside(part)[: room.levers], weights) for part in (0.0, 0.5))
    if near.max() < _START_RATIO - 0.1:
        part = 0.5 * float(((_START_RATIO - near) / np.maximum(far - near, 1e-30)).min())
        return first_point(problem, room, curve, room.inside(min(part, 0.5)), weights)
    at_floors, pattern = problem.top(problem.lower)
    for halvings in range(1, 45):
        variables = room.inside(0.5**halvings)
        if room.slack(variables).min() <= 0:
            return None
        r, pattern = problem.top(variables[: room.levers], pattern)
        if r <= (1 + at_floors) / 2:
            weights = resolvent(problem, variables[: room.levers], (1 + r) / 2, weights)
            if (weights > 0).all() and problem.ratios(variables[: room.levers], weights).max() < 1:
                return first_point(problem, room, curve, variables, weights)
            return None
    return None


def _tidy(problem: Problem, activity: Floats, beyond: float) -> Floats:
    """Lower each lever onto a limit that it all but touches. Lowering never raises R."""
    activity = np.minimum(activity, problem.upper)
    steep = (problem.cost.curve == "inverse") & (problem.value > 0) & (problem.lower < 0.1)
    activity = np.where((activity < problem.lower + beyond) & ~steep, problem.lower, activity)
    return problem.within_bands(np.maximum(activity, problem.lower))
