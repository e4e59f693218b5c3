"""The planner's answer as a result's summary, files and terminal lines, for any engine."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiplan.model.answer import Answer, Baseline, HealthClaim
from epiplan.model.schedule import Schedule
from epiplan.report.contents import Content
from epiplan.report.sections.overview import r_change
from epiplan.report.sections.trust import health_proof
from epiplan.report.words import noun
from epiplan.workflow.stored import CERTIFICATE, PLAN, baselines_file

_NAMED = 3


def answer_summary(answer: Answer) -> dict[str, Any]:
    budget = answer.question.budget
    return {
        "r_before": answer.r_before,
        "r_target": answer.r_target,
        "r_after": answer.r_after,
        **({} if budget is None else {"budget": budget, "r_lower_bound": answer.r_lower_bound}),
        **({} if answer.health is None else health_summary(answer.health)),
        "value_kept": answer.value_kept,
        **({} if answer.schooling_kept is None else {"schooling_kept": answer.schooling_kept}),
        "cost": answer.cost,
        "cost_lower_bound": answer.cost_lower_bound,
        "gap": answer.gap,
        "unit": answer.question.levers.unit,
        "total_value": answer.question.levers.value.sum(),
        "baselines": {name: _baseline_summary(one) for name, one in answer.baselines.items()},
    }


def health_summary(health: HealthClaim) -> dict[str, Any]:
    summary: dict[str, Any] = {f"max_{name}": most for name, most in health.caps.items()}
    summary |= {f"{name}_at_most": count for name, count in health.at_most.items()}
    if health.minimised is not None:
        summary |= {"minimise": health.minimised}
    if health.at_least is not None:
        summary |= {f"{health.minimised}_lower_bound": health.at_least}
    return summary | {"optimum": "local"}


def _baseline_summary(baseline: Baseline) -> dict[str, Any]:
    keys = ("value_kept", "cost", "r_after", "meets_goal", "within_limits")
    summary = {key: getattr(baseline, key) for key in keys}
    if (least := baseline.cheapest_cost) is not None:
        summary |= {"cheapest_cost": least, "saving": baseline.cost - least}
    return summary


def answer_files(answer: Answer) -> dict[str, Content]:
    vectors = {name: vector.tolist() for name, vector in answer.certificate.vectors.items()}
    certificate = json.dumps({"kind": answer.certificate.kind, **vectors}, allow_nan=False)
    policies = {name: Schedule.standing(one.activity) for name, one in answer.baselines.items()}
    return {PLAN: answer.to_frame(), CERTIFICATE: certificate + "\n", **baselines_file(policies)}


def answer_lines(
    answer: Answer, r_today: float | None = None, more: Sequence[str] = ()
) -> list[str]:
    """A few lines that a non-specialist can read. `more` goes before the proof."""
    unit = noun(answer.question.levers.unit)
    is_falling = answer.r_target is None and not answer.health
    opening = "Today's infections fall under this plan. " * is_falling
    lines = [
        f"{opening}{r_change(answer, r_today)}.",
        f"The plan keeps {answer.value_kept:.1%} of {unit}{_against(answer)}",
    ]
    if answer.schooling_kept is not None:
        lines.append(f"It keeps {answer.schooling_kept:.1%} of schooling.")
    if now := answer.baselines.get("in_force"):
        lines.append(f"Carrying on as now keeps {now.value_kept:.1%}.")
    lines += more
    lines += health_proof(answer, answer.health) if answer.health else [_proof_line(answer)]
    if yours := answer.baselines.get("yours"):
        lines.append(_yours_line(yours))
    return lines + _extremes(answer)


def _against(answer: Answer) -> str:
    uniform = answer.baselines.get("uniform")
    if uniform is None:
        return "."
    if answer.question.budget is not None:
        return f"; a uniform closure on the same budget reaches R = {uniform.r_after:.2f}."
    if not uniform.meets_goal:
        return "; no uniform closure meets the goal."
    line = f"; a uniform closure keeps {uniform.value_kept:.1%}."
    if answer.question.cost.curve == "inverse":
        line += f" On the inverse curve they cost {answer.cost:.3g} and {uniform.cost:.3g}."
    return line


def _proof_line(answer: Answer) -> str:
    if answer.r_lower_bound is not None:
        least = np.floor(answer.r_lower_bound * 1e4) / 1e4
        return f"Proven for this model: no plan within the budget has an R below {least:.4f}."
    most = f"{np.ceil(max(answer.gap, 1e-6) * 1e6) / 1e4:.4f}".rstrip("0").rstrip(".")
    return (
        f"Proven for this model: the goal is met, and no plan costs less by more than {most}% "
        f"of the total (gap {answer.gap:.1e})."
    )


def _yours_line(yours: Baseline) -> str:
    line = f"Your plan reaches R = {yours.r_after:.2f} and keeps {yours.value_kept:.1%}"
    if yours.cheapest_cost is not None and np.isfinite(yours.cost):
        least, paid = f"{yours.cheapest_cost:.1%}", f"{yours.cost:.1%}"
        if abs(yours.cost - yours.cheapest_cost) < 5e-4 or least == paid:
            line += "; it is already the cheapest plan for its R"
        else:
            line += f"; that R can be had at a cost of {least}, not {paid}"
    return line + ("." if yours.within_limits else ". It breaks the limits.")


def _extremes(answer: Answer) -> list[str]:
    """Among equally restricted levers, those that carry the most value are named."""
    levers, shown = answer.question.levers, np.round(answer.activity, 2)
    if shown.min() == shown.max():
        return [f"Everything runs at {shown[0]:.0%}."]
    lines, count = [], min(_NAMED, max(1, len(levers) // 2))
    for title, level in (("Most restricted: ", shown), ("Least restricted:", -shown)):
        first = np.lexsort((-levers.value, level))[:count]
        first = first[level[first] < level.max()]
        lines.append(f"{title} " + "; ".join(f"{levers.label(k)} {shown[k]:.0%}" for k in first))
    return lines
