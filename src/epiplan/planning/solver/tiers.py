"""Plans in a few fixed levels. The bound stays the continuous one, so the gap is honest.

Levers are rounded a batch at a time, and the rest are solved again to make up for it. What R is
left over is then spent on the steps up that save the most for their price. With few levers, an
integer programme finds the best plan there is.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from epiplan.model.arrays import Bools, Floats, ratio
from epiplan.model.levers import ROUNDING
from epiplan.planning.families import within_limits
from epiplan.planning.problem import Problem
from epiplan.planning.solver.convex import proven, solve
from epiplan.planning.solver.solution import Solution

FEW_LEVERS = 16
_NEAR = 1e-3  # a lever this close to a tier is rounded at once
_MUCH = 0.15  # of the value, standing between tiers
_BOTH_WAYS = 60  # levers
_DITHER = 0.03
_PUSHES = ((0.5, 1.5, 3.0), (1.0, 3.0), (3.0,))
_MARGIN = 1e-9  # leaves room for a proof


def in_tiers(
    problem: Problem, target: float, gap: float, relaxed: Solution, exact: bool = True
) -> Solution:
    """Without `exact`, even a few levers are only rounded."""
    plans = [problem.lower]  # which meets the goal if any plan does
    for boxed, start in _windows(problem, target, gap, relaxed):
        between = boxed.value[start.activity - boxed.down(start.activity + _NEAR) > _NEAR].sum()
        is_few, is_much = len(boxed.value) <= _BOTH_WAYS, between > _MUCH * boxed.value.sum()
        ways = [_dive] * (is_few or not is_much) + [_sorted_out] * bool(is_much)
        for rounded in (way(boxed, target, gap, start) for way in ways):
            plans.append(_stepped_up(boxed, target, within_limits(boxed, rounded)))
    plans = [one for one in plans if problem.keeps_spread(one)]
    plan = min(reversed(plans), key=problem.total_cost)
    if exact and len(plan) <= FEW_LEVERS:
        from epiplan.planning.solver.integer_tiers import (
            cheapest_tiers,  # brings in the slow scipy.optimize
        )

        plan = cheapest_tiers(problem, target, plan)
    return proven(problem, target, replace(relaxed, activity=plan))


def _windows(
    problem: Problem, target: float, gap: float, relaxed: Solution
) -> Iterator[tuple[Problem, Solution]]:
    """Ways to put each band's floor on a tier, which turn the spread into plain limits.

    The bands are settled one by one, the most valuable first, while the others make up for it.
    The last band's choices are all passed on, since rounding may change their order.
    """
    if problem.spread is None or problem.rows is not None:
        yield problem, relaxed
        return
    choices = [(problem, relaxed)]
    for band in np.argsort(-np.bincount(problem.band, problem.value), kind="stable"):
        settled, last = min(choices, key=lambda pair: pair[0].total_cost(pair[1].activity))
        boxes = _windows_of(settled, problem.band == band, last.activity)
        choices = [(box, found) for box in boxes if (found := solve(box, target, gap))]
        if not choices:
            return
    yield from ((replace(box, spread=None), found) for box, found in choices)


def _windows_of(problem: Problem, members: Bools, activity: Floats) -> Iterator[Problem]:
    """With the floor of one band on each tier; of several, on those around where it stands."""
    floors = np.unique(problem.corners()[:, members])
    if not members.all():
        lowest, highest = (
            problem.down(activity)[members].min(),
            problem.next_up(activity)[members].max(),
        )
        floors = floors[(floors >= lowest) & (floors <= highest)]
    for floor in floors:
        top = floor + (problem.spread or 0.0)
        lower = np.where(members, problem.up(np.maximum(problem.lower, floor)), problem.lower)
        upper = np.where(members, problem.down(np.minimum(problem.upper, top)), problem.upper)
        if (lower <= upper).all() and np.ptp(
            [lower[members], upper[members]]
        ) <= top - floor + ROUNDING:
            yield replace(problem, lower=lower, upper=upper)


def _dive(problem: Problem, target: float, gap: float, start: Solution) -> Floats:
    """Round the levers that matter most first, while smaller ones remain to absorb the change."""
    activity, is_small = start.activity, problem.operator.is_small
    if problem.costs.is_steep and problem.costs.curve.cap is None and not problem.lower.all():
        problem, activity = _above_zero(problem, target, gap) or (problem, activity)
    while (free := problem.lower < problem.upper).any():
        below = np.clip(problem.down(activity), problem.lower, problem.upper)
        above = problem.next_up(below)
        nearest = np.where(above - activity < activity - below, above, below)
        loose = np.abs(nearest - activity) > _NEAR
        if problem.value[loose].sum() < gap:
            if not problem.r_exceeds(settled := np.where(loose, below, nearest), target):
                return settled
            loose = free
        by_value = np.flatnonzero(loose)[np.argsort(-problem.value[loose], kind="stable")]
        chosen = np.zeros_like(free) if is_small else free & ~loose  # a large solve is dear
        chosen[by_value[: math.ceil((0.2 if is_small else 0.5) * len(by_value))]] = True
        holds = (_held(problem, chosen, levels, target, gap) for levels in (nearest, below))
        if (held := next(filter(None, holds), None)) is None:
            return below
        problem, activity = held
    return activity


def _sorted_out(problem: Problem, target: float, gap: float, start: Solution) -> Floats:
    """Where like areas stand between the same two tiers, the best plan is a patchwork.

    Those that stand higher than the rest are paid to rise, and the others to fall, so the solver
    finds the patches. What it has not decided is rounded down, and then has another chance.
    """
    activity, rng = start.activity, np.random.default_rng(0)
    dither = rng.uniform(-_DITHER, _DITHER, len(activity))  # which parts areas that are quite alike
    for pushes in _PUSHES:
        for push in pushes:
            below = np.maximum(problem.down(activity + _NEAR), problem.lower)
            above = problem.next_up(below)
            part = np.clip(ratio(activity - below, above - below), 0.0, 1.0)
            with np.errstate(invalid="ignore"):
                saving = np.abs(problem.costs.each(below) - problem.costs.each(above))
            worth = ratio(np.minimum(np.nan_to_num(saving), 100 * problem.value), above - below)
            loose = (part > 0.01) & (part < 0.99) & (worth > 0)
            middle = np.average(part[loose], weights=worth[loose]) if loose.any() else 0.5
            costs = replace(
                problem.costs,
                slope=push * worth * np.clip(2 * (middle - part + dither * loose), -1, 1),
            )
            boxed = replace(problem, costs=costs, lower=below, upper=above)
            activity = (_solved(boxed, target, max(gap, 1e-3)) or (boxed, activity))[1]
        rounded = problem.down(activity + _NEAR)
        if problem.r_exceeds(rounded, target * (1 - _MARGIN)):
            rounded = problem.down(activity)
        problem = replace(problem, lower=np.maximum(rounded, problem.lower))
        if pushes is _PUSHES[-1] or not (found := _solved(problem, target, max(gap, 1e-3))):
            break
        activity = found[1]
    return problem.lower


def _held(
    problem: Problem, chosen: Bools, levels: Floats, target: float, gap: float
) -> tuple[Problem, Floats] | None:
    lower, upper = (np.where(chosen, levels, limit) for limit in (problem.lower, problem.upper))
    return _solved(replace(problem, lower=lower, upper=upper), target, gap)


def _above_zero(problem: Problem, target: float, gap: float) -> tuple[Problem, Floats] | None:
    """Keep valued levers off a tier of 0, whose inverse cost is infinite, if the goal allows."""
    is_infinite = np.isinf(problem.costs.each(problem.lower))
    lower = np.where(is_infinite, problem.next_up(problem.lower), problem.lower)
    return _solved(replace(problem, lower=lower), target, gap)


def _solved(problem: Problem, target: float, gap: float) -> tuple[Problem, Floats] | None:
    """Floors that all but use up the goal leave no room to solve in, and are the plan."""
    if problem.r_exceeds(problem.lower, target * (1 - _MARGIN)):
        return None
    if problem.r_exceeds(problem.lower, target * (1 - 1e-4)):
        return replace(problem, upper=problem.lower), problem.lower
    found = solve(problem, target, gap)
    return None if found is None else (problem, found.activity)


def _stepped_up(problem: Problem, target: float, activity: Floats) -> Floats:
    """Raise levers a tier at a time, best saving for its price first, while the goal holds."""
    ceiling, costs = target * (1 - _MARGIN), problem.costs
    r, vector = problem.perron(activity, tolerance=1e-7)
    stuck, batch = np.zeros(len(activity), dtype=np.bool_), len(activity)
    for _ in range(300 if problem.operator.is_small else 25):
        raised = problem.next_up(activity)
        # R is convex, so a step raises it by at least this.
        rise = problem.operator.at(vector).prices * (raised - activity)
        with np.errstate(invalid="ignore"):
            saving = costs.each(activity) - costs.each(raised)
        stuck |= (raised == activity) | (r + rise > ceiling) | (saving < 0)
        if stuck.all():
            break
        open_to = np.flatnonzero(~stuck)
        order = open_to[np.argsort(-saving[open_to] / (rise[open_to] + 1e-12), kind="stable")]
        chosen = order[: min(batch, int(np.searchsorted(r + rise[order].cumsum(), ceiling)) or 1)]
        trial = activity.copy()
        trial[chosen] = raised[chosen]
        if problem.keeps_spread(trial) and (found := problem.perron_below(trial, ceiling, vector)):
            activity, (r, vector), batch = trial, found, 2 * len(chosen)
        elif len(chosen) == 1:
            stuck[chosen] = True
        else:
            batch = len(chosen) // 2
    return activity
