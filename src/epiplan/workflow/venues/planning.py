"""`epiplan plan` and `epiplan verify` for venues."""

import math
from functools import partial

from epiplan.inputs.plan_file import read_plan
from epiplan.inputs.venues.load import LoadedVenues
from epiplan.model.note import warning
from epiplan.model.question import Question
from epiplan.planning.areas.planner import with_yours
from epiplan.planning.baselines import Comparison
from epiplan.planning.problem import Problem
from epiplan.planning.proof import broken_limit
from epiplan.planning.venues.baselines import equal_cost_policies
from epiplan.planning.venues.planner import VenuePlan, make_venue_plan, venue_question
from epiplan.report.sections.venues.page import plan_page
from epiplan.report.sections.venues.words import loss_notes, scale_note, verdicts
from epiplan.workflow.answers import answer_files, answer_lines, answer_summary
from epiplan.workflow.recheck import verify_answer, verify_comparison, verify_cost
from epiplan.workflow.result import Result
from epiplan.workflow.stored import PLAN, Stored
from epiplan.workflow.venues import trials
from epiplan.workflow.venues.simulating import planned_measures
from epiplan.workflow.verbs import Options


def question_of(loaded: LoadedVenues) -> Question:
    goal, cost = loaded.settings.goal, loaded.settings.cost
    return venue_question(loaded.places, loaded.disease, goal.build(), cost.build(), goal.gap)


def plan_of(loaded: LoadedVenues) -> VenuePlan:
    goal, seed = loaded.settings.goal.build(), loaded.settings.simulation.seed
    return make_venue_plan(loaded.places, loaded.disease, goal, question_of(loaded), seed)


def verify(loaded: LoadedVenues, stored: Stored) -> list[str]:
    """Of a plan for the fewest infections, only the limits, the budget and R can be rechecked."""
    question, goal, claims = question_of(loaded), loaded.settings.goal.build(), stored.claims
    if not goal.is_on_health:
        return verify_answer(question, stored)
    activity, problem = stored.plan(question), Problem.of(question)
    if broken := broken_limit(question.levers, activity):
        raise stored.fault(PLAN, broken)
    r = problem.perron(activity, tolerance=1e-7)[0]
    claims.agree({"r_after": r, "r_target": None, "r_lower_bound": None}, 1e-5)
    claims.agree({"budget": goal.budget, "minimise": goal.minimise, "optimum": "local"})
    verify_cost(question, claims, activity, problem.total_cost(problem.upper))
    claims.between("cost", -math.inf, goal.budget or 0.0)
    return [
        "The plan keeps its limits and its budget. That none does better is not proven.",
        *verify_comparison(Comparison(question, problem, r, activity), stored),
    ]


def plan(loaded: LoadedVenues, options: Options) -> Result:
    """The plan, and then its trial in the hourly engine."""
    settings, places, readings = loaded.settings, loaded.places, loaded.readings
    measures, yours = trials.by_name(loaded.measures), {}
    if options.plan_file is not None:
        yours["yours"], reading = planned_measures(options.plan_file, places)
        readings = (*readings, reading)
    best, comparison = plan_of(loaded), None
    if options.plan_file is not None:
        best = with_yours(best, read_plan(options.plan_file, places.levers))
    summary = {**answer_summary(best), **trials.disease_summary(loaded)}
    lines, files = answer_lines(best), answer_files(best)
    notes = [*best.notes, scale_note(best, summary["r0"])]
    if settings.closures.compare:
        baselines = equal_cost_policies(best, loaded.disease, measures)
        policies = {"plan": [best.measure], **yours, **baselines}
        comparison, more = trials.compare(loaded, policies, options)
        summary |= trials.trial_summary(comparison)
        files |= trials.trial_files(comparison)
        lines += ["", *verdicts(comparison)]
        notes += [*more, *loss_notes(best, comparison)]
    elif settings.severity is not None:
        text = "[severity] does nothing in a plan with closures.compare = false. Simulate it."
        notes.append(warning("key-unused", text))
    page = partial(plan_page, loaded.disease, best, comparison)
    return Result("plan", summary, lines, files, settings, readings, notes, page)
