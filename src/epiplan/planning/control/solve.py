"""From a programme on a grid to a schedule that an independent integrator accepts.

The grid's constraints differ a little from the true ones. So the search is told the difference
and goes on, aiming just inside. What excess is left then is removed by closing a little more.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.planning.control.lagrangian import Effort, Programme, Search
from epiplan.planning.threads import one_blas_thread
from epiplan.progress import progress

_ROUGH = 10  # the first search ends this many times sooner, as its constraints are not yet exact
# Each pass's share of the rounds, and how far inside the cap it aims, in slacks.
_PASSES = ((0.5, 1.5), (0.5, 1.5), (0.15, 5.0), (0.15, 20.0))
_MOST_CORRECTION = 0.2  # a larger one may not hold where the search then moves
_RETREATS = np.geomspace(1e-4, 1, 14)

Outcome_co = TypeVar("Outcome_co", covariant=True)


class ControlProblem(Programme, Protocol[Outcome_co]):
    def activity(self, point: Floats) -> Floats:
        """Periods × levers, within every limit on the levers themselves."""

    def true_excess(self, point: Floats) -> Floats:
        """The first constraints, those on the epidemic, as the other integrator has them."""

    def retreat(self, activity: Floats, share: float) -> tuple[Floats, Outcome_co] | None:
        """The schedule made safer by `share` of what is possible, and its recheck if it passes."""


@dataclass(frozen=True, eq=False)
class Optimum(Generic[Outcome_co]):
    activity: Floats  # periods × levers
    outcome: Outcome_co
    settled: bool  # False if the effort ran out first


def solve(
    problem: ControlProblem[Outcome_co],
    starts: Sequence[Floats],
    effort: Effort,
    title: str,
    finer: Callable[[], ControlProblem[Outcome_co]] | None = None,
) -> Optimum[Outcome_co] | None:
    """A local optimum, or None if no schedule was found that passes the recheck.

    Each start gets a rough search, and the most promising one is carried to the end. If the grid
    proves too coarse for it, the search begins again on the `finer` one.
    """
    rough = replace(effort, slack=_ROUGH * effort.slack, gain=_ROUGH * effort.gain)
    with one_blas_thread(), progress(title, len(starts) + len(_PASSES)) as advance:
        tried = (Search(problem, start, effort.memory).run(rough, advance) for start in starts)
        search = min(tried, key=lambda one: one.promise)
        true = problem.true_excess(search.point)
        seen = problem.evaluate(search.point)[1][: len(true)].max(initial=0.0)
        is_coarse = finer is not None and true.max(initial=0.0) > seen + _MOST_CORRECTION
        safe = None if is_coarse else _refined(problem, search, true, effort, advance)
    if finer and safe is None:
        return solve(finer(), starts, effort, title)
    return None if safe is None else Optimum(*safe, search.settled)


def _refined(
    problem: ControlProblem[Outcome_co],
    search: Search,
    true: Floats,
    effort: Effort,
    advance: Callable[[float], None],
) -> tuple[Floats, Outcome_co] | None:
    """The later passes run only while the recheck fails, and each aims further inside the cap."""
    for done, (share, margin) in enumerate(_PASSES):
        search.correct(
            (problem.true_excess(search.point) if done else true) + margin * effort.slack
        )
        search.run(replace(effort, rounds=math.ceil(share * effort.rounds)), advance)
        activity = problem.activity(search.point)
        if (done or search.settled) and (safe := problem.retreat(activity, 0.0)) is not None:
            return safe
    retreats = (problem.retreat(activity, share) for share in _RETREATS)
    return next((safe for safe in retreats if safe is not None), None)
