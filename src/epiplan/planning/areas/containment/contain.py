"""From a scenario with `goal.falling` to its proven plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.answer import Baseline
from epiplan.model.areas.plan import Plan
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, read_only
from epiplan.model.levers import ROUNDING
from epiplan.model.note import Note
from epiplan.planning.areas.containment.proof import prove_containment, rising_infections
from epiplan.planning.areas.containment.rule import Rule, falling_rule
from epiplan.planning.areas.containment.search import cheapest_containment, most_open
from epiplan.planning.baselines import Comparison
from epiplan.planning.families import Family, uniform
from epiplan.planning.gap import gap_notes
from epiplan.planning.problem import Problem
from epiplan.planning.threads import one_blas_thread


@dataclass(frozen=True, eq=False)
class FallingComparison(Comparison):
    """The same simple policies, held to this goal in place of a bound on R."""

    rule: Rule = field(kw_only=True)

    def against_goal(self, one: Baseline) -> tuple[float, float]:
        return float(self.rule.ratios(one.activity).max()), 1 + ROUNDING

    def _same_r(self, choices: list[Family]) -> Baseline:
        scored = [self.score(most_open(self.rule, family)) for family in choices]
        return min(scored, key=lambda one: (not one.meets_goal, one.cost))


def contain(
    scenario: Scenario,
    policies: Sequence[str] = (),
    *,
    both_ways: bool = False,
    cases: Floats | None = None,
) -> Plan:
    """The cheapest plan under which today's infections fall. Arguments are as for `answer`."""
    if scenario.cost.cap is not None:
        raise InputError("goal.falling needs a convex cost. Remove cost.cap, or give goal.r.")
    question, rule = scenario.question, falling_rule(scenario)
    problem = Problem.of(question)
    with one_blas_thread():
        safe = _safe_plan(scenario, problem, rule)
        activity, certificate = cheapest_containment(scenario, problem, rule, safe)
        r_after = problem.perron(activity, tolerance=1e-7)[0]
        comparison = FallingComparison(
            question, problem, r_after or 1.0, activity, cases, rule=rule
        )
        baselines = comparison.baselines(("uniform", *policies), both_ways)
    bound = prove_containment(scenario, rule, activity, certificate)
    plan = Plan(
        question=question,
        activity=read_only(activity + 0.0),
        price=read_only(bound.price * scenario.levers.value.sum()),
        r_before=problem.r_before,
        r_target=None,
        r_after=r_after,
        cost_lower_bound=min(bound.cost_at_least, question.total_cost(activity)),
        certificate=certificate,
        baselines=baselines,
        notes=(),
        scenario=scenario,
    )
    return replace(plan, notes=(*gap_notes(plan), *_scope_notes(plan, rule)))


def score_containment(plan: Plan, activity: Floats) -> Baseline:
    """Someone else's activities, held to the plan's goal."""
    problem, rule = Problem.of(plan.question), falling_rule(plan.scenario)
    return FallingComparison(plan.question, problem, np.inf, plan.activity, rule=rule).score(
        activity
    )


def _safe_plan(scenario: Scenario, problem: Problem, rule: Rule) -> Floats:
    """The best uniform plan. Closing never adds infections, so if it fails, every plan does."""
    if rising := rising_infections(scenario, rule, problem.lower):
        remedies = {
            "lower the floors in [limits]": problem.lower.any(),
            "ask the neighbours for less activity": scenario.levers.fixed.any(),
            "check disease.home_share": scenario.disease.home_share > 0,
            'set goal.falling = "total"': rule.areas is not None,
        }
        advice = ", or ".join(remedy for remedy, helps in remedies.items() if helps)
        raise UnreachableGoalError(
            f"Even with everything as closed as the limits allow, {rising}. To go on, {advice}.",
            lowest=float(rule.ratios(problem.lower).max()),
        )
    safe = most_open(rule, uniform(problem))
    if np.isinf(problem.total_cost(safe)):
        raise UnreachableGoalError(
            "Infections fall only if something of value shuts outright, and the inverse cost of "
            "that is infinite. Add a low tier above 0, or use the linear cost."
        )
    return safe


def _scope_notes(plan: Plan, rule: Rule) -> list[Note]:
    notes = []
    if plan.r_after > 1:
        notes.append(
            Note(
                "r-above-one",
                f"Infections fall today, but R is {plan.r_after:.2f} under this plan, so they can "
                "rise again. Plan anew as cases come in, or give goal.r for a plan that lasts.",
            )
        )
    if rule.without_cases:
        notes.append(
            Note(
                "areas-without-cases",
                f"{rule.without_cases:,} {'area has' if rule.without_cases == 1 else 'areas have'} "
                "no current cases. The goal leaves such areas out, since infections cannot fall "
                "there, and they may rise from zero.",
            )
        )
    if not np.diff(plan.scenario.levers.shares.indptr).all():
        notes.append(
            Note(
                "neighbours-may-rise",
                "The goal covers the governed areas. The neighbours' infections may rise.",
            )
        )
    return notes
