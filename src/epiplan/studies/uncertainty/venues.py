"""A plan for venues in one draw."""

from dataclasses import replace
from functools import partial

from epiplan.model.arrays import Floats
from epiplan.model.disease import Disease
from epiplan.model.goal import Goal
from epiplan.model.question import Question
from epiplan.model.venues.city import HOURS
from epiplan.model.venues.closures import Places
from epiplan.model.venues.disease import VenueDisease
from epiplan.planning.answer import answer
from epiplan.planning.venues.contacts import venue_contacts
from epiplan.studies.uncertainty.draws import Draw
from epiplan.studies.uncertainty.parameters import Uncertainty, drawn_disease
from epiplan.studies.uncertainty.subject import (
    ROUNDING,
    Subject,
    Trial,
    held_to,
    r_allowed,
    r_under,
)


def venue_subject(
    places: Places, disease: VenueDisease, goal: Goal, question: Question, activity: Floats
) -> Subject:
    """The stages are "exposed" and "infectious", and the strength is r0 with its home share."""
    r0, goal = disease.r0(places.city), held_to(goal, question, activity)
    common = replace(disease.stages, r0=r0, home_share=disease.home_r / r0)
    trial = partial(_trial, (places, disease, common, goal, replace(question)), activity)
    return Subject.standing(common, trial, question, activity, goal)


def _trial(
    model: tuple[Places, VenueDisease, Disease, Goal, Question],
    activity: Floats,
    _uncertainty: Uncertainty,
    draw: Draw,
) -> Trial:
    places, disease, common, goal, question = model
    drawn = drawn_disease(common, draw.values)
    latent, infectious = (max(stage.days * HOURS, 1.0) for stage in drawn.stages)
    r0 = (drawn.r0 or 0.0) * draw.values.get("transmission", 1.0)
    disease = replace(disease, latent_hours=latent, infectious_hours=infectious)
    contacts = venue_contacts(places, disease.with_r0(places.city, r0, drawn.home_share))
    asked = replace(question, contacts=contacts, r_target=r_allowed(goal, drawn), budget=None)
    r, most = r_under(asked, activity), asked.r_target or 0.0
    if not most:
        return Trial(r, False)
    return Trial.replanned(r, r <= most * (1 + ROUNDING), lambda: answer(asked))
