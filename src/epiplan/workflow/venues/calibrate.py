"""Calibrate a city of venues."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from epiplan.errors import InputError
from epiplan.inputs.sections.calibration import SearchSettings
from epiplan.inputs.venues.load import LoadedVenues
from epiplan.model.arrays import Floats
from epiplan.model.note import Note
from epiplan.model.venues.city import HOURS, City
from epiplan.model.venues.disease import VenueDisease
from epiplan.model.venues.measures import Measure
from epiplan.simulation.venues.engine import simulate_venues
from epiplan.simulation.venues.fitting import Fit, fit_hours
from epiplan.studies.calibration.search import Range
from epiplan.workflow.calibration import with_severity
from epiplan.workflow.calibration_search import Target, fit, search_result
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options

# The ranges of Chang et al. (2021).
RANGES = {
    "psi": Range(515.0, 4886.0, 15),
    "beta_base": Range(0.0012, 0.024, 10, most=1.0),
    "initial_share": Range(1e-5, 1e-2, 10, log=True, most=1.0),
}
_VENUE_R0 = (0.3, 6.0)  # what the range of psi gives where Chang's does not suit the city
_NEAR_DAYS = 90


@dataclass(frozen=True, eq=False)
class _CityModel:
    fit: Fit
    disease: VenueDisease
    measures: tuple[Measure, ...]
    column: str
    days: int
    runs: int
    seed: int


def calibrate(loaded: LoadedVenues, options: Options) -> Result:
    settings, city = loaded.settings, loaded.city
    target = Target.read(settings.calibration)
    wanted, taken = with_severity(
        target.settings, settings, loaded.severity, lambda severity: float(severity.rates()[0, 1])
    )
    disease, of_cases = _observing(loaded.disease, wanted), wanted.observed == "cases"
    origin = target.reports.origin
    if city.start is not None and abs((origin - city.start).days) <= _NEAR_DAYS:
        target = target.starting(city.start - timedelta(1))
    else:
        lag = disease.latent_hours + (disease.report_hours if of_cases else disease.death_hours)
        target = target.starting(origin - timedelta(round(lag / HOURS)))
    runs, seed = target.settings.runs or settings.simulation.runs, settings.simulation.seed
    column = "reported_cases" if of_cases else "deaths"
    hours = fit_hours(city, options.workers)
    model = _CityModel(hours, disease, loaded.measures, column, target.days, runs, seed)
    ranges, notes = _ranges(city, disease, target.settings)
    found = fit(target, ranges, _counts, model, seed, options)

    best = _at(disease, {name: one.value for name, one in found.parameters.items()})
    unset = settings.disease.model_copy(update={"r0": None, "home_share": None})
    update = {
        "disease": unset.filled(best),
        "simulation": settings.simulation.model_copy(update={"initial_share": best.initial_share}),
    }
    # The notes on the disease spoke of the strength that the fit replaces.
    readings = [reading for reading in loaded.readings if reading.table != "disease"]
    fitted, r0 = settings.model_copy(update=update), best.r0(city)
    said = Note("fitted-r0", f"With the best values, an average resident infects {r0:.3g} people.")
    return search_result(found, target, runs, fitted, readings, [*taken, *notes, said], {"r0": r0})


def _observing(disease: VenueDisease, wanted: SearchSettings) -> VenueDisease:
    """The engine does its own reporting, with delays that it counts from becoming infectious."""
    if wanted.delay_spread is not None:
        raise InputError("Venues have a fixed delay from onset. Remove calibration.delay_spread.")
    of_cases = wanted.observed == "cases"
    share = wanted.reporting_rate or (disease.reported_share if of_cases else disease.death_share)
    hours = disease.report_hours if of_cases else disease.death_hours
    if wanted.delay_days is not None:
        before = disease.latent_hours
        if not of_cases and disease.deaths_from == "removal":
            before += disease.infectious_hours
        hours = max(round(wanted.delay_days * HOURS - before), 0)
    if of_cases:
        return replace(disease, reported_share=share, report_hours=hours)
    return replace(disease, death_share=share, death_hours=hours)


def _ranges(
    city: City, disease: VenueDisease, wanted: SearchSettings
) -> tuple[Mapping[str, Range], list[Note]]:
    """What psi means depends on the units of a city's data, so Chang's range may miss it."""
    unit = disease.with_r0(city, 1.0).psi
    changs = RANGES["psi"]
    is_chosen = "psi" in {*(wanted.ranges or ()), *(wanted.values or ())}
    if is_chosen or (changs.low <= unit and 2 * unit <= changs.high):
        return RANGES, []
    low, high = (unit * r0 for r0 in _VENUE_R0)
    note = Note(
        "range-moved",
        f"Chang et al.'s range of psi would give these venues an r0 from {changs.low / unit:.2g} "
        f"to {changs.high / unit:.2g}, so psi was sought from {low:.3g} to {high:.3g} instead. "
        "Set calibration.ranges.psi to choose.",
    )
    return {**RANGES, "psi": replace(changs, low=low, high=high)}, [note]


def _at(disease: VenueDisease, point: Mapping[str, float]) -> VenueDisease:
    return replace(disease, **point)  # type: ignore[arg-type]


def _counts(model: _CityModel, point: Mapping[str, float]) -> Floats:
    disease = _at(model.disease, point)
    found = simulate_venues(
        model.fit, disease, model.measures, days=model.days, runs=model.runs, seed=model.seed
    )
    return found.trajectory.total(model.column)
