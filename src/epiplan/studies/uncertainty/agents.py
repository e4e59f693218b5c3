"""A plan for agents in one draw, evaluated by one run of the simulation."""

from dataclasses import replace
from functools import partial

from epiplan.model.agents.outbreak import MOST_RUNS, Outbreak
from epiplan.model.arrays import Floats
from epiplan.model.goal import Goal
from epiplan.model.question import Question
from epiplan.planning.agents.question import closed_shares, closure_question
from epiplan.planning.answer import answer
from epiplan.simulation.agents.run import is_stopped
from epiplan.studies.uncertainty.draws import Draw
from epiplan.studies.uncertainty.parameters import Uncertainty, drawn_disease
from epiplan.studies.uncertainty.subject import ROUNDING, Subject, Trial, r_under


def agent_subject(
    outbreak: Outbreak, question: Question, activity: Floats, stop_below: float
) -> Subject:
    """A draw's own plan is the cheapest that has, in that draw, the R that this plan promises."""
    goal = Goal(r=max(r_under(question, activity), ROUNDING))
    trial = partial(_trial, (outbreak, goal, stop_below), activity)
    subject = Subject.standing(outbreak.illness.disease, trial, question, activity, goal)
    words = f"stops the simulated epidemic before it infects {100 * stop_below:g}% of people"
    figure, aim = ("r_after", "R outside the home"), f"R = {goal.r:.3g} outside the home"
    return replace(subject, goal=words, bound=None, figure=figure, aim=aim)


def _trial(
    model: tuple[Outbreak, Goal, float], activity: Floats, _uncertainty: Uncertainty, draw: Draw
) -> Trial:
    outbreak, goal, stop_below = model
    drawn = drawn_disease(outbreak.illness.disease, draw.values)
    illness = replace(outbreak.illness, disease=drawn)
    beta = illness.beta * draw.values.get("transmission", 1.0)
    disease = replace(illness.disease, r0=None, r_now=None, growth_rate=None, beta=beta)
    outbreak = replace(outbreak, illness=replace(illness, disease=disease))
    question = replace(closure_question(outbreak, 0.0), r_target=goal.r, budget=None)
    closed = outbreak.closing(closed_shares(question.levers, activity))
    # Runs that played no part in finding the budget.
    stops = is_stopped(closed, 2 * MOST_RUNS + draw.number, stop_below * outbreak.town.people)
    return Trial.replanned(r_under(question, activity), stops, lambda: answer(question))
