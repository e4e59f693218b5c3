"""Maximum likelihood for counts that are negative binomial around a model's curve.

A count over d days with mean μ has the variance μ + φ μ² / d. The dispersion φ makes the Pearson
residuals as large as their degrees of freedom. Intervals come from the Fisher information,
widened by (1 + ρ) / (1 − ρ) where successive residuals have the correlation ρ.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from scipy import special
from scipy.optimize import brentq, least_squares

from epiplan.model.arrays import Floats
from epiplan.studies.calibration.outcome import FittedCurve
from epiplan.studies.calibration.reports import ReportSeries

# From rows of parameters, as logarithms, to rows of expected counts.
Model: TypeAlias = Callable[[Floats], Floats]

_STEP = 1e-6
_FLOOR = 1e-3  # of an expected count, so that one stray case cannot be impossible
_DISPERSION = (1e-8, 100.0)
_MOST_ROUNDS = 6
_VAGUE = 1e-2  # a little information of its own keeps an unidentified parameter finite


@dataclass(frozen=True, eq=False)
class Maximum:
    """`covariance` is scaled so that the root of its diagonal is half a 95% interval."""

    best: Floats
    covariance: Floats
    dispersion: float
    autocorrelation: float  # ρ

    def curve(self, model: Model, reports: ReportSeries) -> FittedCurve:
        mean, size = model(self.best[None])[0] + _FLOOR, reports.spans / self.dispersion
        ends = [special.nbdtrik(q, size, size / (size + mean)) for q in (0.025, 0.975)]
        low, high = np.ceil(ends)
        return FittedCurve(mean, low, high)


def maximise(
    model: Model, reports: ReportSeries, starts: Sequence[Floats], bounds: Floats
) -> Maximum:
    """`bounds` has a row of floors and a row of ceilings."""
    counts, spans = reports.counts, reports.spans

    def means(rows: Floats) -> Floats:
        return model(rows) + _FLOOR

    # On a log scale every day counts alike, which finds the right valley from far away.
    rough = [
        _least(lambda rows: np.log1p(means(rows)) - np.log1p(counts), start, bounds, 1e-3)
        for start in starts
    ]
    best, dispersion = min(rough, key=lambda found: found[1])[0], 0.0
    freedom = max(len(counts) - len(best), 1)
    for _ in range(_MOST_ROUNDS):
        earlier, dispersion = dispersion, _dispersion(reports, means(best[None])[0], freedom)
        if abs(dispersion - earlier) < 0.02 * dispersion:
            break

        def deviances(rows: Floats, size: Floats = spans / dispersion) -> Floats:
            return _deviances(counts, means(rows), size)

        best, _ = _least(deviances, best, bounds, 1e-8)

    mean, slopes = _with_slopes(means, best)
    noise = np.sqrt(mean + dispersion * mean**2 / spans)
    residuals, weighted = (counts - mean) / noise, slopes / noise[:, None]
    lag_one = residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-30)
    autocorrelation = np.clip(lag_one, 0, 0.95)
    information = weighted.T @ weighted * (1 - autocorrelation) / (1 + autocorrelation)
    covariance = np.linalg.inv(information + _VAGUE * np.eye(len(best)))
    scaled = special.stdtrit(freedom, 0.975) ** 2 * covariance
    return Maximum(best, scaled, dispersion, float(autocorrelation))


def _least(
    residuals: Model, start: Floats, bounds: Floats, tolerance: float
) -> tuple[Floats, float]:
    # Nearly every step is accepted, so the slopes are worked out along with the residuals.
    at = lru_cache(1)(lambda point: _with_slopes(residuals, np.array(point)))
    found = least_squares(
        lambda x: at(tuple(x))[0],
        start.clip(bounds[0] + 1e-3, bounds[1] - 1e-3),
        lambda x: at(tuple(x))[1],
        bounds=tuple(bounds),
        ftol=tolerance,
        xtol=1e-7,
        max_nfev=80,
    )
    return found.x, found.cost


def _with_slopes(model: Model, point: Floats) -> tuple[Floats, Floats]:
    """All the rows share one integration, so its step sizes cancel in the differences."""
    rows = model(np.vstack([point, point + _STEP * np.eye(len(point))]))
    return rows[0], (rows[1:] - rows[0]).T / _STEP


def _deviances(counts: Floats, mean: Floats, size: Floats) -> Floats:
    """Signed, so that their squares sum to twice the negative log-likelihood, plus a constant."""
    excess = counts - mean
    half = special.xlog1py(counts, excess / mean)
    half -= (counts + size) * np.log1p(excess / (mean + size))
    return np.asarray(np.sign(excess) * np.sqrt(2 * np.maximum(half, 0.0)))


def _dispersion(reports: ReportSeries, mean: Floats, freedom: int) -> float:
    def excess(log_dispersion: float) -> float:
        variance = mean + np.exp(log_dispersion) * mean**2 / reports.spans
        return float(((reports.counts - mean) ** 2 / variance).sum() - freedom)

    low, high = np.log(_DISPERSION)
    if excess(low) <= 0 or excess(high) >= 0:
        return _DISPERSION[excess(low) > 0]
    return float(np.exp(brentq(excess, low, high, xtol=1e-6)))
