"""The bound on R for the scenario as given that makes the real goal hold in most draws."""

import math
from dataclasses import dataclass, replace

import numpy as np

from epiplan.errors import InputError, UnreachableGoalError
from epiplan.model.arrays import Floats, require_number
from epiplan.model.disease import Disease
from epiplan.model.goal import Goal
from epiplan.model.mixing import mean_away_share
from epiplan.model.scenario import Scenario
from epiplan.planning.planner import make_plan
from epiplan.studies.runner import Runner
from epiplan.studies.uncertainty.draws import (
    Draw,
    drawn_scenario,
    draws,
    light,
    r_allowed,
    r_under,
)
from epiplan.studies.uncertainty.parameters import Uncertainty, drawn_disease

_PURPOSE = "confidence"
_SCALE_DRAWS = 4000
_FAILING_DRAWS = 20  # enough draws are made for about this many to fail
_MOST_PLANS = 12
_CHUNK = 20


@dataclass(frozen=True, eq=False)
class Margin:
    """`scenario` has the tighter goal. `is_exact` says that no cheaper plan holds as often."""

    scenario: Scenario
    r_target: float
    draws: int
    is_exact: bool


def with_confidence(
    scenario: Scenario, uncertainty: Uncertainty, confidence: float, runner: Runner | None = None
) -> Margin:
    """Tighten the goal until its plan holds in `confidence` of the draws."""
    sample = _sample(scenario, uncertainty, confidence)
    is_exact = only_scales(scenario, uncertainty)
    if is_exact:
        target = _quantile(_scaled_targets(scenario, sample), confidence)
        if target == 0:
            raise UnreachableGoalError(
                f"In more than {1 - confidence:.1%} of draws the stages are too slow for any plan "
                "to meet the goal. Raise goal.halving_days, or lower goal.confidence."
            )
    else:
        with runner or Runner() as running:
            target = _search(scenario, uncertainty, confidence, sample, running)
    return Margin(replace(scenario, goal=Goal(r=target)), target, len(sample), is_exact)


def share_holding(
    scenario: Scenario, uncertainty: Uncertainty, confidence: float, activity: Floats
) -> tuple[float, int]:
    """The share of the draws behind a margin in which these activities hold, and their number."""
    sample = _sample(scenario, uncertainty, confidence)
    if only_scales(scenario, uncertainty):
        holds = r_under(scenario, activity) <= _scaled_targets(scenario, sample) * (1 + 1e-7)
    else:
        holds = _headroom(scenario, uncertainty, activity, sample, Runner()) >= 1 - 1e-7
    return float(holds.mean()), len(sample)


def only_scales(scenario: Scenario, uncertainty: Uncertainty) -> bool:
    """Whether each draw multiplies R by one factor, whatever the plan."""
    drawn = uncertainty.ranges(scenario.disease)
    return not (uncertainty.changes_flows or "home_share" in drawn or "reporting" in drawn)


def _sample(scenario: Scenario, uncertainty: Uncertainty, confidence: float) -> list[Draw]:
    require_number(confidence, "goal.confidence", 0.5, 0.999)
    if scenario.goal.r_target(scenario.disease) is None:
        raise InputError("goal.confidence needs goal.r or goal.halving_days. Give one of them.")
    least = _SCALE_DRAWS if only_scales(scenario, uncertainty) else uncertainty.draws
    count = max(least, uncertainty.draws, round(_FAILING_DRAWS / (1 - confidence)))
    return draws(scenario, uncertainty, count, _PURPOSE)


def _needed(count: int, confidence: float) -> int:
    """The rank that a fresh draw stays within with probability `confidence`."""
    return min(count, math.ceil(confidence * (count + 1) - 1e-9))


def _quantile(values: Floats, confidence: float) -> float:
    """The highest level that enough of the values reach."""
    return float(np.sort(values)[-_needed(len(values), confidence)])


def _scaled_targets(scenario: Scenario, sample: list[Draw]) -> Floats:
    """For each draw, the R in the scenario as given at which the goal is just met."""
    usual, targets = _strength(scenario, scenario.disease), []
    for draw in sample:
        disease = drawn_disease(scenario.disease, draw.values)
        factor = _strength(scenario, disease) * draw.values.get("transmission", 1.0) / usual
        targets.append(r_allowed(replace(scenario, disease=disease)) / factor)
    return np.array(targets)


def _strength(scenario: Scenario, disease: Disease) -> float:
    """In proportion to r0, for one region and state, and without the cost of an eigenvalue."""
    if disease.growth_rate is not None:
        return disease.r_for_growth(disease.growth_rate)
    if disease.beta is not None:
        return disease.beta * disease.infectious_days * mean_away_share(scenario.region)
    return disease.r0 or disease.r_now or 0.0


def _search(
    scenario: Scenario,
    uncertainty: Uncertainty,
    confidence: float,
    sample: list[Draw],
    runner: Runner,
) -> float:
    """Plan, see by how much the plan misses in the draws, and move the target by that much."""
    needed, target = _needed(len(sample), confidence), r_allowed(scenario)
    good, bad, out_of_reach = 0.0, math.inf, 0.0
    for _ in range(_MOST_PLANS):
        try:
            plan = make_plan(replace(scenario, goal=Goal(r=target)))
        except UnreachableGoalError:
            if math.isinf(bad):
                raise
            out_of_reach, target = target, (target + bad) / 2
            continue
        room = _headroom(scenario, uncertainty, plan.activity, sample, runner)
        holding = int((room >= 1).sum())
        if holding < needed:
            bad = target
        else:
            good = target
            is_open = bool((plan.activity >= scenario.levers.upper).all())
            if is_open or holding <= needed + len(sample) // 400 or bad < good * 1.001:
                break
        # Aim between the last draw that must hold and the first that need not.
        aim = np.sort(room)[-needed - 1 :][:2].mean()
        floor, step = max(good, out_of_reach), (plan.r_after or target) * aim
        target = step if floor < step < bad else min((floor + bad) / 2, 2 * target)
    if not good:
        raise UnreachableGoalError(
            f"No plan was found that meets the goal in {confidence:.1%} of draws. Lower "
            "goal.confidence, ease the goal or the limits, or narrow the intervals."
        )
    return good


def _headroom(
    scenario: Scenario,
    uncertainty: Uncertainty,
    activity: Floats,
    sample: list[Draw],
    runner: Runner,
) -> Floats:
    """The goal's R over the plan's R, in each draw."""
    tasks = [(activity, sample[k : k + _CHUNK]) for k in range(0, len(sample), _CHUNK)]
    chunks = runner.map(_chunk_headroom, (light(scenario), uncertainty), tasks, "Testing the plan")
    return np.concatenate(chunks)


def _chunk_headroom(
    shared: tuple[Scenario, Uncertainty], task: tuple[Floats, list[Draw]]
) -> Floats:
    activity, room = task[0], []
    for draw in task[1]:
        drawn = drawn_scenario(*shared, draw)
        allowed = r_allowed(drawn)
        room.append(allowed and allowed / max(r_under(drawn, activity), 1e-9))
    return np.array(room)
