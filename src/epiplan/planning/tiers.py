"""Plans in a few fixed levels. The bound stays the continuous one, so the gap is honest.

Levers are rounded a batch at a time, and the rest are solved again to make up for it. What R is
left over is then spent on the steps up that save the most for their price. With few levers, an
integer programme finds the best plan there is.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.model.levers import ROUNDING, band_extremes, round_down
from epiplan.planning.exact_tiers import FEW_LEVERS, best_tiers
from epiplan.planning.problem import Problem, Solution
from epiplan.planning.solve import proven, solve

_NEAR = 1e-3  # a lever this close to a tier is rounded at once
_MARGIN = 1e-9  # leaves room for a proof


def in_tiers(problem: Problem, target: float, gap: float, relaxed: Solution) -> Solution:
    plans = []
    for boxed in _windows(problem, relaxed.activity):
        start = relaxed if boxed is problem else solve(boxed, target, gap)
        if start is None:
            continue
        plan = _stepped_up(boxed, target, _dive(boxed, target, gap, start))
        if len(plan) <= FEW_LEVERS:
            plan = best_tiers(boxed, target, plan)
        plans.append(plan)
    return proven(problem, target, replace(relaxed, activity=min(plans, key=problem.total_cost)))


def _windows(problem: Problem, activity: Floats) -> Iterator[Problem]:
    """The problem with each band's floor at a tier, which turns the spread into plain limits."""
    if problem.spread is None:
        yield problem
        return
    low, high = problem.band_floors()
    _, floors = band_extremes(problem.band, activity, activity)
    below = round_down(floors, problem.tiers)
    choices = [below, np.minimum(_next_up(below, problem.tiers), high)]
    if len(floors) == 1:
        choices = [
            np.array([tier]) for tier in problem.tiers if low[0] - ROUNDING <= tier <= high[0]
        ]
    for floor in choices:
        lower = np.maximum(problem.lower, floor[problem.band])
        upper = np.minimum(
            problem.upper, round_down(floor + problem.spread, problem.tiers)[problem.band]
        )
        if (lower <= upper).all():
            yield replace(problem, lower=lower, upper=upper, spread=None)


def _next_up(levels: Floats, tiers: tuple[float, ...]) -> Floats:
    steps = np.array(tiers)
    return steps[np.minimum(np.searchsorted(steps, levels + ROUNDING), len(steps) - 1)]


def _dive(problem: Problem, target: float, gap: float, start: Solution) -> Floats:
    """Round the levers that matter most first, while smaller ones remain to absorb the change."""
    activity, batch = start.activity, 0.2 if problem.contacts.is_small else 0.5
    if problem.cost.curve == "inverse" and problem.cost.cap is None and len(problem.tiers) > 1:
        problem = _above_zero(problem, target)
    while (free := np.flatnonzero(problem.lower < problem.upper)).size:
        below = np.clip(round_down(activity, problem.tiers), problem.lower, problem.upper)
        above = np.minimum(_next_up(below, problem.tiers), problem.upper)
        nearest = np.where(above - activity < activity - below, above, below)
        distance = np.abs(nearest - activity)[free]
        loose = free[distance > _NEAR]
        count = math.ceil(batch * len(loose))
        chosen = loose[np.argsort(-problem.value[loose], kind="stable")[:count]]
        if problem.value[loose].sum() < gap:
            return below
        if not problem.contacts.is_small:  # each solve is dear, so shrink the next one
            chosen = np.concatenate([chosen, free[distance <= _NEAR]])
        for levels in (nearest, below):
            lower, upper = problem.lower.copy(), problem.upper.copy()
            lower[chosen] = upper[chosen] = levels[chosen]
            held = replace(problem, lower=lower, upper=upper)
            if not held.top_exceeds(lower, target * (1 - 1e-4)) and (
                found := solve(held, target, gap)
            ):
                problem, activity = held, found.activity
                break
        else:
            return below
        if problem.value[loose].sum() - problem.value[chosen].sum() < gap:
            settled = _settled(problem, target, activity)
            if settled is not None:
                return settled
    return activity


def _settled(problem: Problem, target: float, activity: Floats) -> Floats | None:
    """The nearest tiers, if every lever all but stands on one and they meet the goal."""
    nearest = np.clip(round_down(activity + _NEAR, problem.tiers), problem.lower, problem.upper)
    if np.abs(nearest - activity).max() > _NEAR or problem.top_exceeds(nearest, target):
        return None
    return nearest


def _above_zero(problem: Problem, target: float) -> Problem:
    """Keep valued levers off a tier of 0, whose inverse cost is infinite, if the goal allows."""
    least = np.minimum(_next_up(np.zeros(1), problem.tiers), problem.upper)
    lower = np.where(problem.value > 0, np.maximum(problem.lower, least), problem.lower)
    return problem if problem.top_exceeds(lower, target) else replace(problem, lower=lower)


def _stepped_up(problem: Problem, target: float, activity: Floats) -> Floats:
    """Raise levers a tier at a time, best saving for its price first, while the goal holds."""
    ceiling, cost = target * (1 - _MARGIN), problem.cost
    r, pattern = problem.top(activity, tolerance=1e-7)
    stuck, batch = np.zeros(len(activity), dtype=np.bool_), len(activity)
    for _ in range(300 if problem.contacts.is_small else 25):
        raised = np.minimum(_next_up(activity, problem.tiers), problem.upper)
        # R is convex, so a step raises it by at least this.
        rise = problem.to_levers(problem.contacts.to_places(pattern) ** 2) * (raised - activity)
        stuck |= (raised == activity) | (r + rise > ceiling)
        if stuck.all():
            break
        open_to = np.flatnonzero(~stuck)
        with np.errstate(invalid="ignore"):
            saving = cost.each(problem.value, activity) - cost.each(problem.value, raised)
        order = open_to[np.argsort(-saving[open_to] / (rise[open_to] + 1e-12), kind="stable")]
        chosen = order[: min(batch, int(np.searchsorted(r + rise[order].cumsum(), ceiling)) or 1)]
        trial = activity.copy()
        trial[chosen] = raised[chosen]
        r_trial, pattern_trial = problem.top(trial, pattern)
        if r_trial <= ceiling:
            activity, r, pattern, batch = trial, r_trial, pattern_trial, 2 * len(chosen)
        elif len(chosen) == 1:
            stuck[chosen] = True
        else:
            batch = len(chosen) // 2
    return activity
