"""Fit a stochastic engine: over a grid, as Chang et al. do, or by a search with far fewer runs.

A point's error is the root-mean-square error of its daily counts, averaged over its runs. All
points share their seeds. The search interpolates the logarithm of the mean curve between the
points tried, which is far smoother than the error, and tries next where that promises most.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from epiplan.model.arrays import Floats
from epiplan.model.note import warning
from epiplan.simulation.trajectory import INTERVAL
from epiplan.studies.calibration.outcome import Calibration, FittedCurve, FittedValue, ambiguities
from epiplan.studies.calibration.reports import ReportSeries

if TYPE_CHECKING:
    import pandas as pd

# For each point, its counts on days 1, 2, ... as runs × days.
Simulator: TypeAlias = Callable[[Sequence[Mapping[str, float]]], Sequence[Floats]]

KEPT = 1.2  # times the best error
_BATCH = 4
_NEAREST = 100  # the points from which the curve is interpolated


@dataclass(frozen=True)
class Range:
    """`steps` values make up the grid, evenly spaced or, with `log`, in a constant ratio."""

    low: float
    high: float
    steps: int = 10
    log: bool = False
    most: float = np.inf  # the highest that the engine takes
    values: tuple[float, ...] = ()  # the grid, where it is listed

    @property
    def grid(self) -> Floats:
        spaced = np.geomspace if self.log else np.linspace
        return np.array(self.values or spaced(self.low, self.high, self.steps))


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Calibration):
    """Each parameter's `low` and `high` span the points within 1.2 times the best error."""

    points: Floats = field(kw_only=True)  # every point tried × parameters
    errors: Floats = field(kw_only=True)

    @property
    def kept(self) -> int:
        return int((self.errors <= KEPT * self.errors.min()).sum())

    def tried(self) -> "pd.DataFrame":
        """A row for each point, the best first, as in fits.csv."""
        import pandas as pd

        frame = pd.DataFrame(self.points, columns=list(self.parameters)).assign(error=self.errors)
        frame["kept"] = self.errors <= KEPT * self.errors.min()
        return frame.sort_values("error", kind="stable", ignore_index=True)


class _Trials:
    """The points tried so far. A place is a point's logarithm, scaled into the unit cube."""

    def __init__(
        self, simulate: Simulator, ranges: Mapping[str, Range], reports: ReportSeries
    ) -> None:
        self._simulate, self._ranges, self._reports = simulate, ranges, reports
        self._low, high = np.log([[one.low, one.high] for one in ranges.values()]).T
        self.width = high - self._low
        self.points = np.empty((0, len(ranges)))
        self.counts: list[Floats] = []  # for each point, runs × reports

    @property
    def places(self) -> Floats:
        return np.asarray((np.log(self.points) - self._low) / self.width)

    def key(self, name: str) -> str:
        return f"{'values' if self._ranges[name].values else 'ranges'}.{name}"

    def add(self, points: Floats) -> None:
        tasks = [dict(zip(self._ranges, point, strict=True)) for point in points.tolist()]
        self.counts += [self._reports.collect(daily) for daily in self._simulate(tasks)]
        self.points = np.vstack([self.points, points])

    def add_places(self, places: Floats) -> None:
        self.add(np.exp(self._low + places * self.width))

    def errors(self, reports: ReportSeries) -> Floats:
        return np.array([reports.error(runs).mean() for runs in self.counts])

    def curve(self, reports: ReportSeries) -> FittedCurve:
        """All the runs of the points that fit `reports` well enough to be kept."""
        errors = self.errors(reports)
        runs = np.vstack([self.counts[k] for k in np.flatnonzero(errors <= KEPT * errors.min())])
        return FittedCurve(runs.mean(axis=0), *np.quantile(runs, INTERVAL, axis=0))

    def emulator(self, reports: ReportSeries) -> Callable[[Floats], tuple[Floats, Floats]]:
        """From places to their mean counts, and to the error that chance adds to that of those."""
        errors, places = self.errors(reports), self.places
        means = np.array([runs.mean(axis=0)[: len(reports.counts)] for runs in self.counts])
        chance = np.sqrt(np.maximum(errors**2 - reports.error(means) ** 2, 0.0))
        values = np.log1p(np.column_stack([means, chance]))
        near = np.argsort(cdist(places[[errors.argmin()]], places)[0], kind="stable")[:_NEAREST]
        smooth = RBFInterpolator(places[near], values[near], kernel="cubic", smoothing=1e-6)

        def guess(at: Floats) -> tuple[Floats, Floats]:
            found = np.expm1(smooth(at).clip(0.0, values.max() + 1))
            return found[:, :-1], found[:, -1]

        return guess


def fit_grid(
    simulate: Simulator, ranges: Mapping[str, Range], reports: ReportSeries, training: ReportSeries
) -> Ensemble:
    trials = _Trials(simulate, ranges, reports)
    trials.add(np.array(list(product(*(one.grid for one in ranges.values())))))
    return _ensemble(trials, tuple(ranges), reports, training, trials.curve(training))


def fit_search(
    simulate: Simulator,
    ranges: Mapping[str, Range],
    reports: ReportSeries,
    training: ReportSeries,
    points: int,
    seed: int = 0,
) -> Ensemble:
    """A quarter of the `points` explore. Half close in on the training days, the rest on all."""
    trials, rng = _Trials(simulate, ranges, reports), np.random.default_rng(seed)
    trials.add_places(qmc.Halton(len(ranges), rng=rng).random(max(points // 4, len(ranges) + 2)))

    def close_in(target: ReportSeries, until: int) -> None:
        while (left := until - len(trials.points)) > 0:
            trials.add_places(_promising(trials, target, rng)[:left])

    close_in(training, points * 3 // 4)
    forecast = trials.curve(training)
    close_in(reports, points)
    return _ensemble(trials, tuple(ranges), reports, training, forecast)


def _promising(trials: _Trials, reports: ReportSeries, rng: np.random.Generator) -> Floats:
    """The place that promises the least error, then good ones far from all that were tried."""
    emulator, tried = trials.emulator(reports), trials.places

    def errors_at(places: Floats) -> Floats:
        means, chance = emulator(places)
        return np.asarray(np.hypot(reports.error(means), chance))

    places = np.vstack([tried, rng.random((1000, tried.shape[1]))])
    errors = errors_at(places)
    for radius in (0.1, 0.03, 0.01, 0.003):
        centres = np.repeat(places[np.argsort(errors)[:20]], 30, axis=0)
        nearby = rng.normal(centres, radius).clip(0.0, 1.0)
        places, errors = np.vstack([places, nearby]), np.append(errors, errors_at(nearby))
    distance, chosen = cdist(places, tried).min(axis=1), []
    errors[distance < 1e-4] = np.inf
    for slack in np.geomspace(1.0, 1.1 * KEPT, _BATCH):
        chosen.append(places[np.argmax(np.where(errors <= slack * errors.min(), distance, -1))])
        distance = np.minimum(distance, cdist(places, chosen[-1:])[:, 0])
        errors[distance < 1e-4] = np.inf
    return np.array(chosen)


def _ensemble(
    trials: _Trials,
    names: Sequence[str],
    reports: ReportSeries,
    training: ReportSeries,
    forecast: FittedCurve,
) -> Ensemble:
    errors = trials.errors(reports)
    best, kept = errors.argmin(), trials.points[errors <= KEPT * errors.min()]
    rows = np.column_stack([trials.points[best], kept.min(axis=0), kept.max(axis=0)]).tolist()
    notes = ambiguities(names, _valley(trials, reports, int(best))) + [
        warning(
            "fit-at-edge",
            f"the best {name} lies at the edge of its range. Widen calibration.{trials.key(name)}.",
        )
        for name, place in zip(names, trials.places[best], strict=True)
        if not 0.01 < place < 0.99
    ]
    parameters = {name: FittedValue(*row) for name, row in zip(names, rows, strict=True)}
    parts = parameters, reports, training, trials.curve(reports), forecast, tuple(notes)
    return Ensemble(*parts, points=trials.points, errors=errors)


def _valley(trials: _Trials, reports: ReportSeries, best: int) -> Floats:
    """The ellipsoid of the parameters' logarithms in which the error stays below 1.2 × the best."""
    place, steps = trials.places[best], 0.02 * np.eye(len(trials.width))
    emulator = trials.emulator(reports)
    slopes = (emulator(place + steps)[0] - emulator(place - steps)[0]) / reports.spans
    slopes /= 0.04 * trials.width[:, None]
    excess = (KEPT**2 - 1) * trials.errors(reports)[best] ** 2 * len(reports.counts)
    curvature = slopes @ slopes.T / (excess + 1e-12)
    return np.asarray(np.linalg.inv(curvature + 1e-2 * np.eye(len(place))))
