"""Calibrate a town of agents."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.agents.load import LoadedAgents
from epiplan.model.agents.kinds import AGES
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.arrays import Floats
from epiplan.model.disease import STRENGTHS
from epiplan.model.severity import Severity
from epiplan.simulation.agents.outcome import simulate_agents
from epiplan.simulation.agents.population import population_of
from epiplan.studies.calibration.delay import delayed
from epiplan.studies.calibration.search import Range
from epiplan.workflow.calibration import Reporting, observation, with_severity
from epiplan.workflow.calibration_search import Target, fit, search_result
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options

_R0_RANGE = (0.7, 10.0)  # of a well-mixed crowd


def calibrate(loaded: LoadedAgents, options: Options) -> Result:
    settings, outbreak = loaded.settings, loaded.outbreak
    target = Target.read(settings.calibration)
    died = partial(_share_dying, outbreak)
    wanted, notes = with_severity(target.settings, settings, loaded.severity, died)
    reporting, assumed = observation(wanted, outbreak.illness.disease.latent_days)
    rate, disease = reporting.reporting_rate, outbreak.illness.disease
    if disease.immunity and target.reports.counts.sum() > rate * outbreak.town.people:
        raise InputError(
            f"At a reporting rate of {rate:g}, the reports imply more infections than the "
            f"{outbreak.town.people:,} people. Raise agents.people or calibration.reporting_rate."
        )
    target = target.starting(target.reports.origin - timedelta(round(reporting.delay_days)))
    runs = target.settings.runs or settings.simulation.runs
    model = replace(outbreak, days=target.days), runs, reporting
    found = fit(target, _ranges(outbreak), _counts, model, outbreak.seed, options)

    beta, first = (one.value for one in found.parameters.values())
    seeding = {"initial_infected": _whole(first), "initial_share": None}
    update = {
        "disease": settings.disease.model_copy(update={**dict.fromkeys(STRENGTHS), "beta": beta}),
        "simulation": settings.simulation.model_copy(update=seeding),
    }
    fitted, notes = settings.model_copy(update=update), [*notes, *assumed]
    return search_result(found, target, runs, fitted, loaded.readings, notes, reporting._asdict())


def _share_dying(outbreak: Outbreak, severity: Severity) -> float:
    by_age = population_of(outbreak.town, outbreak.seed).census.sum(axis=0)
    return float(np.average(severity.rates(AGES)[:, 1], weights=by_age))


def _ranges(outbreak: Outbreak) -> dict[str, Range]:
    illness, people = outbreak.illness, outbreak.town.people
    strongest = 0.999 * illness.beta / illness.highest_chance
    low, high = (r0 / illness.disease.infectious_days for r0 in _R0_RANGE)
    high = min(high, strongest)
    return {
        "beta": Range(min(low, high / 2), high, 15, log=True, most=strongest),
        "initial_infected": Range(1, max(people / 20, 2), 10, log=True, most=max(people, 2)),
    }


def _whole(people: float) -> int:
    return max(round(people), 1)


def _counts(model: tuple[Outbreak, int, Reporting], point: Mapping[str, float]) -> Floats:
    outbreak, runs, (rate, delay, spread) = model
    first, disease = _whole(point["initial_infected"]), outbreak.illness.disease
    disease = replace(disease, r0=None, r_now=None, growth_rate=None, beta=point["beta"])
    illness = replace(outbreak.illness, disease=disease)
    outbreak = replace(outbreak, illness=illness, initial_infected=first)
    infections = simulate_agents(outbreak, runs).trajectory.total("new_infections")
    infections[:, 0] = first
    return np.array([rate * delayed(one, delay, spread) for one in infections])
