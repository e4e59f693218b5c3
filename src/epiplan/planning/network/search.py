"""The cheapest lockdown that the control core finds, and the cheapest one common to everyone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from epiplan.errors import UnreachableGoalError
from epiplan.model.arrays import Floats, Ints
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.schedule import Schedule
from epiplan.planning.control.lagrangian import Effort
from epiplan.planning.control.solve import Optimum, solve
from epiplan.planning.network.outcome import LockdownOutcome, outcome
from epiplan.planning.network.programme import NetworkProgramme

# Work is counted in (people + links) × periods.
_WORK_FOR_STARTS = 6_000
_LARGE_WORK = 300_000
_HUGE_WORK = 4_000_000  # converging would take from ten minutes to hours
_MOST_STARTS = 6
# A cap binds at many nodes together, and a long memory of that saves a third of the steps.
_FULL = Effort(rounds=64, steps=25, memory=40, rescale_from=20)
# The plans for other caps are points on a chart, so they settle sooner.
_BRIEF = replace(_FULL, slack=2e-3, gain=1e-3)


Found = Optimum[LockdownOutcome]


def cheapest_uniform(scenario: NetworkScenario) -> Found | None:
    """None if the highest of the floors is too high for everyone to share."""
    together = np.zeros(len(scenario.network), dtype=np.intp)
    start = np.full((len(scenario.calendar.starts), 1), 0.5)
    return _search(scenario, together, [start], "Finding the best lockdown for everyone alike")


def cheapest_lockdown(
    scenario: NetworkScenario, known: Sequence[Found | None], briefly: bool = False
) -> Found:
    """Never dearer than those `known` to hold the cap, the first of which is the start."""
    shape = (len(scenario.calendar.starts), len(scenario.ids))
    others = [replace(one, activity=np.broadcast_to(one.activity, shape)) for one in known if one]
    # Where people are alike, so is the gradient; yet locking down every other one often pays.
    rng, count = (
        np.random.default_rng(0),
        min(1 + _WORK_FOR_STARTS // _work(scenario), 1 if briefly else _MOST_STARTS),
    )
    first = others[0].activity if others else np.full(shape, 0.5)
    starts = [first + rng.uniform(-1, 1, shape[1]) * (0.3 if k else 0.01) for k in range(count)]
    found = _search(
        scenario,
        scenario.lever_of,
        starts,
        "Finding the cheapest lockdown",
        _BRIEF if briefly else _FULL,
    )
    if found is None and not others:
        raise _unreachable(scenario)
    return min(
        [*([found] if found else []), *others],
        key=lambda one: (
            one.outcome.surplus_lost + scenario.price_of_death * one.outcome.deaths_in_all
        ),
    )


def is_large(scenario: NetworkScenario) -> bool:
    return _work(scenario) > _LARGE_WORK


def _work(scenario: NetworkScenario) -> int:
    network = scenario.network
    return (len(network) + int(network.links.nnz) // 2) * len(scenario.calendar.starts)


def _search(
    scenario: NetworkScenario,
    lever_of: Ints,
    starts: Sequence[Floats],
    title: str,
    effort: Effort = _FULL,
) -> Found | None:
    if is_large(scenario) and lever_of.any():
        # The last few of a million constraints are slow to settle, and `trimmed` mends them.
        effort = replace(effort, stragglers=2e-4, rescale_from=np.inf)
    if _work(scenario) > _HUGE_WORK:
        effort = replace(effort, rounds=8, memory=Effort.memory)
    programme = NetworkProgramme(scenario, lever_of, long_steps=True)
    finer = partial(NetworkProgramme, scenario, lever_of) if programme.steps_a_day < 1 else None
    return solve(programme, [start.ravel() for start in starts], effort, title, finer)


def _unreachable(scenario: NetworkScenario) -> UnreachableGoalError:
    floors = scenario.floors(scenario.lever_of)[scenario.lever_of]
    strictest = outcome(scenario, Schedule.standing(floors))
    lowest, deaths = strictest.max_incidence, strictest.deaths_in_all
    if scenario.max_deaths is not None and deaths > 0.999 * scenario.max_deaths:
        return UnreachableGoalError(
            f"A cap of {scenario.max_deaths:g} deaths cannot be held: with everyone at their floor "
            f"{deaths:.4g} die. Set goal.max_deaths above that, or lower limits.min_activity.",
            lowest=deaths,
        )
    return UnreachableGoalError(
        f"No lockdown was found that holds max_incidence = {scenario.max_incidence:g}: with "
        f"everyone at their floor, infection still grows by {lowest:.4g} a day for someone. Ask "
        "for that or more, or lower limits.min_activity.",
        lowest=lowest,
    )
