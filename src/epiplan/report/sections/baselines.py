"""The plan against simpler policies, in cost and in infections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from epiplan.model.answer import Answer, Baseline
from epiplan.report.charts import Axis, bars
from epiplan.report.page import Chart, PageSection, PageTable, table_of
from epiplan.report.words import capital, kept_heading, noun
from epiplan.simulation.trajectory import Trajectory

_POLICIES = {
    "plan": "This plan",
    "none": "No closure",
    "in_force": "Carry on as now",
    "uniform": "Close everywhere alike",
    "random": "Close at random",
    "bounded_decline": "Bounded decline",
    "two_level": "Best two levels",
    "highest_cases": "Close where cases are highest",
    "yours": "Your plan",
}
_EXPLAINED = {
    "random": "“At random” draws each level by chance.",
    "bounded_decline": "“Bounded decline” closes each place in step with its own R.",
    "two_level": "“Best two levels” sorts the places into a stricter and a looser group.",
    "highest_cases": "“Where cases are highest” shuts the worst-hit places first.",
}
_MATCHED = {"_same_cost": "same cost", "_same_r": "same R"}
_SUFFIXES = tuple(_MATCHED)


def policy_label(name: str) -> str:
    """A policy's name in summary.json as the page shows it. Any other name stays as it is."""
    for suffix, match in _MATCHED.items():
        if name.endswith(suffix):
            return f"{policy_label(name.removesuffix(suffix))}, {match}"
    return _POLICIES.get(name, name)


def baselines_section(
    answer: Answer, curves: Mapping[str, Trajectory] | None = None
) -> PageSection:
    """`curves` are the simulations by policy, with the plan's as "plan"."""
    plan = Baseline(answer.activity, answer.value_kept, answer.cost, answer.r_after, True, True)
    policies, curves = {"plan": plan, **answer.baselines}, curves or {}
    counted = {name: curve.infections for name, curve in curves.items()}
    matched = "is tightened until it meets the same goal"
    if answer.question.budget is not None:
        matched = "costs no more than the budget"
    intro = f"Each simpler policy runs on the same model, and {matched}, where it can."
    if any(name.endswith(_SUFFIXES) for name in policies):
        intro += (
            " Rows marked “same” are held to the plan's cost or R instead, as nearly as can be."
        )
    if len(counted) > 1 and answer.question.budget is None and not answer.health:
        intro += " The plan is the cheapest way to the goal; a dearer policy may infect fewer."
    return PageSection(
        "Against simpler policies",
        [
            intro,
            _cost_chart(answer, policies),
            _infections_chart(policies, counted) if len(counted) > 1 else _r_chart(policies),
            _table(answer, policies, curves),
            " ".join(words for name, words in _EXPLAINED.items() if name in policies),
        ],
    )


def _label(name: str, policy: Baseline) -> str:
    misses = not policy.meets_goal and name != "none" and not name.endswith(_SUFFIXES)
    flaw = " (misses the goal)" if misses else ""
    return policy_label(name) + (flaw or ("" if policy.within_limits else " (outside the limits)"))


def _main(policies: Mapping[str, Baseline]) -> dict[str, Baseline]:
    return {name: one for name, one in policies.items() if not name.endswith(_SUFFIXES)}


def _bars(
    name: str, title: str, policies: Mapping[str, Baseline], by: Mapping[str, float], axis: Axis
) -> Chart:
    labels = [_label(key, policies[key]) if key in policies else policy_label(key) for key in by]
    return bars(name, title, labels, list(by.values()), axis, highlight=[_POLICIES["plan"]])


def _cost_chart(answer: Answer, policies: Mapping[str, Baseline]) -> Chart:
    unit = noun(answer.question.levers.unit)
    lost = {name: 1 - one.value_kept for name, one in _main(policies).items() if name != "none"}
    axis = Axis(f"{capital(unit)} lost (% of the total)", ".1%")
    return _bars("baselines-cost", "What each policy costs", policies, lost, axis)


def _infections_chart(policies: Mapping[str, Baseline], counted: Mapping[str, float]) -> Chart:
    by = {name: count for name, count in counted.items() if not name.endswith(_SUFFIXES)}
    # Beside an unchecked epidemic, the other bars would be too short to compare.
    unchecked = by.pop("none") if "none" in by and len(by) > 2 else None
    axis = Axis("New infections in the simulation (people)", ",.0f")
    chart = _bars("baselines-infections", "Infections under each", policies, by, axis)
    caption = "" if unchecked is None else f"With no closure: {unchecked:,.0f}."
    return replace(chart, caption=caption)


def _r_chart(policies: Mapping[str, Baseline]) -> Chart:
    reached = {name: one.r_after for name, one in _main(policies).items()}
    axis = Axis("R (new infections per case)", ".2f")
    return _bars("baselines-r", "The R that each reaches", policies, reached, axis)


def _table(
    answer: Answer, policies: Mapping[str, Baseline], curves: Mapping[str, Trajectory]
) -> PageTable:
    is_inverse = answer.question.cost.curve == "inverse"  # otherwise the cost is what is not kept
    tolls = {name: {"infections": one.infections, **one.health} for name, one in curves.items()}
    rows = [
        {"policy": _label(name, one), "r_after": one.r_after, "value_kept": one.value_kept}
        | {"cost": one.cost if is_inverse else None, **tolls.get(name, {})}
        for name, one in policies.items()
    ]
    return outcomes_table(rows, answer.question.levers.unit, cost=("Cost (× total value)", ".3f"))


def outcomes_table(
    rows: Sequence[Mapping[str, Any]], unit: str, **more: tuple[str, str]
) -> PageTable:
    """Policies' figures, keyed as in summary.json. A figure that no policy has is left out."""
    columns = {
        "policy": ("Policy", ""),
        "value_kept": (kept_heading(unit), ".1%"),
        "r_after": ("R", ".2f"),
        "infections": ("New infections", ",.0f"),
        "peak": ("Most infected at once", ",.0f"),
        "deaths": ("Deaths", ",.0f"),
    }
    return table_of(pd.DataFrame(rows).dropna(axis=1, how="all"), columns | more)
