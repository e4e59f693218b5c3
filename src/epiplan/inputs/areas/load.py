"""From a scenario file to the model of a region of areas."""

import math
from dataclasses import dataclass, replace
from typing import Any

from epiplan.errors import InputError
from epiplan.inputs.areas.ages import read_ages, read_schools
from epiplan.inputs.areas.cases import Cases, read_cases
from epiplan.inputs.areas.from_cases import with_strength_from_cases
from epiplan.inputs.areas.geography import read_geography
from epiplan.inputs.areas.in_force import Context, read_in_force
from epiplan.inputs.areas.limits import read_limits
from epiplan.inputs.areas.measures import read_measures, read_vaccines
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.sectors import read_sectors
from epiplan.inputs.areas.settings import AreaSettings, ValueSettings
from epiplan.inputs.areas.state import read_state
from epiplan.inputs.areas.value import read_value
from epiplan.inputs.areas.variations import variation, with_paths
from epiplan.inputs.document import Document
from epiplan.inputs.reading import Reading
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.model.areas.region import AWAY_SHARE, Region
from epiplan.model.areas.scenario import NEEDS_IN_FORCE, Scenario
from epiplan.model.areas.sectors import Sectors
from epiplan.model.note import Note


@dataclass(frozen=True, eq=False)
class LoadedAreas:
    scenario: Scenario
    settings: AreaSettings  # with all that was found filled in: it loads to the same scenario
    readings: tuple[Reading, ...]
    cases: Cases | None


def load_areas(document: Document) -> LoadedAreas:
    """Read and join every file of a scenario."""
    loaded = _load(document)
    if not (entries := loaded.settings.goal.also):
        return loaded
    varied = [variation(document, loaded.settings, one, k) for k, one in enumerate(entries, 1)]
    others, known = list(map(_load, varied)), {one.files for one in loaded.readings}
    new = [one for other in others for one in other.readings if one.files not in known]
    goal = loaded.settings.goal.changed(also=list(map(with_paths, entries, varied)))
    return replace(
        loaded,
        scenario=replace(loaded.scenario, also=[one.scenario for one in others]),
        settings=loaded.settings.changed(goal=goal),
        readings=(*loaded.readings, *new),
    )


@with_tried_advice
def _load(document: Document) -> LoadedAreas:
    settings = document.parse(AreaSettings)
    # Faults in the scenario itself come before any file is read.
    disease, goal, cost = settings.disease.build(), settings.goal.build(), settings.cost.build()
    if settings.severity is not None:
        disease = replace(disease, severity=settings.severity.build(disease.severity))
    _require_consistent(settings)
    found: dict[str, Any] = {"disease": settings.disease.filled(), "goal": settings.goal.filled()}
    readings: list[Reading] = []
    reader, region, sectors = _read_region(settings, found, readings)
    cases = state = ages = None
    if settings.ages is not None:
        ages, found["ages"], of_ages = read_ages(settings.ages, reader.roster, region)
        readings += of_ages
    if settings.cases is not None:
        wanted = disease if settings.state is None else None
        cases, state, found["cases"], reading = read_cases(
            settings.cases, reader, region, wanted, ages is not None
        )
        readings.append(reading)
    if settings.state is not None:
        state, found["state"], reading = read_state(settings.state, reader.roster, region, disease)
        readings.append(reading)
    limits = read_limits(settings, reader)
    if settings.cost.cap is not None:
        cost = replace(cost, cap=reader.numbers(settings.cost.cap, "cost.cap", math.nan))
    in_force = None
    if settings.in_force is not None:
        known = Context(reader, region, state.as_of if state else None, limits, cases)
        in_force, found["in_force"], of_levels = read_in_force(settings.in_force, sectors, known)
        readings += of_levels
    schools = read_schools(settings.schools, reader)
    parts = (region, disease, goal, cost, limits, state, sectors, settings.goal.gap, in_force)
    scenario = Scenario(*parts, ages=ages, schools=schools)
    vaccines = None if settings.vaccines is None else read_vaccines(settings.vaccines, reader)
    measures = read_measures(settings.measures or (), reader)
    scenario = replace(scenario, measures=measures, vaccines=vaccines)
    if settings.disease.from_cases and cases and in_force:
        scenario, reading = with_strength_from_cases(scenario, in_force, cases, settings)
        readings.append(reading)
    if settings.fitted and settings.fitted.r0 in (None, disease.r0):
        scenario = replace(scenario, fitted_to=settings.fitted.until)
    else:
        found["fitted"] = None
    areas = reader.roster.table
    # The value's column is written under [value], so that changing it there leaves no trace here.
    own = {role: ref for role, ref in areas.filled().columns.items() if role != "value"}
    filled = settings.changed(**found, areas=areas.filled(columns=own))
    return LoadedAreas(scenario, filled, (areas.reading(), *readings, *reader.readings), cases)


def _require_consistent(settings: AreaSettings) -> None:
    settings.flows.require_one_source()
    if settings.disease.from_cases and settings.cases is None:
        raise InputError("disease.from_cases needs [cases]. Add them, or give disease.r0.")
    if settings.disease.from_cases and settings.in_force is None:
        raise InputError(f"disease.from_cases needs [in_force]. {NEEDS_IN_FORCE}")
    if settings.economy is not None and settings.sectors is None:
        raise InputError(
            "[economy] needs [sectors], to know what closes. Add it, or remove [economy]."
        )


def _read_region(
    settings: AreaSettings, found: dict[str, Any], readings: list[Reading]
) -> tuple[PerAreaReader, Region, Sectors | None]:
    """The region and its sectors. What is learnt on the way is added to the last two arguments."""
    own = read_geography(settings.areas, settings.flows, settings.shapes)
    reader, roster, flows = own.reader, own.reader.roster, own.flows
    found |= own.found
    readings += own.of_flows
    if settings.flows.away_share is None and flows.away_share is None:
        found["flows"] = found["flows"].changed(away_share=AWAY_SHARE)
    sectors = None
    if settings.sectors is None:
        value = read_value(settings.value, roster, flows)
        found["value"], amounts, unit = value.settings, value.amounts, value.settings.unit
        readings.append(value.reading)
    else:
        sectors = read_sectors(settings.sectors, settings.economy, roster)
        found["sectors"], amounts, unit = sectors.settings, sectors.value, sectors.unit
        readings += sectors.readings
        if settings.value != ValueSettings():
            unused = "[value] is not used: with [sectors], the value is their jobs × value per job."
            readings.append(Reading("value", (), (), (Note("value-unused", unused),)))
    readings += own.of_shapes
    immune = reader.numbers(settings.areas.immune, "areas.immune", 0.0, 1.0)
    transmission = reader.numbers(settings.areas.transmission, "areas.transmission", 1.0)
    region = own.region(amounts, immune=immune, transmission=transmission, unit=unit)
    return reader, region, None if sectors is None else sectors.build(region)
