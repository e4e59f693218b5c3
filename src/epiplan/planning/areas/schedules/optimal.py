"""The schedule of least total cost, searched for from the rolling plan."""

import numpy as np

from epiplan.errors import UnreachableGoalError
from epiplan.model.areas.schedule_constraints import ScheduleConstraints
from epiplan.model.arrays import Floats
from epiplan.model.note import Note
from epiplan.model.schedule import Schedule
from epiplan.planning.areas.schedules.outcome import ScheduleOutcome, outcome
from epiplan.planning.areas.schedules.programme import AreaProgramme
from epiplan.planning.areas.schedules.rolling import at_floors, rolling
from epiplan.planning.control.caveats import LOCAL, UNSETTLED
from epiplan.planning.control.lagrangian import Effort
from epiplan.planning.control.solve import solve
from epiplan.simulation.areas.epidemic import Epidemic

# Work is counted in flows × weeks: what one sweep of the equations costs.
_WORK_FOR_STARTS = 60_000
_EFFORTS = (
    (1_000_000, Effort()),
    (10_000_000, Effort(gain=5e-4)),  # the rounds after that gained under 1% in all
    (np.inf, Effort(rounds=4, steps=25)),  # converging would take from ten minutes to hours
)
_SHUT_DAYS, _OPEN_DAYS = 42, 35
_CYCLES = (1, 2, 3, 1.5, 4, 2.5)


def optimal(
    epidemic: Epidemic, terms: ScheduleConstraints
) -> tuple[ScheduleOutcome, dict[str, ScheduleOutcome], tuple[Note, ...]]:
    """The schedule, its baselines, and notes. It never costs more than a baseline."""
    baselines, obstacle = {}, None
    try:
        baselines["rolling"] = rolling(epidemic, terms)[0]
        first = baselines["rolling"].schedule.activity
    except UnreachableGoalError as error:  # immunity may yet bring the goal within reach
        first, obstacle = at_floors(epidemic, terms).activity, error
    work = _work(epidemic, terms)
    # Suppressing the epidemic and letting it run under the cap are separate local optima.
    if constant := _search(epidemic, terms, [first[0], np.ones_like(first[0])], constant=True)[0]:
        baselines["constant"] = constant
    standing = constant.schedule.activity[0] if constant else first[0]
    starts = [
        first,
        standing,
        _closing_late(first, terms),
        *(_in_cycles(first, cycles) for cycles in _CYCLES),
    ]
    best, settled = _search(epidemic, terms, starts[: 1 + _WORK_FOR_STARTS // work])
    if constant and (best is None or constant.cost < best.cost):
        best, settled = _search(epidemic, terms, [standing])
    if best and len(first) > 2 and work < _WORK_FOR_STARTS:
        again = _search(epidemic, terms, [_smoothed(best.schedule.activity)])
        if again[0] and again[0].cost < best.cost:
            best, settled = again
    for baseline in baselines.values():
        if best is None or baseline.cost < best.cost:
            days = terms.calendar.starts
            best = outcome(epidemic, terms, Schedule(days, [baseline.schedule.on(d) for d in days]))
    if best is None:
        raise UnreachableGoalError(
            "No schedule was found that holds the cap and meets the goal by its last period. "
            f"{obstacle}",
            obstacle.lowest if obstacle else None,
        )
    return best, baselines, (LOCAL,) if settled else (LOCAL, UNSETTLED)


def _work(epidemic: Epidemic, terms: ScheduleConstraints) -> int:
    flows = int(epidemic.scenario.region.trips.nnz) + 100
    return flows * terms.calendar.weeks * len(epidemic.start.bands)


def _in_cycles(activity: Floats, cycles: float) -> Floats:
    """Opening and closing in turn can beat a steady course, but no gradient leads there."""
    swing = 0.5 * np.cos(np.linspace(0, 2 * np.pi * cycles, len(activity), endpoint=False))
    return np.vstack([activity[:-1] + swing[:-1, None], activity[-1]])


def _closing_late(activity: Floats, terms: ScheduleConstraints) -> Floats:
    """Running infections down, and reopening before the horizon, is often the cheapest course."""
    left = terms.calendar.days - np.array(terms.calendar.starts[:-1])[:, None]
    ending = np.where(left > _OPEN_DAYS, 0.0, 1.0)
    return np.vstack(
        [np.where(left > _OPEN_DAYS + _SHUT_DAYS, activity[:-1], ending), activity[-1]]
    )


def _smoothed(activity: Floats) -> Floats:
    """A week shut and the next made up for is a local optimum, and often not the best one."""
    inner = (activity[:-2] + 2 * activity[1:-1] + activity[2:]) / 4
    return np.vstack([activity[0], inner, activity[-1]])


def _search(
    epidemic: Epidemic,
    terms: ScheduleConstraints,
    starts: list[Floats],
    constant: bool = False,
) -> tuple[ScheduleOutcome | None, bool]:
    work = _work(epidemic, terms)
    effort = next(one for most, one in _EFFORTS if work < most)
    # The caps count a whole region in logarithms, so even a large correction of them holds.
    programme = AreaProgramme(
        epidemic, terms, constant=constant, long_steps=work >= _WORK_FOR_STARTS
    )
    title = "Finding the best constant plan" if constant else "Finding the cheapest schedule"
    points = [programme.start(start) for start in starts]
    found = solve(programme, points, effort, title)
    return (None, True) if found is None else (found.outcome, found.settled)
