"""What calibrating venues and agents have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from epiplan.errors import InputError, listing, suggestion
from epiplan.inputs.reading import Reading
from epiplan.inputs.reports import read_totals
from epiplan.inputs.scenario_settings import Settings
from epiplan.inputs.sections.calibration import SearchSettings
from epiplan.model.arrays import Floats
from epiplan.model.note import Note
from epiplan.progress import progress
from epiplan.studies.calibration.reports import ReportSeries
from epiplan.studies.calibration.search import KEPT, Ensemble, Range, fit_grid, fit_search
from epiplan.workflow.calibration import calibration_result
from epiplan.workflow.result import Result
from epiplan.workflow.verbs import Options


@dataclass(frozen=True, eq=False)
class Target:
    """The reports to fit, and the settings that they were read with."""

    settings: SearchSettings
    reports: ReportSeries
    training: ReportSeries
    reading: Reading

    @classmethod
    def read(cls, settings: SearchSettings | None) -> "Target":
        if settings is None or settings.reports is None:
            raise InputError(
                "There is nothing to fit. Add [calibration.reports] with the `file` of the "
                "region's cases or deaths by date."
            )
        totals = read_totals(settings.reports, settings.observed)
        reports = ReportSeries.between(
            totals.dates, totals.cumulative, settings.start, settings.end
        )
        filled = settings.model_copy(update={"reports": totals.settings})
        return cls(filled, reports, reports.before_holdout(settings.holdout_days), totals.reading)

    def starting(self, default: date) -> "Target":
        """With `day_zero`, the date whose end is day 0 of the simulation, filled in."""
        zero = self.settings.day_zero or default
        if not -365 <= (zero - self.reports.origin).days < self.training.days[-1]:
            raise InputError(
                f"The simulation would start after {zero}, but the days to fit run from "
                f"{self.training.dates[0]} to {self.training.dates[-1]}. Set calibration.day_zero "
                "to a date shortly before them."
            )
        return replace(self, settings=self.settings.model_copy(update={"day_zero": zero}))

    @property
    def days(self) -> int:
        """The length of a simulation that reaches the last report."""
        return (self.reports.dates[-1] - (self.settings.day_zero or self.reports.origin)).days

    def aligned(self, daily: Floats) -> Floats:
        """From runs × the simulation's days from 0 on, to runs × the reports' days from 1 on."""
        wanted = int(self.reports.days[-1])
        return np.pad(daily, ((0, 0), (wanted, 0)))[:, -wanted:]


def fit(
    target: Target,
    defaults: Mapping[str, Range],
    counts: Callable[[Any, Mapping[str, float]], Floats],
    shared: Any,
    seed: int,
    options: Options,
) -> Ensemble:
    """`counts(shared, point)` gives runs × days from 0 on. It is a task for the runner."""
    settings, series = target.settings, (target.reports, target.training)
    ranges = _ranges(settings, defaults)
    with options.runner() as runner:

        def simulate(points: Sequence[Mapping[str, float]]) -> list[Floats]:
            return [target.aligned(one) for one in runner.map(counts, shared, points, "Fitting")]

        if settings.method == "grid":
            return fit_grid(simulate, ranges, *series)
        with progress("Fitting", settings.points) as advance:

            def counted(points: Sequence[Mapping[str, float]]) -> list[Floats]:
                found = simulate(points)
                advance(len(points))
                return found

            return fit_search(counted, ranges, *series, settings.points, seed)


def _ranges(settings: SearchSettings, defaults: Mapping[str, Range]) -> dict[str, Range]:
    ends, steps, listed = settings.ranges or {}, settings.steps or {}, settings.values or {}
    if listed and settings.method != "grid":
        raise InputError('calibration.values lists a grid. Set calibration.method = "grid".')
    for name in listed.keys() & {*ends, *steps}:
        raise InputError(f"calibration.values has {name}. Remove it from ranges and steps.")
    for key, names in (("ranges", ends), ("steps", steps), ("values", listed)):
        for name in names.keys() - defaults.keys():
            raise InputError(
                f"calibration.{key} has '{name}'.{suggestion(name, defaults)} The parameters here "
                f"are {listing(defaults)}."
            )
    ranges = {}
    for name, default in defaults.items():
        values = tuple(sorted(set(listed.get(name, ()))))
        low, high = (
            (values[0], values[-1]) if values else ends.get(name, (default.low, default.high))
        )
        if not 0 < low < high <= default.most:
            most = f", at most {default.most:g}" if np.isfinite(default.most) else ""
            raise InputError(
                f"calibration.{'values' if values else 'ranges'}.{name} is [{low:g}, {high:g}]. "
                f"Give a low above 0, then a higher high{most}."
            )
        ranges[name] = replace(
            default, low=low, high=high, steps=steps.get(name, default.steps), values=values
        )
    return ranges


def search_result(
    found: Ensemble,
    target: Target,
    runs: int,
    settings: Settings,
    readings: Sequence[Reading],
    notes: Sequence[Note],
    summary: Mapping[str, Any],
) -> Result:
    """`settings` hold the fitted values. `notes` and `summary` are the engine's own."""
    tried, wanted = len(found.points), target.settings
    method = (
        f"A {wanted.method} tried {tried:,} sets of values, with {runs} runs each, and kept the "
        f"{found.kept:,} whose error is within {KEPT:g} times the best. Their range is not a "
        "confidence interval."
    )
    first = (wanted.day_zero or target.reports.origin) + timedelta(1)
    day_zero = f"The simulation's first day is {first}. Set calibration.day_zero to move it."
    search = {"method": wanted.method, "points": tried, "runs": tried * runs, "kept": found.kept}
    return calibration_result(
        found,
        wanted.observed,
        settings.model_copy(update={"calibration": wanted}),
        (*readings, target.reading),
        interval="the range of the fits kept",
        method=method,
        notes=[Note("fit-method", method), Note("day-zero", day_zero), *notes],
        summary={**search, **summary},
        files={"fits.csv": found.tried()},
    )
