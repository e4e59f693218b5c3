"""`epiplan study frontier`, for any engine that plans for a bound on R."""

from collections.abc import Sequence
from functools import partial

from epiplan.errors import listing
from epiplan.model.answer import Answer
from epiplan.model.note import Note, caution
from epiplan.report.sections.frontier import frontier_page
from epiplan.report.words import noun, r_text
from epiplan.studies.frontier import Frontier, frontier
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Engine

_OVERSHOT = 0.95  # of the plan's R


def uniform_overshoots(answer: Answer) -> bool:
    """With few levels, much of the gain over a uniform closure is only that it cannot be tuned."""
    question, alike = answer.question, answer.baselines["uniform"].r_after
    is_stepped = bool(question.levers.tiers) and question.budget is None
    return is_stepped and alike <= _OVERSHOT * answer.r_after


def run_frontier(engine: Engine, targets: int | Sequence[float]) -> Result:
    (question, scope), settings, readings = engine.question(), engine.settings, engine.readings
    found = frontier(question, targets)
    table, unit = found.to_frame(), question.levers.unit
    notes = [*scope, *(note for one in found.answers for note in one.notes if note.is_prominent)]
    if over := [r_text(one.r_target or 0) for one in found.answers if uniform_overshoots(one)]:
        text = (
            "Closing alike has to use one of the few levels, and goes further than the goal asks "
            f"at R = {listing(over, 8)}. That overstates the plan's gain there."
        )
        notes.append(caution("uniform-overshoots", text))
    if found.unreachable:
        missed = listing(f"{target:g}" for target in found.unreachable)
        notes.append(Note("targets-unreachable", f"The limits allow no plan at R = {missed}."))
    summary = {"r_before": found.answers[0].r_before, "unit": unit, "gap": table["gap"].max()}
    files, page = {"frontier.csv": table}, partial(frontier_page, found)
    return Result("frontier", summary, _lines(found), files, settings, readings, notes, page)


def _lines(found: Frontier) -> list[str]:
    unit = noun(found.answers[0].question.levers.unit)
    lines = [f"The share of {unit} kept:", f"{'R':>8} {'plan':>8} {'uniform':>8}"]
    for one in found.answers:
        uniform = one.baselines["uniform"]
        beside = f"{uniform.value_kept:.1%}" if uniform.meets_goal else "none"
        lines.append(f"{one.r_target:8.3g} {one.value_kept:8.1%} {beside:>8}")
    return lines
