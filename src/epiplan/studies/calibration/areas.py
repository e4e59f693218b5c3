"""Fit the area equations to reported cases or deaths."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from epiplan.errors import InputError
from epiplan.model.areas.defaults import with_defaults
from epiplan.model.areas.incidence import area_counts
from epiplan.model.areas.scenario import Scenario
from epiplan.model.arrays import Floats, as_floats, require_number
from epiplan.model.note import Note, warning
from epiplan.planning.threads import one_blas_thread
from epiplan.progress import progress
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.studies.calibration.area_model import DELAY, FIRST_DAYS, INITIAL, RATE, AreaModel
from epiplan.studies.calibration.delay import SPREAD
from epiplan.studies.calibration.likelihood import Maximum, maximise
from epiplan.studies.calibration.outcome import Calibration, FittedValue, ambiguities
from epiplan.studies.calibration.reports import ReportSeries

_PERSISTENT = 0.5


@with_defaults("calibrate", unless="cumulative")
def calibrate(
    scenario: Scenario | Epidemic,
    cumulative: ArrayLike | None = None,
    dates: Sequence[date] | None = None,
    *,
    reporting_rate: float = 1.0,
    delay_days: float | None = None,
    delay_spread: float = SPREAD,
    changes: Sequence[date] = (),
    also_fit: Sequence[str] = (),
    start: date | None = None,
    end: date | None = None,
    holdout_days: int | None = None,
) -> Calibration:
    """Fit R0 and the initial infections of the metapopulation model to reported counts.

    The fit is by maximum likelihood. A first fit leaves out the last days and forecasts them, to
    show how far the model can be trusted.

    Args:
        scenario: A scenario of areas. One from `epiplan.load` needs no reports: it brings its
            cases, and the keys of its `[calibration]`.
        cumulative: The cumulative reports: areas × dates, or the region's total.
        dates: The date of each report.
        reporting_rate: The share of infections that the reports count.
        delay_days: The mean time from infection to report. By default it is the latent period.
        delay_spread: The coefficient of variation of that delay.
        changes: The dates from which transmission takes a new fitted level.
        also_fit: Either or both of "reporting_rate" and "delay_days", to fit them too.
        start: The first day to count. By default it is when the total reaches 30, or 1% of its last
            value.
        end: The last day to count. By default it is that of the last report.
        holdout_days: The days to leave out and forecast. By default 14, or a quarter of a shorter
            series.

    Examples:
        >>> import epiplan as ep
        >>> from datetime import date
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> scenario = ep.Scenario(region, ep.Disease.preset("seir", r0=2))
        >>> dates = [date(2020, 3, day) for day in range(1, 29)]
        >>> cases = [round(30 * 1.1**day) for day in range(28)]
        >>> round(ep.calibrate(scenario, cases, dates).parameters["r0"].value, 1)
        2.0
    """
    if not isinstance(scenario, Scenario | Epidemic):
        raise InputError(
            "`epiplan.calibrate` needs a scenario of areas. Fit one of venues or agents from its "
            'file, with epiplan.run(file, out, "calibrate"). A network cannot be calibrated.'
        )
    if cumulative is None or dates is None:
        raise InputError(
            "Give cumulative reports and their dates, or load a scenario with [cases]."
        )
    epidemic = scenario if isinstance(scenario, Epidemic) else _epidemic(scenario)
    region, disease = epidemic.scenario.region, epidemic.scenario.disease
    given = {RATE: reporting_rate, DELAY: disease.latent_days if delay_days is None else delay_days}
    require_number(given[RATE], "The reporting rate", high=1.0, above=True)
    require_number(given[DELAY], "calibration.delay_days", high=60.0)
    require_number(delay_spread, "calibration.delay_spread", high=1.0)
    if set(also_fit) - set(given):
        raise InputError(f"calibration.also_fit takes only '{RATE}' and '{DELAY}'.")
    if np.ndim(cumulative) == 1:
        shares = region.population / region.population.sum()
        cumulative = np.outer(shares, as_floats(cumulative, "The cases"))
    counts = area_counts(region, cumulative, len(dates))
    reports = ReportSeries.between(dates, counts.sum(axis=0), start, end)
    training = reports.before_holdout(holdout_days)
    changes, also_fit = sorted(set(changes)), sorted(set(also_fit))
    _require_inside(changes, reports, given[DELAY])
    earlier, pattern = _by_area(region.population, counts, dates, training)
    if disease.immunity and RATE not in also_fit:
        _require_enough_people(
            earlier.sum() + reports.counts.sum(), reporting_rate, region.population
        )

    def model(series: ReportSeries, known: Sequence[date]) -> AreaModel:
        fixed = {**given, "spread": delay_spread}
        return AreaModel(epidemic, series, known, fixed, also_fit, earlier, pattern)

    # A change that the training days cannot show yet is one that the forecast cannot know.
    seen = [day for day in changes if day + timedelta(given[DELAY] + 1) < training.dates[-1]]
    with one_blas_thread(), progress("Fitting", None):
        early, whole = model(training, seen), model(reports, changes)
        trial = maximise(early, training, early.guesses(), early.bounds)
        learned = dict(zip(early.names, trial.best, strict=True))
        onward = np.array([learned.get(name, trial.best[len(seen)]) for name in whole.names])
        found = maximise(whole, reports, [onward, whole.guesses()[0]], whole.bounds)
        curves = found.curve(whole, reports), trial.curve(early.carried_on(reports), reports)
    notes = [
        *ambiguities(whole.names, found.covariance),
        *_notes(found, whole, changes[len(seen) :]),
    ]
    return Calibration(_estimates(found, whole), reports, training, *curves, tuple(notes))


def _epidemic(scenario: Scenario) -> Epidemic:
    """With the keys of a loaded `[simulation]` that change the equations. The start is fitted."""
    keys = scenario.defaults.get("simulate", {})
    names = keys.keys() & {"birth_rate", "stage_activity"}
    return Epidemic(scenario, **{name: keys[name] for name in names})


def _require_inside(changes: Sequence[date], reports: ReportSeries, delay: float) -> None:
    lag = timedelta(round(delay))
    first, last = reports.origin - lag + timedelta(2), reports.dates[-1] - lag - timedelta(1)
    for day in changes:
        if not first <= day <= last:
            raise InputError(
                f"calibration.changes has {day}, but after a delay of {delay:.3g} days these "
                f"reports show changes only from {first} to {last}. Remove it, or widen "
                "calibration.start and calibration.end."
            )


def _require_enough_people(reported: float, rate: float, population: Floats) -> None:
    if reported / rate > population.sum():
        raise InputError(
            f"At a reporting rate of {rate:g}, the reports imply {reported / rate:,.0f} infections "
            f"among {population.sum():,.0f} residents. Raise the rate, or check that cumulative "
            "counts were not read as daily ones."
        )


def _by_area(
    population: Floats, counts: Floats, dates: Sequence[date], training: ReportSeries
) -> tuple[Floats, Floats]:
    """Each area's reports up to the origin, and its share of those of the week after.

    One more case, spread over all residents, gives every area a share.
    """
    week = training.dates[: int(np.searchsorted(training.days[1:], FIRST_DAYS)) + 1][-1]
    earlier, later = (counts[:, list(dates).index(day)] for day in (training.origin, week))
    new = np.maximum(later - earlier, 0.0) * (population > 0) + population / population.sum()
    return earlier, new / new.sum()


def _estimates(found: Maximum, model: AreaModel) -> dict[str, FittedValue]:
    half = np.sqrt(np.diag(found.covariance))
    rows = np.exp(np.clip(found.best + np.outer([0, -1, 1], half), *model.bounds))
    return {name: FittedValue(*row) for name, row in zip(model.names, rows.T.tolist(), strict=True)}


def _notes(found: Maximum, model: AreaModel, unseen: Sequence[date]) -> Iterator[Note]:
    at_edge = np.abs(found.best - model.bounds).min(axis=0) < 1e-2
    for name in compress(model.names, at_edge):
        if name != RATE:
            yield warning(
                "fit-at-edge",
                f"{name} ended at the edge of its range, so the model does not explain these data.",
            )
    if found.autocorrelation > _PERSISTENT:
        yield Note(
            "misses-persist",
            "The fit misses the data in the same direction for days on end (correlation "
            f"{found.autocorrelation:.2f}), so the intervals were widened. If transmission or "
            "testing changed, add the date to calibration.changes.",
        )
    if unseen:
        yield Note(
            "change-held-out",
            f"The change on {unseen[0]} shows only in the held-out days, so the forecast goes "
            "without it.",
        )
    yield Note("start-of-fit", f"{INITIAL} are the people infected at the end of {model.start}.")
