"""Say why a goal on R cannot be reached."""

import numpy as np

from epiplan.errors import UnreachableGoalError, listing
from epiplan.model.question import Question
from epiplan.planning.problem import Problem

_WORTH_NAMING = 0.02


def unreachable(question: Question, problem: Problem, target: float) -> UnreachableGoalError:
    """Split the R that remains at the floors among homes, neighbours and the floors themselves."""
    levers = question.levers
    lowest, pattern = problem.top(problem.lower)
    squares = problem.contacts.to_places(pattern) ** 2 / lowest
    fixed = problem.fixed * squares
    floors = problem.to_levers(squares) * problem.lower
    worst = np.argsort(-floors)[: int((floors > _WORTH_NAMING * floors.max()).sum())]
    named = listing(f"{levers.label(k)} at {levers.lower[k]:g}" for k in worst)
    keys = "limits.min_activity" + (", limits.tiers" if levers.tiers else "")
    keys += ", the sectors' min_activity" if levers.sectors else ""
    causes = [
        (fixed[len(levers.fixed) :].sum(), "homes, which no closure reaches (disease.home_share)"),
        (fixed[: len(levers.fixed)].sum(), "places outside the plan's reach (limits.neighbours)"),
        (floors.sum(), f"floors ({keys}), above all {named}"),
    ]
    parts = [
        f"{share:.0%} comes from {what}"
        for share, what in sorted(causes, reverse=True)
        if share > _WORTH_NAMING
    ]
    return UnreachableGoalError(
        f"R = {target:.6g} cannot be reached: with everything at its floor, the lowest R is "
        f"{lowest:.6g}. Of that, {'; '.join(parts)}. Ease those, or ask for a higher R.",
        lowest=lowest,
    )
