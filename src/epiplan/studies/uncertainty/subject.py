"""What the study needs from any engine: its parameters, and a plan's score in a draw."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.answer import Answer
from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease
from epiplan.model.goal import Goal
from epiplan.model.note import Note
from epiplan.model.question import Question
from epiplan.studies.uncertainty.draws import Draw
from epiplan.studies.uncertainty.parameters import Uncertainty

ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class Trial:
    """The plan in one draw, and that draw's own plan: None if its goal is out of reach.

    `figures` are the engine's further results.
    """

    r_after: float
    meets_goal: bool
    activity: Floats | None = None
    cost: float = math.inf
    value_kept: float = math.nan
    uniform_value_kept: float = math.nan
    figures: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def replanned(cls, r: float, holds: bool, plan: Callable[[], Answer]) -> "Trial":
        try:
            best = plan()
        except UnreachableGoalError:
            return cls(r, holds)
        uniform = best.baselines["uniform"]
        kept = uniform.value_kept if uniform.meets_goal else math.nan
        return cls(r, holds, best.activity, best.cost, best.value_kept, kept)


@dataclass(frozen=True, eq=False)
class Subject:
    """A plan under test. Without a `question`, the draws are not planned for."""

    disease: Disease  # the parameters that can be drawn, at their medians
    trial: Callable[[Uncertainty, Draw], Trial]
    activity: Floats
    cost: float
    value_kept: float
    question: Question | None
    goal: str  # such as "keeps R at or below 0.9"
    bound: float | None = None  # on the `figure`, if the goal sets one
    figure: tuple[str, str] = ("r_after", "R under the plan")  # its column, and its title
    aim: str = "the goal"  # what each draw's own plan achieves
    is_plain: bool = False  # areas whose figures are all in the region, and can be permuted
    has_flows: bool = False  # whether flows and reporting can be drawn too
    notes: Sequence[Note] = ()
    files: tuple[Path, ...] = ()  # that were read with a user's plan

    @classmethod
    def standing(
        cls,
        disease: Disease,
        trial: Callable[[Uncertainty, Draw], Trial],
        question: Question,
        activity: Floats,
        goal: Goal,
    ) -> "Subject":
        level = question.costs.transmission(activity)
        cost, kept = question.total_cost(level), question.value_kept(level)
        return cls(disease, trial, activity, cost, kept, question, _in_words(goal), goal.r)


def r_under(question: Question, activity: Floats) -> float:
    return question.operator.perron(question.costs.transmission(activity), tolerance=1e-8)[0]


def held_to(goal: Goal, question: Question, activity: Floats) -> Goal:
    """Under a budget, a plan is held to its own R."""
    return goal if goal.budget is None else Goal(r=max(r_under(question, activity), ROUNDING))


def r_allowed(goal: Goal, disease: Disease) -> float:
    """The goal's bound on R. It is 0 where the stages are too slow for any plan to meet it."""
    try:
        return goal.r_target(disease) or 0.0
    except UnreachableGoalError:
        return 0.0


def _in_words(goal: Goal) -> str:
    if goal.falling:
        return "makes infections fall " + ("in total" if goal.falling == "total" else "everywhere")
    if goal.halving_days:
        return f"halves infections within {goal.halving_days:g} days"
    if goal.r is None:
        raise InputError(
            "The draws test a goal on R, and this one only caps infections or deaths. Add goal.r, "
            "or vary the inputs with `epiplan study sweep`."
        )
    return f"keeps R at or below {goal.r:.3g}"
