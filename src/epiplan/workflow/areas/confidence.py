"""`goal.confidence`: plan for a tighter goal, and recheck that the stored plan holds as often."""

from dataclasses import dataclass, replace
from typing import Any

from epiplan.errors import ProofError, UnreachableGoalError
from epiplan.model.areas.scenario import Scenario
from epiplan.model.goal import Goal
from epiplan.model.note import Note
from epiplan.planning.problem import Problem
from epiplan.report.folder import SUMMARY
from epiplan.report.sections.uncertainty import what_is_drawn
from epiplan.studies.uncertainty.confidence import share_holding, with_confidence
from epiplan.studies.uncertainty.parameters import Uncertainty
from epiplan.workflow.recheck import verify_answer
from epiplan.workflow.stored import Stored
from epiplan.workflow.verbs import Options


@dataclass(frozen=True, eq=False)
class Tightened:
    """Plan `scenario` as usual, and add the rest to the result."""

    scenario: Scenario
    summary: dict[str, Any]
    line: str
    notes: tuple[Note, ...]


def tighten(scenario: Scenario, uncertainty: Uncertainty, options: Options) -> Tightened:
    confidence = scenario.goal.confidence or 0.0
    margin = with_confidence(scenario, uncertainty, confidence, options.runner())
    levers, asked = scenario.levers, scenario.question.r_target
    aim = (
        f"To meet the goal in {100 * confidence:g}% of draws, the plan aims at "
        f"R = {margin.r_target:.3f} where the median needs {asked:.3f}."
    )
    if (floor := Problem.of(scenario.question).perron(levers.lower)[0]) > margin.r_target:
        raise UnreachableGoalError(
            f"{aim} But the limits allow no R below {floor:.3f}. Lower goal.confidence, ease the "
            "goal or the limits, or narrow the intervals.",
            lowest=floor,
        )
    drawn = what_is_drawn(scenario.disease, uncertainty)
    text = f"The goal was tightened to hold in {100 * confidence:g}% of draws. {drawn}"
    notes = [Note("goal-tightened", text)]
    if not margin.is_exact:
        text = (
            "The plan is proven the cheapest for that R. Since the draws change who meets whom, a "
            "plan of another shape may hold as often for less."
        )
        notes.append(Note("margin-not-cheapest", text))
    summary = {"confidence": confidence, "confidence_draws": margin.draws, "r_goal": asked}
    return Tightened(margin.scenario, summary, aim, tuple(notes))


def verify_confidence(scenario: Scenario, uncertainty: Uncertainty, stored: Stored) -> list[str]:
    """The proof for the tighter goal, then a count of the draws in which the real goal holds."""
    confidence = scenario.goal.confidence or 0.0
    if not (target := stored.claims.number("r_target")) > 0:
        raise stored.fault(SUMMARY, f"its r_target is {target:g}. Plan again.")
    question = replace(scenario, goal=Goal(r=target)).question
    lines = verify_answer(question, stored, has_margin=True)
    share, count = share_holding(scenario, uncertainty, confidence, stored.plan(question))
    asked = scenario.question.r_target
    stored.claims.agree({"confidence": confidence, "confidence_draws": count, "r_goal": asked})
    if share < confidence:
        raise ProofError(
            f"The plan meets its goal in {share:.1%} of draws, not {confidence:.1%}. Plan again."
        )
    return [*lines, f"It meets the scenario's goal in {share:.1%} of {count:,} draws."]
