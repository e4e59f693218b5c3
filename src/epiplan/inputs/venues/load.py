"""From a venue scenario to the model."""

from dataclasses import dataclass, replace

import numpy as np

from epiplan.economy.visits import Spending
from epiplan.errors import InputError, listing
from epiplan.inputs.areas.per_area import PerAreaReader
from epiplan.inputs.areas.roster import Roster, read_roster
from epiplan.inputs.areas.settings import AreasSettings
from epiplan.inputs.document import Document
from epiplan.inputs.economy.load import load_spending
from epiplan.inputs.reading import NoteList, Reading
from epiplan.inputs.tables.advice import with_tried_advice
from epiplan.inputs.tables.read import read_table
from epiplan.inputs.venues.city import prepare
from epiplan.inputs.venues.gathered import Gathered
from epiplan.inputs.venues.patterns import read_patterns
from epiplan.inputs.venues.settings import VenueSettings, VenuesSettings
from epiplan.inputs.venues.tables import home_areas, read_tables
from epiplan.model.note import Note
from epiplan.model.severity import Severity
from epiplan.model.venues.city import City
from epiplan.model.venues.closures import Places
from epiplan.model.venues.disease import VenueDisease
from epiplan.model.venues.measures import Measure

_PLAUSIBLE_R0 = (0.5, 20.0)
_COSTLY = 20


@dataclass(frozen=True, eq=False)
class LoadedVenues:
    city: City
    disease: VenueDisease
    measures: tuple[Measure, ...]
    places: Places
    spending: Spending | None
    roster: Roster  # for joining other tables to the areas
    settings: VenueSettings  # with all that was found filled in
    readings: tuple[Reading, ...]
    severity: Severity | None = None


@with_tried_advice
def load_venues(document: Document) -> LoadedVenues:
    settings = document.parse(VenueSettings)
    # Faults in the scenario itself come before any file is read.
    given, simulation = list(enumerate(settings.measures or (), 1)), settings.simulation
    try:
        _require_supported(settings)
        measures, closures = [one.build(k) for k, one in given], settings.build_closures()
        settings.disease.course(simulation.initial_share)
        severity = settings.severity_beside(settings.disease.preset)
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None

    roster, raw, venues = _gather(settings.venues, settings.areas)
    per_area = PerAreaReader(roster)
    immune = per_area.numbers(settings.areas.immune, "areas.immune", 0.0, most=1.0)
    city, venues, readings = prepare(raw, venues, roster, immune)
    if city.risk is not None and (settings.disease.r0, settings.disease.psi) == (None, None):
        raise InputError(
            f"{document.name}: the venues have a column of risks, to whose unit the default psi "
            "was not fitted. Give disease.r0, or disease.psi."
        )
    disease = settings.disease.build(city, simulation.initial_share)
    readings.append(_disease_reading(city, disease, settings))
    if measures:
        readings.append(_measures_reading(city, measures, simulation.days))

    places = Places(city, closures, np.ones(len(city.stay)), simulation.days, "visits")
    spending = None
    closures.floors(city)
    if settings.economy is not None:
        codes = [city.industries[k] for k in city.industry.tolist()]
        visits, people = city.daily_visits * simulation.days, float(city.population.sum())
        spending, reading = load_spending(
            settings.economy, codes, visits, days=simulation.days, population=people
        )
        places = replace(places, value_per_visit=spending.value_per_visit, unit="value added")
        readings.append(reading.extended(notes=_costly(city, spending)))
    found = {
        "areas": roster.table.filled(),
        "venues": venues,
        "disease": settings.disease.filled(disease),
        "goal": settings.goal.filled(),
        "measures": [one.filled(measures[k - 1]) for k, one in given] or None,
    }
    filled = settings.changed(**found)
    everything = (roster.table.reading(), *per_area.readings, *readings)
    return LoadedVenues(
        city, disease, tuple(measures), places, spending, roster, filled, everything, severity
    )


def _require_supported(settings: VenueSettings) -> None:
    settings.goal.build()
    settings.cost.build()
    if settings.areas.transmission != 1.0:
        raise InputError(
            "areas.transmission is for [flows]. Venues carry their own risk: remove it."
        )
    if settings.goal.confidence is not None:
        raise InputError("goal.confidence is for [flows], not for venues. Remove it.")


def _disease_reading(city: City, disease: VenueDisease, settings: VenueSettings) -> Reading:
    r0, notes = disease.r0(city), NoteList()
    fact = (
        f"With psi = {disease.psi:.4g} and beta_base = {disease.beta_base:.4g}, an average "
        f"resident infects {r0:.3g} people, {disease.home_r:.3g} of them at home."
    )
    is_odd = settings.disease.r0 is None and not _PLAUSIBLE_R0[0] <= r0 <= _PLAUSIBLE_R0[1]
    if settings.disease.r0 is None and settings.disease.psi is None:
        notes.add(
            "strength-assumed",
            "The disease has Chang et al.'s fit for New York, which here gives an r0 of "
            f"{r0:.3g}. Set disease.r0, or calibrate, for your own city.",
        )
    if is_odd:
        notes.add(
            "r0-implausible",
            f"an average resident infects {r0:.3g} people. Check disease.psi, "
            "venues.scale and the units of floor area and stay, or give disease.r0.",
            "warning",
        )
    return Reading("disease", (), (fact,), tuple(notes))


def _costly(city: City, spending: Spending) -> list[Note]:
    """A broad sector with few venues loads all of its sales onto their visits."""
    each = spending.demand_per_visit
    usual = np.average(each, weights=city.daily_visits)
    kinds = np.unique(city.industry[(each > _COSTLY * usual) & (city.daily_visits > 0)])
    text = (
        f"A visit to {listing(city.title(city.industries[k]) for k in kinds)} is worth over "
        f"{_COSTLY} average visits, because it stands for all that households spend on its "
        "sector. That may overstate the cost of closing them. A finer table or "
        "economy.sectors can help."
    )
    return [Note("costly-visits", text)] if len(kinds) else []


def _measures_reading(city: City, measures: list[Measure], days: int) -> Reading:
    facts, notes = [], NoteList()
    for measure in measures:
        measure.check(city)
        if held := measure.days(city, days):
            covered = int(measure.venues(city).sum())
            facts.append(f"{measure.label}: {covered:,} venues, days {held[0]} to {held[-1]}.")
        else:
            notes.add(
                "measure-idle",
                f"'{measure.label}' holds on none of the {days} days simulated. Check its "
                "dates, venues.start and simulation.days.",
                "warning",
            )
    return Reading("measures", (), tuple(facts), tuple(notes))


def _gather(
    settings: VenuesSettings, areas: AreasSettings
) -> tuple[Roster, Gathered, VenuesSettings]:
    """Read the areas, and the venues in either layout."""
    if settings.patterns is not None:
        roster = read_roster(areas, ())
        return roster, read_patterns(settings, settings.patterns, roster.directory), settings
    if settings.visitors is None:
        raise InputError(
            "[venues] needs [venues.visitors], and if known [venues.visits], for plain tables, or "
            "[venues.patterns] for SafeGraph or Advan files. Add them, each with its file."
        )
    homes = read_table(settings.visitors, "venues.visitors")
    hours = None
    if (visits := settings.visits) is not None:
        hours = read_table(visits, "venues.visits")
        if not hours.has_header and visits.header is None and not visits.columns:
            # A header of hours, 0 to 167, looks like one more row of counts.
            hours = read_table(visits.changed(header=True), "venues.visits")
    roster = read_roster(areas, home_areas(homes))
    return roster, *read_tables(settings, homes, hours, roster.directory)
