"""Recheck a stored standing plan against its question, for any engine, without the solver."""

import math

from epiplan.model.arrays import Floats
from epiplan.model.question import Question
from epiplan.planning.baselines import Comparison
from epiplan.planning.problem import Problem
from epiplan.planning.proof import Proof, prove
from epiplan.workflow.claims import Claims
from epiplan.workflow.stored import Stored

_EIGENVALUE = 2e-6  # how well two computations of R agree
_PROVEN_BOUND = 2.1e-4  # how far above R a large plan's r_after may be
_NO_HEALTH = dict.fromkeys(("max_infections", "max_deaths", "infections_at_most", "deaths_at_most"))
_NO_MARGIN = dict.fromkeys(("confidence", "confidence_draws", "r_goal"))


def verify_answer(question: Question, stored: Stored, has_margin: bool = False) -> list[str]:
    """What holds of the stored answer. Raises ProofError at the first claim that doesn't."""
    claims, budget, problem = stored.claims, question.budget, Problem.of(question)
    target = claims.number("r_target") if question.r_target is None else question.r_target
    activity, proof = stored.proven(question, lambda x, given: prove(question, x, target, given))
    claims.agree({"r_target": target, "budget": budget, **_NO_HEALTH})
    lines = [
        f"The plan keeps its limits, and R is at most {target:.6g}.",
        verify_cost(question, claims, activity, proof.cost_at_least),
    ]
    _verify_r(problem, claims, activity, proof)
    if budget is None:
        claims.agree({"r_lower_bound": None})
    else:
        claims.between("cost", -math.inf, budget)
        least = proof.r_at_least(target, budget)
        claims.between("r_lower_bound", -math.inf, least)
        lines.append(f"It keeps to the budget, within which no plan has an R below {least:.6g}.")
    comparison = Comparison(question, problem, target, activity)
    return [*lines, *verify_comparison(comparison, stored, has_margin)]


def verify_cost(question: Question, claims: Claims, activity: Floats, bound: float) -> str:
    """Check the summary's figures on cost against the activities and a proven bound."""
    cost, levers = question.total_cost(activity), question.levers
    claims.between("cost", cost, cost)
    claims.between("cost_lower_bound", -math.inf, min(bound, cost))
    claims.agree({"gap": cost - claims.number("cost_lower_bound")})
    claims.agree({"value_kept": question.value_kept(activity), "total_value": levers.value.sum()})
    schooling = None if levers.schooling is None else levers.schooling @ question.output(activity)
    claims.agree({"schooling_kept": schooling, "kind": "plan", "unit": levers.unit})
    return (
        f"It costs {cost:z.6f}, and no plan that meets the goal costs less than "
        f"{min(bound, cost):z.6f} (gap {max(cost - bound, 0):.1e})."
    )


def verify_comparison(
    comparison: Comparison, stored: Stored, has_margin: bool = False, rederive: bool = True
) -> list[str]:
    """R with all open, and the baselines.

    `none` follows from the scenario alone. So does `uniform`, unless it is too rough to `rederive`.
    """
    question, claims, done = comparison.question, stored.claims, []
    claims.agree({"r_before": comparison.problem.r_before}, _EIGENVALUE)
    claims.agree({} if has_margin else _NO_MARGIN)
    known = comparison.baselines(("none", "uniform") if rederive else ("none",), False)
    kept = stored.baselines(len(question.levers))
    for name, own in claims.each("baselines"):
        if name not in known and name not in kept:
            continue
        one = known.get(name) or comparison.score(
            question.costs.transmission(kept[name].activity[0])
        )
        own.agree({key: getattr(one, key) for key in ("value_kept", "cost", "r_after")}, 1e-5)
        own.agree({"within_limits": one.within_limits})
        own.verdict("meets_goal", *comparison.against_goal(one))
        done.append(name)
    return [f"The summary has the right R and cost for: {', '.join(done)}."] if done else []


def _verify_r(problem: Problem, claims: Claims, activity: Floats, proof: Proof) -> None:
    """The certificate may pin R down already. At a large optimum nothing else does so cheaply."""
    low, high = proof.r_seen, proof.r_at_most
    if problem.operator.is_small or low < high * (1 - _PROVEN_BOUND):
        low = problem.perron(activity, tolerance=1e-7)[0]
        high = low if problem.operator.is_small else min(high, low * (1 + _PROVEN_BOUND))
    claims.between("r_after", low, high, _EIGENVALUE)
