"""The main verbs of the Python interface."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, get_args, get_type_hints

from epiplan.errors import InputError
from epiplan.model.areas.ages import Ages
from epiplan.model.areas.defaults import with_defaults
from epiplan.model.areas.in_force import InForce
from epiplan.model.areas.limits import Limits
from epiplan.model.areas.measures import AreaMeasure
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.region import Region
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.schools import Schools
from epiplan.model.areas.sectors import Sectors
from epiplan.model.areas.state import State
from epiplan.model.areas.vaccines import Vaccines
from epiplan.model.arrays import PerArea, per_area
from epiplan.model.cost import Cost
from epiplan.model.disease import Disease
from epiplan.model.goal import Goal
from epiplan.planning.areas.planner import make_plan, with_yours
from epiplan.planning.baselines import POLICIES
from epiplan.simulation.areas import simulate as areas
from epiplan.simulation.areas.epidemic import DAYS, INITIAL_SHARE
from epiplan.simulation.trajectory import Trajectory
from epiplan.studies import frontier as frontiers
from epiplan.studies.uncertainty.parameters import Uncertainty
from epiplan.workflow.loaded import LoadedScenario, or_loaded


@or_loaded
@with_defaults("plan")
def plan(
    region: Region | Scenario | LoadedScenario,
    disease: Disease | None = None,
    goal: Goal | None = None,
    cost: Cost | Literal["linear", "inverse"] | None = None,
    *,
    limits: Limits | None = None,
    state: State | None = None,
    sectors: Sectors | None = None,
    gap: float | None = None,
    baselines: Sequence[str] | Literal["all"] = (),
    compare: Plan | PerArea | Path | str | None = None,
    uncertainty: Uncertainty | None = None,
    in_force: InForce | PerArea | None = None,
    ages: Ages | None = None,
    schools: Schools | None = None,
    also: Sequence[Scenario] | None = None,
    measures: Sequence[AreaMeasure] | None = None,
    vaccines: Vaccines | None = None,
) -> Plan | Any:
    """Find the cheapest closure plan that meets the goal, and prove it.

    Each argument after the first replaces that part of a scenario of areas. A scenario of venues,
    agents or a network takes none of them: set its keys in `epiplan.load`.

    Args:
        region: A `Region`, a `Scenario`, or any scenario from `epiplan.load`.
        disease: The stages and the strength of the disease. By default, the preset "covid-2020".
        goal: What the plan must achieve. By default, R ≤ 0.9.
        cost: How the cost grows with the depth of a closure. By default it is linear.
        limits: The constraints that the plan must keep.
        state: Who is infected and who is immune today.
        sectors: Jobs by sector, so that each sector gets its own level.
        gap: The duality gap: how far above the cheapest the plan may cost, as a share of all value.
        baselines: Policies to score beside the uniform closure: "none", "random",
            "bounded_decline", "two_level" and "highest_cases", or "all".
        compare: Your own plan, as activities, a table or a file. It is scored as
            `plan.baselines["yours"]`.
        uncertainty: What a goal's `confidence` draws from.
        in_force: The activity that holds today. It is scored as `plan.baselines["in_force"]`.
        ages: The age structure and the contact matrices.
        schools: Schools as levers of their own, or held at a level.
        also: Other scenarios in which the same plan must meet the goal too.
        measures: Other interventions than closing, such as `Reduce` and `Isolate`.
        vaccines: Doses to share out together with the closures.

    Returns:
        A `Plan` for areas, a `VenuePlan` for venues, an `AgentPlan` for agents, and a `Lockdown`,
        which is a local optimum, for a network.

    Raises:
        UnreachableGoalError: If no plan within the limits meets the goal.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> disease = ep.Disease.preset("covid-2020", r0=2.4, home_share=0.1)
        >>> plan = ep.plan(region, disease, ep.Goal(r=0.9), limits=ep.Limits(min_activity=0.2))
        >>> plan.activity.round(2).tolist(), round(plan.value_kept, 2)
        ([0.35, 0.2], 0.33)
    """
    assert not isinstance(region, LoadedScenario)  # `or_loaded` has taken those
    curve = Cost(cost) if isinstance(cost, str) else cost
    if in_force is not None and not isinstance(in_force, InForce):
        places = region.region if isinstance(region, Scenario) else region
        in_force = InForce.from_arrays(places, in_force)
    parts: dict[str, Any]
    parts = {"disease": disease, "goal": goal, "cost": curve, "limits": limits, "state": state}
    parts |= {"sectors": sectors, "in_force": in_force, "ages": ages, "schools": schools}
    parts |= {"gap": gap, "also": also, "measures": measures, "vaccines": vaccines}
    scenario = _scenario(region, parts)
    if (confidence := scenario.goal.confidence) is not None:
        from epiplan.studies.uncertainty.confidence import with_confidence

        scenario = with_confidence(scenario, uncertainty or Uncertainty(), confidence).scenario
    named = [baselines] if isinstance(baselines, str) else list(baselines)
    found = make_plan(scenario, POLICIES if named == ["all"] else named, both_ways=bool(named))
    if compare is None:
        return found
    from epiplan.inputs.plan_file import read_plan

    compare = compare.to_frame() if isinstance(compare, Plan) else compare
    if isinstance(compare, Path | str) or hasattr(compare, "columns"):
        source = Path(compare) if isinstance(compare, str) else compare
        return with_yours(found, read_plan(source, scenario.levers))
    return with_yours(found, per_area(compare, scenario.levers.ids, "compare"))


@or_loaded
@with_defaults("simulate")
def simulate(
    subject: Plan | areas.Scheduled | Scenario | LoadedScenario | Region,
    plan: Any = None,
    *,
    disease: Disease | None = None,
    state: State | None = None,
    days: int = DAYS,
    initial_share: float = INITIAL_SHARE,
    initial_infected: PerArea | None = None,
    birth_rate: float = 0.0,
    stage_activity: Mapping[str, float] | None = None,
) -> Trajectory:
    """Run the epidemic under a plan, a schedule or no closure, and return its trajectory.

    A scenario of venues, agents or a network takes only `plan` and `days`. Set its other keys in
    `epiplan.load`.

    Args:
        subject: Any scenario from `epiplan.load`, or a `Scenario`, which runs under its own
            measures; a `Region`, with a `disease`; or a plan or planned schedule for areas, which
            runs in its own scenario.
        plan: The policy to follow: a result of `epiplan.plan`, or a table like its `to_frame()`.
            Areas also take a baseline, a schedule, one level for all levers, or a level for each
            (by id, or in order). The other models also take the path of a plan file.
        disease: The disease, in place of the scenario's.
        state: Who is infected on day 0, in place of the scenario's.
        days: The length of the run. A loaded scenario brings its own.
        initial_share: Without a state, the share of every area that is infected on day 0.
        initial_infected: The people infected on day 0 by area, in place of that share.
        birth_rate: The births, and as many deaths, per person and day.
        stage_activity: By stage, a factor on the time that its people spend away from home.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> plan = ep.plan(region)
        >>> closed, normal = ep.simulate(plan), ep.simulate(plan.scenario)
        >>> closed.infections < normal.infections / 100
        True
    """
    return areas.simulate(**locals())


def frontier(
    subject: Scenario | LoadedScenario | Plan, targets: int | Iterable[float] = frontiers.POINTS
) -> frontiers.Frontier:
    """Trace the least cost of each reproduction number: the efficient frontier.

    Args:
        subject: A scenario or a plan. One of a contact network has no target R, and so no frontier.
        targets: The targets for R, or about how many round ones to choose.

    Examples:
        >>> import epiplan as ep
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> found = ep.frontier(ep.plan(region), targets=[0.8, 1.0, 1.2])
        >>> found.to_frame()["value_kept"].round(2).tolist()
        [0.38, 0.47, 0.57]
    """
    return frontiers.frontier(subject.question, targets)


def _scenario(subject: Region | Scenario, parts: Mapping[str, Any]) -> Scenario:
    given = {name: part for name, part in parts.items() if part is not None}
    for name, hint in get_type_hints(Scenario).items():
        kind = (get_args(hint) or (hint,))[0]
        is_plain = name in ("gap", "also", "measures")
        if name in given and not is_plain and not isinstance(given[name], kind):
            raise InputError(f"{name} is {given[name]!r}. Give an epiplan.{kind.__name__}.")
    if isinstance(subject, Scenario):
        return replace(subject, **given) if given else subject
    if not isinstance(subject, Region):
        raise InputError(
            "Give a Region from `epiplan.Region.from_arrays`, or a Scenario from `epiplan.load`."
        )
    return Scenario(subject, **{"disease": Disease.preset("covid-2020"), **given})
