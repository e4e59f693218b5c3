"""Calibrate a region of areas."""

from bisect import bisect_right
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from epiplan.errors import InputError
from epiplan.inputs.areas.cases import Cases
from epiplan.inputs.areas.load import LoadedAreas
from epiplan.inputs.areas.settings import AreaSettings
from epiplan.inputs.reading import Reading
from epiplan.inputs.reports import read_totals
from epiplan.inputs.sections.calibration import CalibrationSettings
from epiplan.model.areas.scenario import Scenario
from epiplan.model.areas.state import State
from epiplan.model.arrays import Floats, ratio
from epiplan.model.disease import STRENGTHS
from epiplan.model.note import Note, caution, warning
from epiplan.studies.calibration import areas
from epiplan.studies.calibration.area_model import DELAY, INITIAL, RATE
from epiplan.studies.calibration.outcome import Calibration, FittedValue
from epiplan.workflow.calibration import calibration_result, observation, with_severity
from epiplan.workflow.result import Result

_NEAR_ONE = 1.3
_METHOD = (
    "The region's total is fitted by maximum likelihood, as negative binomial counts around the "
    "area equations. The intervals hold if the model does; they leave out errors in the stages, "
    "the flows, and a reporting rate or delay that was given."
)


def fit_arguments(
    loaded: LoadedAreas,
) -> tuple[dict[str, Any], CalibrationSettings, list[Reading], list[Note]]:
    """What the scenario asks of `epiplan.calibrate`; its section filled in, readings and notes."""
    scenario, section = loaded.scenario, loaded.settings.calibration or CalibrationSettings()
    loaded = replace(loaded, cases=loaded.cases and _as_known(loaded, loaded.cases, section.end))
    dates, cumulative, wanted, readings = _series(loaded, section)
    filled, notes = with_severity(
        wanted, loaded.settings, scenario.disease.severity, lambda _: _share_dying(scenario)
    )
    reporting, assumed = observation(filled, scenario.disease.latent_days, _case_rate(loaded))
    as_of = loaded.settings.cases.as_of if loaded.settings.cases else None
    arguments = wanted.model_dump(include={"changes", "also_fit", "start", "holdout_days"})
    arguments |= {"cumulative": cumulative, "dates": dates, "end": wanted.end or as_of}
    delay = {DELAY: reporting.delay_days, "delay_spread": reporting.delay_spread}
    return (
        arguments | reporting._asdict(),
        wanted.model_copy(update=delay),
        readings,
        notes + assumed,
    )


def calibrate(loaded: LoadedAreas) -> Result:
    arguments, wanted, readings, assumed = fit_arguments(loaded)
    found = areas.calibrate(loaded.settings.simulation.build(loaded.scenario), **arguments)
    settings, written = _with_fitted_values(loaded, wanted, found)
    used = {key: arguments[key] for key in (RATE, DELAY, "delay_spread")}
    used |= {name: found.parameters[name].value for name in wanted.also_fit}
    return calibration_result(
        found,
        wanted.observed,
        settings,
        (*loaded.readings, *readings),
        interval="95% intervals",
        method=_METHOD,
        notes=[*written, *([] if RATE in wanted.also_fit else assumed)],
        summary=used,
        r0=settings.disease.r0,
    )


def _as_known(loaded: LoadedAreas, cases: Cases, end: date | None) -> Cases:
    """The report that ends a gap must not reach back from after `as_of`, or a later `end`."""
    if cases.series is None or cases.as_of is None or loaded.settings.cases is None:
        return cases
    last = max(cases.as_of + timedelta(loaded.settings.cases.look_ahead), end or date.min)
    known, cumulative = cases.series.until(last).by_area(), cases.cumulative.copy()
    days = known.shape[1]
    cumulative[:, :days] -= cases.series.by_area()[:, :days] - known
    deaths = cases.death_series and cases.death_series.until(last)
    return replace(cases, cumulative=cumulative, death_series=deaths)


def _share_dying(scenario: Scenario) -> float:
    """Of all infections, which fall on the age bands as they do in a growing epidemic."""
    ages = scenario.ages
    infected = np.ones(1) if ages is None else ages.incidence() * ages.people.sum(axis=0)
    return float(np.average(scenario.severity_rates[: len(infected), 1], weights=infected))


def _series(
    loaded: LoadedAreas, given: CalibrationSettings
) -> tuple[tuple[date, ...], Floats, CalibrationSettings, list[Reading]]:
    cases = loaded.cases
    if given.reports is None:
        if cases is None:
            raise InputError("There is nothing to fit. Add [cases] or [calibration.reports].")
        cumulative = cases.cumulative if given.observed == "cases" else cases.deaths
        if cumulative is None:
            raise InputError(
                "[cases] has no deaths. Name their column in cases.columns.deaths, or give their "
                "file in [calibration.reports]."
            )
        return cases.dates[: cumulative.shape[1]], cumulative, given, []
    totals = read_totals(given.reports, given.observed)
    cumulative = totals.cumulative
    if cases is not None:  # the totals lie where the cases of the same day do
        on_day = np.searchsorted(np.array(cases.dates), np.array(totals.dates))
        population = loaded.scenario.region.population[:, None]
        weights = cases.cumulative.take(on_day, axis=1, mode="clip") + population / population.sum()
        cumulative = cumulative * weights / weights.sum(axis=0)
    filled = given.model_copy(update={"reports": totals.settings})
    return totals.dates, cumulative, filled, [totals.reading]


def _case_rate(loaded: LoadedAreas) -> float | None:
    """The share of the region's infections that `[cases]` takes to be reported, if it says."""
    cases, settings = loaded.cases, loaded.settings.cases
    if cases is None or settings is None:
        return None
    today = bisect_right(cases.dates, settings.as_of or cases.dates[-1]) - 1
    reported = cases.cumulative[:, today] + 1e-12
    if cases.reporting_rate is not None:
        infected = ratio(reported, np.asarray(cases.reporting_rate)).sum()
    elif cases.seroprevalence is not None:
        infected = (cases.seroprevalence * loaded.scenario.region.population).sum()
    else:
        return None
    return min(float(reported.sum() / infected), 1.0)


def _with_fitted_values(
    loaded: LoadedAreas, wanted: CalibrationSettings, found: Calibration
) -> tuple[AreaSettings, list[Note]]:
    """A plan is in shares of normal life, so without `[in_force]` its r0 is the earliest one."""
    settings = loaded.settings
    fitted = [one for name, one in found.parameters.items() if name.startswith("r0")]
    r0 = fitted[-1 if settings.in_force else 0]
    unset = dict.fromkeys(STRENGTHS)  # an interval of the old strength no longer applies
    strength = {**unset, "from_cases": None, "r0": r0.value}
    update: dict[str, Any] = {
        "disease": settings.disease.model_copy(update=strength),
        "uncertainty": settings.drawn().model_copy(update={**unset, "r0": _around(r0)}),
        "calibration": wanted,
    }
    notes = [] if settings.in_force else [_taken_as_normal(r0.value)]
    if loaded.scenario.state is None:
        share = found.parameters[INITIAL].value / loaded.scenario.region.population.sum()
        seeding = {"initial_share": float(share), "initial_infected": None}
        update["simulation"] = settings.simulation.model_copy(update=seeding)
    rate = found.parameters[RATE].value if RATE in found.parameters else wanted.reporting_rate
    if rate is not None and wanted.observed == "cases" and settings.cases is not None:
        if _leaves_a_state(loaded, rate):
            update["cases"] = settings.cases.model_copy(update={RATE: rate, "seroprevalence": None})
        else:
            text = (
                f"a reporting rate of {rate:.3g} implies more infections than residents in some "
                "area, so [cases] keeps its own."
            )
            notes.append(warning("reporting-rate-kept", text))
    return settings.model_copy(update=update), notes


def _around(r0: FittedValue) -> list[float]:
    """A fit that ends at the edge of its range has no interval on that side."""
    return [min(r0.low, r0.value * (1 - 1e-6)), max(r0.high, r0.value * (1 + 1e-6))]


def _taken_as_normal(r0: float) -> Note:
    remedy = "Add [in_force] with the activity that held, and fit again."
    if r0 < _NEAR_ONE:
        return warning(
            "r0-under-measures",
            f"the fitted r0 is {r0:.2f}, near or below 1, and is taken to be that of normal life. "
            f"It more likely shows a lockdown or other measures, which a plan would lift. {remedy}",
        )
    return caution(
        "r0-as-open",
        "The fitted r0 is that of the first days fitted, taken as life with everything open. If "
        f"measures already applied then, it is too low. {remedy}",
    )


def _leaves_a_state(loaded: LoadedAreas, rate: float) -> bool:
    scenario, cases, settings = loaded.scenario, loaded.cases, loaded.settings.cases
    if cases is None or settings is None:
        return False
    try:
        State.from_cases(
            scenario.region,
            scenario.disease,
            cases.cumulative,
            cases.dates,
            as_of=settings.as_of,
            reporting_rate=rate,
            look_ahead=settings.look_ahead,
        )
    except InputError:
        return False
    return True
