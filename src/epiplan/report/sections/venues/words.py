"""Venue policies and their outcomes in sentences, for the terminal and the page."""

import math

from epiplan.errors import listing
from epiplan.model.note import Note, caution
from epiplan.planning.venues.baselines import PLAN_FOR
from epiplan.planning.venues.planner import VenuePlan
from epiplan.report.sections.economy import money
from epiplan.report.sections.epidemic import bed_lines
from epiplan.report.words import amount, expected, r_text
from epiplan.simulation.sample_mean import SampleMean
from epiplan.simulation.venues.comparison import NONE, PolicyRuns

_LABELS = {
    NONE: "No measures",
    "all": "All together",
    "plan": "This plan",
    "uniform": "Uniform cut",
    "riskiest_first": "Riskiest venues first",
    "yours": "Your plan",
}


def label(policy: str) -> str:
    if policy.startswith(PLAN_FOR):
        return f"Plan at the cost of “{policy.removeprefix(PLAN_FOR)}”"
    return _LABELS.get(policy, policy)


def with_interval(estimate: SampleMean) -> str:
    mean, low, high = map(expected, estimate)
    return mean if math.isnan(estimate.low) else f"{mean} ({low} to {high})"


def lost_text(comparison: PolicyRuns, policy: str) -> tuple[str, str]:
    """How much, and of what."""
    if (impact := comparison.impact(policy)) is None:
        return amount(comparison.lost[policy].sum()), "visits lost"
    return money(float(impact.value_added_lost.sum()), impact.economy), "of value added lost"


def per_life(comparison: PolicyRuns, policy: str) -> str:
    """Empty where the runs do not show that any life is saved."""
    row, spending = comparison.row(policy), comparison.spending
    if math.isnan(each := row["money_per_life_saved" if spending else "visits_per_life_saved"]):
        return ""
    if spending is None:
        return f"{amount(each)} visits"
    return money(float(each) / spending.economy.unit_size, spending.economy)


def outcome_lines(comparison: PolicyRuns) -> list[str]:
    first, days = next(iter(comparison.runs)), comparison.places.days
    row, runs = comparison.row(first), len(comparison.runs[first].totals)
    under = {NONE: "With no measures", "plan": "Under the plan", "all": "With all measures"}
    lines = [
        f"{under.get(first, f'Under “{first}”')}, {days} days bring {row['infections']:,.0f} "
        f"infections, {row['cases']:,.0f} reported cases and {expected(row['deaths'])} deaths"
        + (f" (the mean of {runs} runs)." if runs > 1 else " (in one run)."),
        *bed_lines(comparison.courses[first], comparison.severity),
    ]
    if first != NONE:
        lines.append("Against no measures" + (", with 95% intervals:" if runs > 1 else ":"))
    for name in list(comparison.runs)[:-1]:
        cases, deaths = (with_interval(comparison.avoided(name, k)) for k in ("cases", "deaths"))
        life = per_life(comparison, name)
        lines.append(
            f"  {label(name)}: {cases} cases and {deaths} deaths avoided; "
            f"{' '.join(lost_text(comparison, name))}{f', {life} a life' * bool(life)}."
        )
    return lines


def pairs(comparison: PolicyRuns) -> list[tuple[str, str]]:
    """Each baseline, and the plan that costs what it costs."""
    matched = [(name, PLAN_FOR + name) for name in comparison.runs]
    own = [(baseline, plan) for baseline, plan in matched if plan in comparison.runs]
    return [("uniform", "plan"), ("riskiest_first", "plan"), *own]


def verdict(comparison: PolicyRuns, baseline: str, plan: str) -> str:
    """By the 95% interval of the difference in infections, run by run."""
    saved = comparison.avoided(plan, "infections", against=baseline)
    return "plan wins" if saved.low > 0 else "plan loses" if saved.high < 0 else "no clear winner"


def verdicts(comparison: PolicyRuns) -> list[str]:
    def infections(policy: str) -> str:
        return f"{comparison.count(policy, 'infections').mean():,.0f}"

    deaths = [expected(comparison.count(name, "deaths").mean()) for name in ("plan", NONE)]
    return [
        f"Infections in {comparison.places.days} days, hour by hour: {infections('plan')} under "
        f"the plan, {infections(NONE)} with all open. Each baseline against a plan of equal cost:",
        *(
            f"  {label(baseline)} (costs {comparison.row(baseline)['cost']:.2%}): "
            f"{infections(baseline)} against {infections(plan)}, "
            f"{verdict(comparison, baseline, plan)}."
            for baseline, plan in pairs(comparison)
        ),
        f"Deaths: {deaths[0]} under the plan, {deaths[1]} with all open.",
        *bed_lines(comparison.courses["plan"], comparison.severity),
    ]


def scale_note(plan: VenuePlan, r0: float) -> Note:
    return Note(
        "cluster-r",
        f"With everything open an average resident infects {r_text(r0)} people, before immunity. "
        f"R here is that of the fastest-growing cluster, which is {r_text(plan.r_before)}.",
    )


def loss_notes(plan: VenuePlan, comparison: PolicyRuns) -> list[Note]:
    lost_to = [label(a) for a, b in pairs(comparison) if verdict(comparison, a, b) == "plan loses"]
    if not lost_to:
        return []
    why = "It is a local optimum of a daily model without chance, so consider the baseline itself."
    if plan.places.closures.by == "industry":
        why = 'It treats all of an industry alike. To choose venues, set closures.by = "venue".'
    elif plan.health is None:
        why = (
            "A goal on R does not see where the cases are. For the fewest infections at this cost, "
            f'set goal.budget = {plan.cost:.3g} and goal.minimise = "infections".'
        )
    text = f"In the simulation a plan infects more people than {listing(lost_to)}. {why}"
    return [caution("plan-loses", text)]
