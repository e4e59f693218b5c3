"""A plan for areas in one draw."""

from dataclasses import replace
from functools import partial

from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats
from epiplan.model.goal import Goal
from epiplan.planning.areas.containment.rule import falling_rule
from epiplan.planning.areas.planner import make_plan
from epiplan.studies.uncertainty.draws import Draw, drawn_scenario, light
from epiplan.studies.uncertainty.parameters import Uncertainty
from epiplan.studies.uncertainty.subject import (
    ROUNDING,
    Subject,
    Trial,
    held_to,
    r_allowed,
    r_under,
)


def area_subject(scenario: Scenario, activity: Floats) -> Subject:
    goal = held_to(scenario.goal, scenario.question, activity)
    trial = partial(_trial, light(replace(scenario, goal=goal)), activity)
    subject = Subject.standing(scenario.disease, trial, scenario.question, activity, goal)
    is_plain = not (scenario.sectors or scenario.ages or scenario.also)
    return replace(subject, has_flows=True, is_plain=is_plain)


def _trial(scenario: Scenario, activity: Floats, uncertainty: Uncertainty, draw: Draw) -> Trial:
    drawn = drawn_scenario(scenario, uncertainty, draw)
    r = r_under(replace(drawn, goal=Goal(r=1.0)).question, activity)
    if drawn.goal.falling:
        holds = bool(falling_rule(drawn).ratios(activity).max() <= 1 + ROUNDING)
    else:
        holds = 0 < r_allowed(drawn.goal, drawn.disease) >= r / (1 + ROUNDING)
    return Trial.replanned(r, holds, lambda: make_plan(drawn))
