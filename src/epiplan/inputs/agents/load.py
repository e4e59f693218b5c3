"""From a scenario's keys to an outbreak."""

from dataclasses import dataclass
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.agents.settings import AgentScenarioSettings, AgentsSettings
from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.model.agents.outbreak import Outbreak
from epiplan.model.note import Note
from epiplan.model.pathogens import PATHOGENS
from epiplan.model.severity import Severity

_RARE_HOUSEHOLDS = Note(
    "households-modelled",
    "Households follow Coleman's tables for the United States. He lists 79% of them; the others "
    "are modelled to complete his sizes and ages.",
)


@dataclass(frozen=True, eq=False)
class LoadedAgents:
    outbreak: Outbreak
    settings: AgentScenarioSettings  # with the defaults and detected columns written out
    readings: tuple[Reading, ...]
    severity: Severity | None = None


@with_tried_advice
def load_agents(document: Document) -> LoadedAgents:
    settings = document.parse(AgentScenarioSettings)
    tables, filled, readings = _tables(settings.agents)
    simulation = settings.simulation
    try:
        disease = settings.disease.filled()
        town, illness = settings.agents.town(**tables), settings.agents.illness(disease)
        first = simulation.first_cases(town.people)
        outbreak = Outbreak(
            town, illness, settings.policies, simulation.days, first, simulation.seed
        )
        is_mortal = any(
            age.death_rate for one in (illness, *illness.by_day().values()) for age in one.by_age
        )
        if not is_mortal and any(one.start_deaths for one in outbreak.policies):
            raise InputError("policy.start_deaths needs a death_rate in [agents.ages]. Add one.")
        lends = disease.preset in PATHOGENS and not is_mortal
        severity = settings.severity_beside(disease.preset, deaths=lends)
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None
    stages, asymptomatic = illness.symptoms
    filled |= {"symptomatic_stages": list(stages), "asymptomatic": asymptomatic}
    if simulation.initial_share is None:
        simulation = simulation.changed(initial_infected=first)
    agents = settings.agents.changed(**filled)
    update = {"agents": agents, "disease": disease, "simulation": simulation}
    if "households" not in tables and not town.well_mixed:
        readings.append(Reading("agents.households", (), notes=(_RARE_HOUSEHOLDS,)))
    if severity and severity.died is None and not is_mortal:
        text = "No deaths are counted. Give severity.died, or a death_rate in [agents.ages]."
        readings.append(Reading("severity", (), notes=(Note("no-deaths", text),)))
    return LoadedAgents(outbreak, settings.changed(**update), tuple(readings), severity)


def _tables(agents: AgentsSettings) -> tuple[dict[str, Any], dict[str, Any], list[Reading]]:
    """The rows, the filled settings and the reading of each table that the scenario replaces."""
    rows, filled, readings = {}, {}, []
    for name in ("households", "establishments"):
        if (settings := getattr(agents, name)) is not None:
            from epiplan.inputs.agents import tables

            rows[name], table = tables.READERS[name](settings)
            filled[name] = table.filled()
            readings.append(table.reading())
    return rows, filled, readings
