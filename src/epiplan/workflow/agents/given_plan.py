"""Follow a plan.csv or a schedule.csv."""

from dataclasses import replace
from pathlib import Path

from epiplan.inputs.reading import Reading
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.agents.policy import Policy
from epiplan.planning.agents.question import closed_shares, closure_levers
from epiplan.simulation.agents.population import population_of
from epiplan.workflow.given_plan import load_shares


def under_plan(outbreak: Outbreak, file: Path) -> tuple[Outbreak, Reading]:
    """A standing plan starts and ends with the first policy. A schedule keeps its own days."""
    levers = closure_levers(population_of(outbreak.town, outbreak.seed))
    schedule, reading = load_shares(file, levers)
    closures = [closed_shares(levers, activity) for activity in schedule.activity]
    if len(closures) == 1:
        return outbreak.closing(closures[0]), reading
    starts = [int(day) for day in schedule.days]
    steps = [
        Policy(close=close, start_day=start, end_day=end)
        for close, start, end in zip(closures, starts, [*starts[1:], None], strict=True)
    ]
    return replace(outbreak, policies=(*steps, *outbreak.policies)), reading
