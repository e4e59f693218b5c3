"""What to trust: the proof in plain words, the assumptions, and what the model leaves out."""

import math
from collections.abc import Mapping, Sequence

from epiplan.model.answer import Answer, HealthClaim
from epiplan.model.arrays import Floats
from epiplan.model.severity import Severity
from epiplan.report.page import Notes, PageSection
from epiplan.report.sections.overview import tolls_text
from epiplan.report.words import at_most, noun

LEFT_OUT = (
    "Trips that move elsewhere when a place shuts. Here they vanish, so a targeted closure may "
    "do less than the model says.",
    "Changes in behaviour that no rule asks for, and rules that people do not follow.",
    "Costs other than the value given: schooling, illness, and harm that outlasts the closure.",
)


def trust_section(
    notes: Sequence[str],
    *,
    proven: Sequence[str] = (),
    assumptions: Sequence[str] = (),
    left_out: Sequence[str] = LEFT_OUT,
) -> PageSection:
    """`notes` say what was dropped or modelled on the way from the files."""
    unproven = ["Nothing: these figures come from a simulation, and carry no proof."]
    return PageSection(
        "What to trust",
        [
            Notes("What is proven", proven or unproven),
            Notes("What is assumed", assumptions),
            Notes("What was dropped or modelled", notes or ["Every input was used as given."]),
            Notes("What the model leaves out", left_out),
        ],
    )


def proof_in_words(answer: Answer) -> list[str]:
    unit, budget = noun(answer.question.levers.unit), answer.question.budget
    if answer.r_target is None:
        goal = "Under this plan today's infections fall, as the goal asks. R itself is not bounded."
    else:
        ceiling = math.ceil(round(answer.r_target * 1e4, 8)) / 1e4
        goal = (
            f"Under this plan R is at most {ceiling:g}, even in the cluster where the "
            "epidemic grows fastest."
        )
    best = (
        "No plan that meets the same goal within the same limits is cheaper by more than "
        f"{at_most(max(answer.gap, 1e-6))} of all {unit}."
    )
    if budget is not None and answer.r_lower_bound is not None:
        floor = math.floor(answer.r_lower_bound * 1e4) / 1e4
        best = f"No plan within the budget and the limits brings R below {floor:g}."
    claims = [goal, best]
    if answer.health is not None:
        claims = [goal] * (answer.r_target is not None) + health_proof(answer, answer.health)
    return [
        *claims,
        "The proof holds for this model and these inputs. It does not show that they are true "
        "of the world.",
        "Anyone with the input files can recheck it, without the solver: run “epiplan verify” "
        "on this folder.",
    ]


def health_proof(answer: Answer, health: HealthClaim) -> list[str]:
    """What is proven of a plan for a goal on health, and what is only a local optimum."""
    if not health.at_most:
        return [
            f"The plan keeps its limits and its budget. Its {health.minimised} are a local optimum "
            "of a daily model without chance. They are simulated, and nothing about them is proven."
        ]
    proven = f"Proven for this model: for as long as the plan holds, {tolls_text(health)}."
    if health.minimised:
        fewest = f"{math.floor(health.at_least or 0):,}"
        return [
            proven,
            "That count is a local optimum, and is not proven the lowest. What is proven is that "
            f"no plan within the budget has fewer than {fewest}.",
        ]
    gap = f"{at_most(max(answer.gap, 1e-6))} of all {noun(answer.question.levers.unit)}"
    if answer.gap <= answer.question.gap:
        return [proven, f"It is also proven that no such plan is cheaper by more than {gap}."]
    return [
        proven,
        "The cost is a local optimum, and is not proven the lowest. What is proven is that no "
        f"plan for the same goal is cheaper by more than {gap}.",
    ]


def severity_words(severity: Severity | None, rates: Floats | None = None) -> list[str]:
    """`rates` are the shares admitted and dead among these people, if their ages are known."""
    if severity is None:
        return []
    admitted, died = severity.rates()[0] if rates is None else rates
    parts = {
        "beds": f"{admitted:.2%} are admitted after {severity.days_to_admission:g} days and stay "
        f"{severity.stay_days:g}",
        "deaths": f"{died:.2%} die after {severity.days_to_death:g} days",
    }
    known = ", and ".join(words for column, words in parts.items() if column in severity.columns)
    said = f"Of those infected{', averaged over the ages' * (rates is not None)}, {known}."
    if severity.source:
        said += f" The figures are from {severity.source}."
    if rates is None and any(
        isinstance(one, Mapping) for one in (severity.admitted, severity.died)
    ):
        said += " They are averaged over the ages of the United States, since no ages were given."
    return [f"{said} Care does not improve with time, or worsen when hospitals are full."]
