"""A lockdown of a contact network in one draw. Planning each draw anew would take too long."""

import math
from dataclasses import replace
from functools import partial

from epiplan.model.disease import Disease
from epiplan.model.network.scenario import NetworkScenario
from epiplan.model.schedule import Schedule
from epiplan.planning.network.outcome import outcome
from epiplan.studies.uncertainty.draws import Draw
from epiplan.studies.uncertainty.parameters import Uncertainty, drawn_disease
from epiplan.studies.uncertainty.subject import Subject, Trial


def network_subject(scenario: NetworkScenario, by_person: Schedule) -> Subject:
    """The one stage is "infectious", and the strength is beta."""
    own, cap = outcome(scenario, by_person), scenario.max_incidence
    days = {"infectious": scenario.disease.days}
    common = Disease.preset("sir", beta=scenario.disease.beta, days=days)
    most = scenario.max_deaths
    deaths = "" if most is None else f", and deaths at or below {most:g},"
    return Subject(
        common,
        partial(_trial, scenario, common, by_person),
        1 - own.lockdown,
        own.surplus_lost,
        1 - own.surplus_lost,
        question=None,
        goal=f"keeps everyone's infection from growing by more than {cap:g} a day{deaths}",
        bound=cap,
        figure=("peak_incidence", "Fastest daily growth of infection"),
    )


def _trial(
    scenario: NetworkScenario,
    common: Disease,
    by_person: Schedule,
    _uncertainty: Uncertainty,
    draw: Draw,
) -> Trial:
    drawn = drawn_disease(common, draw.values)
    (stage,) = drawn.stages
    beta = (drawn.beta or 0.0) * stage.infectiousness * draw.values.get("transmission", 1.0)
    disease = replace(scenario.disease, beta=beta, days=stage.days)
    found = outcome(replace(scenario, disease=disease), by_person)
    holds, lost = found.holds(scenario, 1e-6), found.surplus_lost
    figures = {
        "peak_incidence": found.max_incidence,
        "infections": found.infections,
        "deaths": found.deaths,
    }
    return Trial(math.nan, holds, 1 - found.lockdown, lost, 1 - lost, figures=figures)
