"""Recheck a stored answer against its question, for any engine. No solver is imported here."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from epiplan.errors import InputError, ProofError
from epiplan.inputs.plan_file import read_plan
from epiplan.model.answer import Certificate
from epiplan.model.arrays import Floats
from epiplan.model.question import Question
from epiplan.planning.proof import prove
from epiplan.report.folder import SUMMARY, read_summary
from epiplan.workflow.answers import CERTIFICATE, PLAN

_AGREEMENT = 1e-9


def stored_plan(question: Question, folder: Path) -> tuple[Floats, Certificate]:
    """The activities and the certificate. A damaged file is a failed proof."""
    try:
        stored = json.loads((folder / CERTIFICATE).read_bytes())
        kind = stored.pop("kind")
        vectors = {name: np.array(items, dtype=np.float64) for name, items in stored.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise ProofError(f"{folder / CERTIFICATE} is missing or damaged. Plan again.") from None
    try:
        activity = read_plan(folder / PLAN, question.levers)
    except InputError as error:
        raise ProofError(str(error)) from None
    if question.cost.curve == "root":  # the file gives the share of visits let in
        activity = activity**2
    return activity, Certificate(kind, vectors)


def verify_answer(question: Question, folder: Path) -> list[str]:
    """What holds of the answer in `folder`. Raises ProofError at the first claim that doesn't."""
    summary = read_summary(folder)
    activity, certificate = stored_plan(question, folder)
    target = claimed(summary, "r_target") if question.r_target is None else question.r_target
    try:
        proof = prove(
            question.contacts.matrix, question.levers, question.cost, activity, target, certificate
        )
    except ProofError as error:
        raise ProofError(f"{folder / PLAN}: {error}") from None
    require_claim(summary, "r_target", target)
    lines = [
        f"The plan keeps its limits, and R is at most {target:.6g}.",
        verify_cost(question, summary, activity, proof.cost_at_least),
    ]
    require_claim(summary, "r_after", proof.r_seen * (1 - 1e-6), proof.r_at_most * (1 + 1e-6))
    if question.budget is not None:
        require_claim(summary, "cost", -math.inf, question.budget)
        least = proof.r_at_least(target, question.budget)
        require_claim(summary, "r_lower_bound", -math.inf, least)
        lines.append(f"It keeps to the budget, within which no plan has an R below {least:.6g}.")
    return lines


def verify_cost(
    question: Question, summary: Mapping[str, Any], activity: Floats, bound: float
) -> str:
    """Check the summary's figures on cost against the activities and a proven bound."""
    cost = question.total_cost(activity)
    require_claim(summary, "cost", cost)
    require_claim(summary, "value_kept", question.value_kept(activity))
    require_claim(summary, "cost_lower_bound", -math.inf, bound)
    require_claim(summary, "gap", cost - claimed(summary, "cost_lower_bound"))
    return (
        f"It costs {cost:z.6f}, and no plan that meets the goal costs less than "
        f"{min(bound, cost):z.6f} (gap {max(cost - bound, 0):.1e})."
    )


def claimed(summary: Mapping[str, Any], key: str) -> float:
    if not isinstance(number := summary.get(key), int | float):
        raise ProofError(f"{SUMMARY} has no number for {key}. Plan again.")
    return number


def require_claim(
    summary: Mapping[str, Any], key: str, low: float, high: float | None = None
) -> None:
    """The summary's figure must be `low`, or lie from `low` to `high`, to within rounding."""
    number = claimed(summary, key)
    nearest = min(max(number, low), low if high is None else high)
    if not math.isclose(number, nearest, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT):
        raise ProofError(
            f"{SUMMARY} gives {key} as {number:.9g}, but the plan and its certificate support "
            f"{nearest:.9g}. One of them was changed: plan again."
        )
