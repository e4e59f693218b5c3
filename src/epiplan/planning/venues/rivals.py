"""Other policies that cost the same, for the hourly engine to judge."""

from dataclasses import replace

import numpy as np

from epiplan.model.arrays import ratio
from epiplan.model.cost import Cost
from epiplan.model.question import Question
from epiplan.model.spectrum import Contacts
from epiplan.model.venues.closures import Places
from epiplan.model.venues.disease import VenueDisease
from epiplan.model.venues.measures import Measure
from epiplan.planning import families
from epiplan.planning.budget import lowest_r
from epiplan.planning.matching import at_cost
from epiplan.planning.problem import Problem
from epiplan.planning.threads import one_blas_thread
from epiplan.planning.venues.planner import VenuePlan


def simple_cuts(plan: VenuePlan, disease: VenueDisease) -> dict[str, Measure]:
    """A uniform cut, and a cut of the venues with the most infections a visit, first.

    Both lose the same value as the plan, and keep the same limits.
    """
    places = replace(plan.places, closures=replace(plan.places.closures, by="venue"))
    problem = _in_value(replace(plan.question, levers=places.levers))
    badness = ratio(disease.infections_by_venue(places.city), places.city.daily_visits)
    cuts = {
        "uniform": families.uniform(problem),
        "riskiest_first": families.worst_first(problem, badness, problem.lower),
    }
    return {
        name: places.measure(problem.cost.output(at_cost(problem, cut, 1 - plan.value_kept)), name)
        for name, cut in cuts.items()
    }


def plan_costing(question: Question, places: Places, share: float) -> Measure:
    """The plan with the lowest R among those that lose at most this share of the value."""
    # Homes add the same to every eigenvalue, and would only blur the search near their own R.
    venues = question.contacts.matrix[:, : len(question.levers.fixed)]
    problem = _in_value(replace(question, contacts=Contacts(venues, question.contacts.guess)))
    budget = float(np.clip(share, problem.total_cost(problem.upper), 1.0))
    with one_blas_thread():
        _, solution = lowest_r(problem, budget, max(budget / 25, 1e-9))
    return places.measure(problem.cost.output(solution.activity), "plan")


def _in_value(question: Question) -> Problem:
    """The problem with cost as value lost, which is what a measure's cost is."""
    return Problem.of(
        replace(question, cost=Cost()) if question.cost.curve == "inverse" else question
    )
