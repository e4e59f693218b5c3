"""Say so when a plan is not proven as close to the cheapest as was asked."""

import warnings

from epiplan.errors import GapWarning
from epiplan.model.answer import Answer
from epiplan.model.note import Note, warning
from epiplan.planning.solver.tiers import FEW_LEVERS


def gap_notes(found: Answer) -> tuple[Note, ...]:
    """With tiers or a cap an open gap is to be expected. Otherwise it also raises a warning."""
    question = found.question
    if found.gap <= question.gap:
        return ()
    if not question.levers.tiers and question.cost.cap is None:
        note = warning(
            "gap-missed",
            f"the plan meets its goal, but is proven only to within {found.gap:.2g} of "
            f"the cheapest, not the {question.gap:g} that was asked for.",
        )
        warnings.warn(note, GapWarning, stacklevel=6)
        return (note,)
    if (least := found.r_lower_bound) is not None:
        return (
            Note(
                "gap-open",
                f"The best R within the budget lies between {least:.4g} and this plan's.",
            ),
        )
    free = (
        "levers could mix their modes"
        if question.levers.modes
        else "any level could be set"
        if question.levers.tiers
        else "the capped cost were convex"
    )
    is_few = question.levers.tiers and len(question.levers) <= FEW_LEVERS
    best = "The best plan lies between the two."
    if is_few and found.r_target is not None:
        best = (
            "A search of these few levers' combinations found no cheaper plan, so this one is "
            "very likely the best, though only the bound is proven."
        )
    return (
        Note(
            "gap-open",
            f"The plan costs {found.gap:.2%} of the total value more than the bound, which is for "
            f"a world in which {free}. {best}",
        ),
    )
