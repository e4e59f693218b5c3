"""`epiplan.plan_network`: the lockdown, its baselines, and the plans for other caps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np

from epiplan.errors import UnreachableGoalError, listing
from epiplan.model.arrays import PerArea
from epiplan.model.calendar import PERIOD_DAYS, Calendar
from epiplan.model.network.disease import NetworkDisease
from epiplan.model.network.people import Network
from epiplan.model.network.production import Production
from epiplan.model.network.scenario import MAX_INCIDENCE, TAIL_DAYS, WEEKS, NetworkScenario
from epiplan.model.note import Note, warning
from epiplan.model.schedule import Schedule
from epiplan.planning.control.caveats import LOCAL, UNSETTLED
from epiplan.planning.network.lockdown import RELEASED, Lockdown
from epiplan.planning.network.outcome import LockdownOutcome, outcome
from epiplan.planning.network.search import Found, cheapest_lockdown, cheapest_uniform, is_large

_OTHER_CAPS = (0.5, 2, 5, 10)  # times the goal's
_HARDLY_FEWER = 0.9
_NO_UNIFORM = Note(
    "no-uniform",
    "No lockdown that is the same for everyone was found to meet the goal, so none is compared. "
    "Such a lockdown cannot go below the highest floor of limits.min_activity.",
)


def plan_network(
    network: Network | Any,
    max_incidence: float = MAX_INCIDENCE,
    *,
    disease: NetworkDisease | None = None,
    production: Production | None = None,
    weeks: int = WEEKS,
    period_days: int = PERIOD_DAYS,
    by_group: bool = False,
    min_activity: PerArea = 0.0,
    max_change: float | None = None,
    reopening: bool = False,
    other_caps: Sequence[float] = (),
    max_deaths: float | None = None,
    death_cost: float = 0.0,
) -> Lockdown:
    """Plan each person's activity over time on a contact network, by optimal control.

    The plan keeps the most discounted surplus under a cap on incidence. The optimum is local.

    Args:
        network: A `Network`, or a NetworkX graph.
        max_incidence: The most by which anyone's chance of being infected may grow in a day.
        disease: The disease and its first cases.
        production: How work becomes surplus.
        weeks: The planning horizon.
        period_days: The time for which each level holds.
        by_group: If true, each group shares one level.
        min_activity: The floor: one number, or numbers by person or group.
        max_change: The most that a level may move between two periods.
        reopening: If true, the plan starts from full lockdown and never tightens.
        other_caps: Further caps on incidence to plan for, which trace health against wealth.
        max_deaths: The cap on deaths.
        death_cost: The cost of one death, in days of the surplus per person.

    Examples:
        >>> import epiplan as ep
        >>> network = ep.generate_network("star", people=5)
        >>> ep.plan_network(network, max_incidence=0.01, weeks=2, period_days=7).schedule
        Schedule(2 periods, 5 levers)
    """
    scenario = NetworkScenario(
        network if isinstance(network, Network) else Network.from_graph(network),
        max_incidence,
        disease or NetworkDisease(),
        production or Production(),
        Calendar(weeks, period_days),
        by_group,
        min_activity,
        max_change,
        reopening,
        max_deaths,
        death_cost,
    )
    return make_lockdown(scenario, other_caps)


def usual_caps(scenario: NetworkScenario) -> list[float]:
    """Each is one more plan to find, so a large network gets none unless they are asked for."""
    factors = () if is_large(scenario) else _OTHER_CAPS
    return [float(f"{factor * scenario.max_incidence:.6g}") for factor in factors]


def make_lockdown(scenario: NetworkScenario, other_caps: Sequence[float]) -> Lockdown:
    goal = scenario.max_incidence
    cases = [replace(scenario, max_incidence=cap) for cap in sorted({goal, *other_caps})]
    everyone = Schedule.standing(np.ones(len(scenario.network)))
    baselines = {"none": outcome(scenario, everyone)}
    if uniform := cheapest_uniform(scenario):
        baselines = {"uniform": uniform.outcome, **baselines}
    # What holds a tighter cap holds a looser one, so each plan has the one before it to beat.
    plans: dict[float, Found] = {}
    for case in cases:
        tighter = list(plans.values())[-1:]
        if case.max_incidence == goal:
            plans[goal] = cheapest_lockdown(case, [uniform, *tighter])
            continue
        with suppress(UnreachableGoalError):
            plans[case.max_incidence] = cheapest_lockdown(case, tighter, briefly=True)
    best, lacking = plans[goal], [] if uniform else [_NO_UNIFORM]
    return Lockdown(
        **{field.name: getattr(best.outcome, field.name) for field in fields(LockdownOutcome)},
        scenario=scenario,
        schedule=Schedule(scenario.calendar.starts, best.activity),
        baselines=baselines,
        by_cap={cap: one.outcome for cap, one in plans.items()},
        notes=(*_notes(scenario, best, baselines["none"]), *lacking, *scenario.network.notes),
    )


def _notes(scenario: NetworkScenario, best: Found, none: LockdownOutcome) -> list[Note]:
    network, notes = scenario.network, [LOCAL, *[UNSETTLED] * (not best.settled)]
    wanted = scenario.production.best_labour(network)
    if (overpaid := np.flatnonzero(wanted < 1 - 1e-9)).size:
        notes.append(
            warning(
                "wage-exceeds-output",
                f"the wage of {listing(network.ids[k] for k in overpaid)} is more than their last "
                "hour produces, so the model keeps them partly at home even without an epidemic. "
                "Check that wage and productivity are in the same unit.",
            )
        )
    if best.outcome.infections > _HARDLY_FEWER * none.infections and best.outcome.lockdown.any():
        notes.append(
            Note(
                "cap-prevents-few",
                "This cap spreads the infections over time, but prevents few. Only a cap that "
                "keeps most people clear until the horizon does that: try a much lower "
                "goal.max_incidence, or set goal.max_deaths.",
            )
        )
    if held := int((best.outcome.by_person.activity[-1] < RELEASED * wanted).sum()):
        notes.append(
            Note(
                "still-locked-down",
                f"{held:,} of {len(network):,} people are still partly locked down in the last "
                f"period. It is counted until day {scenario.days}, which is {TAIL_DAYS} days past "
                "the horizon, and no longer. Raise schedule.weeks for more.",
            )
        )
    return notes
