"""Recheck a stored plan for areas, whatever its goal, without the solver or the search."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.areas.measures import read_doses
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.model.areas.scenario import Scenario
from epiplan.planning.areas.containment.proof import prove_containment
from epiplan.planning.areas.containment.rule import falling_rule
from epiplan.planning.areas.health.planner import HealthComparison
from epiplan.planning.areas.health.proof import prove_health
from epiplan.planning.problem import Problem
from epiplan.report.sections.overview import tolls_text
from epiplan.workflow.answers import health_summary
from epiplan.workflow.areas.standing import today_summary
from epiplan.workflow.recheck import verify_answer, verify_comparison, verify_cost
from epiplan.workflow.stored import DOSES, Stored


def verify(loaded: LoadedAreas, stored: Stored) -> Sequence[str]:
    """What holds of the stored plan. Raises ProofError at the first claim that doesn't."""
    scenario, settings = loaded.scenario, loaded.settings
    if settings.schedule is not None:
        from epiplan.workflow.areas.schedule import verify_schedule

        return verify_schedule(loaded, stored)
    stored.claims.agree({"as_of": scenario.state and scenario.state.as_of})
    today = {k: v for k, v in today_summary(scenario).items() if k in stored.claims.figures}
    stored.claims.agree(today, 1e-6)
    if scenario.vaccines is None or scenario.vaccines.per_day:
        return _verify_closures(scenario, settings, stored)
    with stored.reading(DOSES):
        doses = read_doses(stored.folder / DOSES, scenario)
    stored.claims.agree({"doses": doses.sum()})
    if scenario.vaccines.is_planned:
        scenario = scenario.with_doses(doses)
    elif not np.allclose(doses, scenario.coverage() * scenario.transmission.people):
        raise stored.fault(DOSES, "its doses are not in the scenario's order. Plan again.")
    line = "The doses keep the stock and the uptake. That no other doses do better is not proven."
    return [line, *_verify_closures(scenario, settings, stored)]


def _verify_closures(scenario: Scenario, settings: AreaSettings, stored: Stored) -> Sequence[str]:
    if scenario.goal.is_on_health:
        return _verify_health(scenario, stored)
    if scenario.goal.confidence is not None:
        from epiplan.workflow.areas.confidence import verify_confidence

        return verify_confidence(scenario, settings.drawn().build(), stored)
    if scenario.goal.falling:
        return _verify_containment(scenario, stored)
    return verify_answer(scenario.question, stored)


def _verify_health(scenario: Scenario, stored: Stored) -> list[str]:
    question, claims, comparison = scenario.question, stored.claims, HealthComparison.of(scenario)
    activity, proof = stored.proven(question, partial(prove_health, comparison.solver.relation))
    absent = dict.fromkeys(("max_infections", "max_deaths", "minimise", "r_lower_bound"))
    claims.agree(absent | health_summary(proof.claim))
    claims.agree({"r_target": question.r_target, "budget": question.budget})
    claims.agree({"r_after": comparison.problem.perron(activity, tolerance=1e-7)[0]}, 2e-6)
    lines = [f"The plan keeps its limits, and {tolls_text(proof.claim)}."]
    if question.r_target is not None:
        lines.append(f"R is at most {question.r_target:.6g}.")
    on_cost = verify_cost(question, claims, activity, proof.cost_at_least)
    if (fewest := proof.claim.at_least) is not None:
        on_cost = f"It keeps to the budget, within which no plan has under {math.floor(fewest):,}."
    local = "Beyond that bound, it is not proven that no other plan does better."
    return [*lines, on_cost, local, *verify_comparison(comparison, stored, rederive=False)]


def _verify_containment(scenario: Scenario, stored: Stored) -> list[str]:
    from epiplan.planning.areas.containment.contain import FallingComparison  # scipy.optimize

    question, rule, claims = scenario.question, falling_rule(scenario), stored.claims
    activity, bound = stored.proven(question, partial(prove_containment, scenario, rule))
    problem = Problem.of(question)
    r = problem.perron(activity, tolerance=1e-7)[0]
    claims.agree({"r_after": r, "r_target": None, "budget": None, "r_lower_bound": None}, 2e-6)
    where = "in total" if scenario.goal.falling == "total" else "in any governed area with cases"
    return [
        f"The plan keeps its limits, and today's infections do not rise {where}.",
        verify_cost(question, claims, activity, bound.cost_at_least),
        *verify_comparison(FallingComparison(question, problem, r, activity, rule=rule), stored),
    ]
