"""From a scenario with a goal on infections or deaths to its plan, with the cap proven."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.answer import Answer, Baseline, Certificate
from epiplan.model.areas.final_size import FinalSize
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, read_only
from epiplan.model.goal import TOLLS
from epiplan.model.levers import ROUNDING
from epiplan.model.note import Note
from epiplan.planning.answer import answer
from epiplan.planning.areas.health.final_size import FinalSizeSolver
from epiplan.planning.areas.health.proof import KIND, most_gained, prove_health
from epiplan.planning.baselines import Comparison
from epiplan.planning.families import Family
from epiplan.planning.health.programme import Aim
from epiplan.planning.matching import last_within
from epiplan.planning.problem import Problem
from epiplan.planning.solver.budget import require_affordable
from epiplan.planning.solver.collatz_wielandt import goal_weights
from epiplan.planning.solver.envelope import Envelope
from epiplan.planning.threads import one_blas_thread

_PRICE_RATIOS = np.geomspace(0.25, 16, 7)


@dataclass(frozen=True, eq=False)
class HealthComparison(Comparison):
    """The same simple policies, held to the caps."""

    solver: FinalSizeSolver = field(kw_only=True)
    aim: Aim = field(kw_only=True)

    @classmethod
    def of(cls, scenario: Scenario, cases: Floats | None = None) -> "HealthComparison":
        """Its plan is the floors, until there is another."""
        relation, goal, question = FinalSize.of(scenario), scenario.goal, scenario.question
        solver = FinalSizeSolver(relation, list(goal.caps) or [goal.minimise])
        room = [max(most - relation.under_way[name], 1e-30) for name, most in goal.caps.items()]
        aim = Aim(solver, np.array(room) if room else None, question.r_target, goal.budget)
        problem, target = Problem.of(question), question.r_target or 0.9
        return cls(question, problem, target, problem.lower, cases, solver=solver, aim=aim)

    def against_goal(self, one: Baseline) -> tuple[float, float]:
        if self.aim.caps is None:
            return super().against_goal(one)
        tolls = self.solver.counts(one.activity, 1e-8) / self.aim.caps
        return max(float(tolls.max()), one.r_after / (self.aim.r or math.inf)), 1 + ROUNDING

    def _same_r(self, choices: list[Family]) -> Baseline:
        if self.aim.caps is None:
            return super()._same_r(choices)
        plans = [
            family(last_within(lambda t: self.aim.excess(self.problem, family(t)), 1.0, 1e-4))  # noqa: B023
            for family in choices
        ]
        return min(map(self.score, plans), key=lambda one: (not one.meets_goal, one.cost))


def plan_for_health(
    scenario: Scenario, policies: Sequence[str] = (), *, cases: Floats | None = None
) -> Answer:
    """Never worse than a baseline that meets the goal. Arguments are as for `answer`."""
    if scenario.cost.cap is not None:
        raise InputError("A goal on infections or deaths needs a convex cost. Remove cost.cap.")
    comparison = HealthComparison.of(scenario, cases)
    problem, aim, solver = comparison.problem, comparison.aim, comparison.solver
    with one_blas_thread():
        _require_reachable(comparison)
        for_r = None if aim.r is None else answer(scenario.question)
        vectors = dict(for_r.certificate.vectors) if for_r else {}
        uniform = comparison.baselines(["uniform"], False)["uniform"].activity
        if (
            for_r
            and aim.caps is not None
            and (solver.counts(for_r.activity, 1e-8) * 1.00001 <= aim.caps).all()
        ):
            activity = relaxed = for_r.activity
        else:
            activity, relaxed = _searched(comparison, uniform, for_r)
        r = problem.perron(activity, tolerance=1e-7)[0]
        comparison = replace(comparison, activity=activity, target=aim.r or r or 1.0)
        baselines = comparison.baselines(("uniform", *policies), False)
        simpler = [
            one.activity for one in baselines.values() if one.meets_goal and one.within_limits
        ]
        simpler = [one for one in simpler if aim.caps is None or aim.excess(problem, one) <= 0]
        activity = min([activity, *simpler], key=lambda one: aim.objective(problem, one))
        if aim.r is not None:
            weights = goal_weights(problem, activity, aim.r, vectors["goal_weights"])
            vectors["goal_weights"] = vectors["goal_weights"] if weights is None else weights
        vectors |= {"infections": solver.proven(activity), **_bound_vectors(comparison, relaxed)}
        return _certified(comparison, activity, Certificate(KIND, vectors), baselines)


def _require_reachable(comparison: HealthComparison) -> None:
    problem, relation = comparison.problem, comparison.solver.relation
    if (budget := comparison.aim.budget) is not None:
        require_affordable(problem, budget)
    lowest = relation.tolls(comparison.solver.proven(problem.lower))
    for name, most in relation.scenario.goal.caps.items():
        if (least := lowest[name] + 1e-4 * (lowest[name] - relation.under_way[name])) > most:
            already = relation.under_way[name]
            why = f", {_people(already)} of them among people already infected" if already else ""
            raise UnreachableGoalError(
                f"A cap of {most:,.9g} {name} cannot be held: with everything as closed as the "
                f"limits allow, {_people(lowest[name])} are still to come{why}. The lowest cap "
                f"that can be held is goal.max_{name} = {_people(least).replace(',', '')}.",
                lowest=least,
            )


def _people(count: float) -> str:
    """Rounded up, so that a user who asks for the figure shown can have it."""
    return f"{math.ceil(count):,}" if count >= 100 else f"{math.ceil(100 * count) / 100:g}"


def _searched(
    comparison: HealthComparison, uniform: Floats, for_r: Answer | None
) -> tuple[Floats, Floats]:
    """The plan, and the same without tiers."""
    from epiplan.planning.control.lagrangian import Effort  # brings in Numba
    from epiplan.planning.health.search import HealthSearch

    problem, aim = comparison.problem, comparison.aim
    if aim.caps is not None and aim.excess(problem, problem.upper) <= 0:
        return problem.upper, problem.upper
    search = HealthSearch(problem, replace(aim, r=None), Effort(rounds=30, steps=25, slack=5e-4))
    relaxed = search.best_of_several(uniform)
    if for_r is not None:
        weights = for_r.certificate.vectors["goal_weights"]
        search = replace(search, aim=aim, weights=weights)
    if for_r is not None and search.excess(relaxed) > 0:
        effort = search.effort if problem.operator.is_small else Effort(rounds=8, steps=30)
        search = replace(search, effort=effort)
        plans = search.smoothly(for_r.activity), search.within_aim(for_r.activity)
        relaxed = min(plans, key=search.objective)
    return search.in_tiers(relaxed), relaxed


def _bound_vectors(comparison: HealthComparison, activity: Floats) -> dict[str, Floats]:
    """The weights come from the adjoint. Their size, and the tolls' prices, are searched for."""
    problem, aim, solver = comparison.problem, comparison.aim, comparison.solver
    goal, curve = solver.relation.scenario.goal, Envelope.of(problem)
    counts = solver.counts(activity)
    tightest = 0 if aim.caps is None else int((counts / aim.caps).argmax())
    name = (list(goal.caps) or [goal.minimise])[tightest]
    solver.gradient(np.eye(len(counts))[tightest])
    u = solver.bound_weights() * np.sqrt(1 / (counts[tightest] + 1e-30))
    prices = _PRICE_RATIOS / (counts[tightest] + 1e-30)
    gained = most_gained(solver.relation, u, np.outer(prices, solver.relation.weights[name]))
    weighted, sizes = problem.operator.at(u), np.geomspace(1e-5, 1e2, 141)
    least = [curve.cheapest(t * weighted.prices, problem.lower, problem.upper) for t in sizes]
    bounds = np.array(least)[:, None] + np.outer(sizes, weighted.unpriced - gained)
    if aim.caps is None:
        bounds = (bounds - (aim.budget or 0.0)) / np.outer(sizes, prices)
    else:
        bounds -= np.outer(sizes, prices) * aim.caps[tightest]
    size, price = np.unravel_index(bounds.argmax(), bounds.shape)
    t = sizes[size] * (bounds.max() > 0)
    return {
        "toll_weights": np.sqrt(t) * u,
        "toll_prices": np.array([t * prices[price] * (one == name) for one in TOLLS]),
    }


def _certified(
    comparison: HealthComparison,
    activity: Floats,
    certificate: Certificate,
    baselines: dict[str, Baseline],
) -> Answer:
    question, problem = comparison.question, comparison.problem
    proof, cost = (
        prove_health(comparison.solver.relation, activity, certificate),
        problem.total_cost(activity),
    )
    r = problem.perron(activity, tolerance=1e-7)[0]
    notes = []
    if r > 1:
        notes.append(
            Note(
                "r-above-one",
                f"R is {r:.2f} under this plan, so infections grow in some places until immunity "
                "stops them. They are counted. Add goal.r to rule that out.",
            )
        )
    return Answer(
        question=question,
        activity=read_only(activity + 0.0),
        price=read_only(proof.price * question.levers.value.sum()),
        r_before=problem.r_before,
        r_target=question.r_target,
        r_after=min(r, question.r_target or r),
        cost_lower_bound=min(proof.cost_at_least, cost),
        certificate=certificate,
        baselines=baselines,
        notes=tuple(notes),
        health=proof.claim,
    )
