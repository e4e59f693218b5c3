"""`epiplan.simulate`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from epiplan.errors import InputError
from epiplan.model.answer import Answer, Baseline
from epiplan.model.areas.defaults import with_defaults
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.region import Region
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.state import State
from epiplan.model.arrays import Floats, PerArea, labels_of, per_area, require_distinct
from epiplan.model.disease import Disease
from epiplan.model.levers import MOST_ACTIVITY, Levers
from epiplan.model.schedule import Schedule
from epiplan.simulation.areas.epidemic import DAYS, INITIAL_SHARE, Epidemic
from epiplan.simulation.areas.runs import run
from epiplan.simulation.trajectory import Trajectory


@runtime_checkable
class Scheduled(Protocol):
    """A schedule that was planned for a scenario."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def schedule(self) -> Schedule: ...


@with_defaults("simulate")
def simulate(
    subject: Plan | Scheduled | Scenario | Region,
    plan: Answer | Baseline | Scheduled | Schedule | PerArea | None = None,
    *,
    disease: Disease | None = None,
    state: State | None = None,
    days: int = DAYS,
    initial_share: float = INITIAL_SHARE,
    initial_infected: PerArea | None = None,
    birth_rate: float = 0.0,
    stage_activity: Mapping[str, float] | None = None,
) -> Trajectory:
    """Run the epidemic for `days`.

    A plan or a planned schedule runs in its own scenario. A scenario, or a region with a
    `disease`, runs with everything open. `plan` gives another policy to follow: a plan, a
    baseline, a schedule, one level for all levers, or a level for each (by id, or in order).
    `disease` and `state` replace the scenario's.

    Without a state the epidemic starts from `initial_infected` people by area, or else from
    `initial_share` of every area. `birth_rate` is births and deaths per person and day, and
    `stage_activity` scales the time that people in a stage spend away from home.
    """
    scenario = _scenario(subject, disease, state)
    if plan is None and isinstance(subject, Plan | Scheduled):
        plan = subject
    epidemic = Epidemic(scenario, initial_share, initial_infected, birth_rate, stage_activity or {})
    followed = None if plan is None else _schedule(plan, scenario)
    if followed and (most := followed.activity.max()) > max(
        MOST_ACTIVITY, scenario.levers.upper.max()
    ):
        raise InputError(
            f"The plan has an activity of {most:.3g}. Give shares of normal life, such as 0.6 for "
            "60%, or raise limits.max_activity if it is meant."
        )
    return run(epidemic, [followed], days)[0]


def _scenario(subject: object, disease: Disease | None, state: State | None) -> Scenario:
    if isinstance(subject, Region):
        if disease is None:
            raise InputError("A region needs a disease, such as Disease.preset('covid-2020').")
        return Scenario(subject, disease, state=state)
    scenario = subject.scenario if isinstance(subject, Plan | Scheduled) else subject
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"Cannot simulate a {type(subject).__name__} by itself. Give a plan, a scenario or a "
            "region first, as in simulate(scenario, schedule)."
        )
    if disease is None and state is None:
        return scenario
    return replace(scenario, disease=disease or scenario.disease, state=state or scenario.state)


def _schedule(
    plan: Answer | Baseline | Scheduled | Schedule | PerArea, scenario: Scenario
) -> Schedule:
    levers = scenario.levers
    if isinstance(plan, Plan | Scheduled):
        theirs = plan.scenario.levers
        if (theirs.ids, theirs.kinds) != (levers.ids, levers.kinds):
            raise InputError(
                "The plan was made for other levers. Simulate it in its own scenario, as in "
                "simulate(plan), and pass another disease or state if need be."
            )
    if isinstance(plan, Scheduled):
        return plan.schedule
    if isinstance(plan, Schedule):
        return plan
    if isinstance(plan, Answer | Baseline):
        return Schedule.standing(plan.activity)
    if hasattr(plan, "columns"):
        return Schedule.standing(_from_table(plan, levers))
    if levers.kinds and labels_of(plan):
        raise InputError(
            "With sectors or schools, give the activities in the order of the plan's rows."
        )
    return Schedule.standing(per_area(plan, levers.ids, "The plan's activity", default=1.0))


def _from_table(table: Any, levers: Levers) -> Floats:
    """A table like `Plan.to_frame()`, in any order of rows."""
    keys = ["id", *levers.kinds]
    if not {*keys, "activity"} <= set(table.columns):
        raise InputError(f"The plan's table needs the columns {', '.join(keys)} and activity.")
    rows = [" ".join(map(str, row)) for row in table[keys].itertuples(index=False)]
    own = [" ".join(key) for key in zip(levers.ids, *levers.kinds.values(), strict=True)]
    require_distinct(rows, "The plan's table")
    return per_area(dict(zip(rows, table["activity"], strict=True)), own, "The plan's activity")
