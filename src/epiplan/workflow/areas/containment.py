"""Recheck a stored containment plan. No solver is imported here."""

from pathlib import Path

from epiplan.errors import ProofError
from epiplan.model.scenario import Scenario
from epiplan.planning.containment.proof import prove_containment
from epiplan.planning.containment.rule import falling_rule
from epiplan.report.folder import read_summary
from epiplan.workflow.answers import PLAN
from epiplan.workflow.stored import stored_plan, verify_cost


def verify_containment(scenario: Scenario, folder: Path) -> list[str]:
    """What holds of the plan in `folder`. Raises ProofError at the first claim that doesn't."""
    activity, certificate = stored_plan(scenario.question, folder)
    try:
        bound = prove_containment(scenario, falling_rule(scenario), activity, certificate)
    except ProofError as error:
        raise ProofError(f"{folder / PLAN}: {error}") from None
    where = "in total" if scenario.goal.falling == "total" else "in any governed area with cases"
    return [
        f"The plan keeps its limits, and today's infections do not rise {where}.",
        verify_cost(scenario.question, read_summary(folder), activity, bound.cost_at_least),
    ]
