"""From a scenario of areas to its standing plan."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from epiplan.model.answer import Answer, Baseline
from epiplan.model.arrays import Floats, ratio
from epiplan.model.plan import Plan
from epiplan.model.scenario import Scenario
from epiplan.planning.advice import advice
from epiplan.planning.answer import answer
from epiplan.planning.baselines import Comparison
from epiplan.planning.cheapest import cheapest
from epiplan.planning.problem import Problem


def make_plan(scenario: Scenario, policies: Sequence[str] = (), *, twins: bool = False) -> Plan:
    """The proven plan, beside the uniform closure and any other `policies`."""
    found = answer(scenario.question, policies, twins=twins, cases=_prevalence(scenario))
    plan = Plan(**{f.name: getattr(found, f.name) for f in fields(Answer)}, scenario=scenario)
    return replace(plan, notes=(*found.notes, *advice(plan), *scenario.notes))


def score(plan: Answer, activity: Floats) -> Baseline:
    """Someone else's activities: the R that they reach, and the least cost of that same R."""
    question, problem = plan.question, Problem.of(plan.question)
    scored = Comparison(question, problem, plan.r_target or np.inf, plan.activity).score(activity)
    best = cheapest(problem, scored.r_after * (1 + 1e-9), question.gap) if scored.r_after else None
    if best is None:
        return scored
    least = problem.total_cost(best.activity)
    return replace(scored, cheapest_cost=min(least, scored.cost) if scored.within_limits else least)


def _prevalence(scenario: Scenario) -> Floats | None:
    """The share of residents now infected in the areas of each lever."""
    if scenario.state is None:
        return None
    reach = scenario.levers.shares.T
    return ratio(reach @ scenario.state.infected.sum(axis=1), reach @ scenario.region.population)
