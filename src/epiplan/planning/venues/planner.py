"""From a city to its standing plan."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.answer import Answer, Certificate, HealthClaim
from epiplan.model.areas.scenario import DEFAULT_R
from epiplan.model.arrays import Floats, per_area, read_only, require_number
from epiplan.model.cost import Cost
from epiplan.model.goal import Goal
from epiplan.model.question import DEFAULT_GAP, Question
from epiplan.model.venues.city import City
from epiplan.model.venues.closures import Closures, Places
from epiplan.model.venues.disease import DAYS, VenueDisease
from epiplan.model.venues.measures import Measure
from epiplan.planning import families
from epiplan.planning.answer import answer
from epiplan.planning.baselines import Comparison
from epiplan.planning.matching import at_cost
from epiplan.planning.problem import Problem
from epiplan.planning.solver.budget import require_affordable
from epiplan.planning.threads import one_blas_thread
from epiplan.planning.venues.contacts import venue_contacts
from epiplan.planning.venues.daily import DailyModel
from epiplan.planning.venues.fewest import fewest_infections


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VenuePlan(Answer):
    """A plan for venues: an `Answer` whose `activity` is the share of visits kept.

    Its `measure` is the plan as `epiplan.simulate_venues` takes it.

    Attributes:
        places: The city, what may close in it, and what each visit is worth.

    Examples:
        >>> import epiplan as ep
        >>> city = ep.City.from_arrays(
        ...     population=[900, 600], visitors=[[300, 50], [100, 200]], industry=["722", "445"]
        ... )
        >>> disease = ep.VenueDisease(initial_share=0.01).with_r0(city, 2.4)
        >>> ep.plan_venues(city, disease).activity.round(2).tolist()
        [0.24, 0.67]
    """

    places: Places

    @classmethod
    def of(cls, found: Answer, places: Places) -> "VenuePlan":
        return cls(
            **{field.name: getattr(found, field.name) for field in fields(Answer)}, places=places
        )

    @property
    def measure(self) -> Measure:
        """The plan as `simulate_venues` takes it."""
        return self.places.measure(self.activity, "plan")


def venue_question(
    places: Places, disease: VenueDisease, goal: Goal, cost: Cost, gap: float = DEFAULT_GAP
) -> Question:
    require_number(gap, "goal.gap", high=1.0, above=True)
    if cost.change:
        raise InputError("cost.change is for areas, which have [in_force]. Remove it.")
    if goal.falling is not None:
        raise InputError("goal.falling is for areas. For venues give r, halving_days or budget.")
    for name in goal.caps:
        raise InputError(f'goal.max_{name} is for areas. Give a budget, with minimise = "{name}".')
    if places.closures.thinning:
        if cost.curve == "inverse":
            raise InputError("closures.thinning needs the linear cost. Remove it, or cost.curve.")
        cost = Cost("root")
    target = goal.r_target(disease.stages)
    at_home = disease.home_r * float(1 - places.city.immune[places.city.population > 0].min())
    if target is not None and at_home > target:
        raise UnreachableGoalError(
            f"R = {target:.6g} cannot be reached: with every venue shut, homes alone give R = "
            f"{at_home:.6g}. Ask for a higher R, or check disease.home_share or beta_base.",
            lowest=at_home,
        )
    contacts, thinned = venue_contacts(places, disease), places.closures.thinning
    return Question(contacts, places.levers, cost, target, goal.budget, gap, thinned)


def plan_venues(
    city: City,
    disease: VenueDisease,
    goal: Goal | None = None,
    closures: Closures | None = None,
    *,
    value_per_visit: ArrayLike | None = None,
    days: int = DAYS,
    gap: float = DEFAULT_GAP,
    cost: Cost | Literal["linear", "inverse"] = "linear",
) -> VenuePlan:
    """Plan the cheapest closure of venues that meets the goal.

    A plan for R is proven. One that minimises infections is a local optimum.

    Args:
        city: The venues and their visitors.
        disease: The hourly model of the disease.
        goal: What the plan must achieve. By default, R ≤ 0.9.
        closures: What may close, and how. By default each venue gets its own level.
        value_per_visit: What a visit to each venue is worth. By default all visits count alike.
        days: The days over which value is counted.
        gap: The duality gap at which the solver may stop, as a share of the total value.
        cost: How the cost grows with the depth of a closure.

    Examples:
        >>> import epiplan as ep
        >>> city = ep.City.from_arrays(
        ...     population=[900, 600], visitors=[[300, 50], [100, 200]], industry=["722", "445"]
        ... )
        >>> disease = ep.VenueDisease(initial_share=0.01).with_r0(city, 2.4)
        >>> round(ep.plan_venues(city, disease, ep.Goal(r=0.9)).r_after, 2)
        0.9
    """
    worth = np.ones(len(city.venue_ids)) if value_per_visit is None else value_per_visit
    unit = "visits" if value_per_visit is None else "value"
    values = per_area(worth, city.venue_ids, "value_per_visit")
    places = Places(city, closures or Closures(), values, days, unit)
    goal, curve = goal or Goal(r=DEFAULT_R), Cost(cost) if isinstance(cost, str) else cost
    return make_venue_plan(places, disease, goal, venue_question(places, disease, goal, curve, gap))


def make_venue_plan(
    places: Places, disease: VenueDisease, goal: Goal, question: Question, seed: int = 0
) -> VenuePlan:
    """`seed` is that of the runs that give the state on a later first day."""
    if question.budget is None or not goal.is_on_health:
        return VenuePlan.of(answer(question), places)
    problem, days = Problem.of(question), range(places.first_day, places.days)
    require_affordable(problem, question.budget)
    with one_blas_thread():
        plan = fewest(places, disease, problem, question.budget, days, seed)
        r = problem.perron(plan, tolerance=1e-7)[0]
        baselines = Comparison(question, problem, r, plan).baselines(["uniform"], False)
    return VenuePlan(
        question=question,
        activity=read_only(problem.costs.activity(plan)),
        price=np.full(len(plan), np.nan),
        r_before=problem.r_before,
        r_target=None,
        r_after=r,
        cost_lower_bound=problem.total_cost(problem.upper),
        certificate=Certificate("none", {}),
        baselines=baselines,
        notes=(),
        health=HealthClaim({}, {}, goal.minimise),
        places=places,
    )


def fewest(
    places: Places,
    disease: VenueDisease,
    problem: Problem,
    budget: float,
    days: Collection[int],
    seed: int = 0,
) -> Floats:
    """The plan with the fewest infections, and so deaths, when it holds on these days."""
    cuts = families.uniform(problem), riskiest_first(places, disease, problem)
    simpler = [at_cost(problem, cut, budget) for cut in cuts]
    return fewest_infections(problem, DailyModel(places, disease, days, seed), budget, simpler)


def riskiest_first(places: Places, disease: VenueDisease, problem: Problem) -> families.Family:
    """Shut the levers in the order of their infections for each unit of value."""
    infections = (disease.risk(places.city) * places.pairs)[places.cells]
    badness = (places.levers.shares.T @ infections) / np.maximum(problem.value, 1e-30)
    return families.worst_first(problem, badness, problem.lower)
