"""What a calibration found, whichever engine it fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.model.note import Note, warning
from epiplan.studies.calibration.reports import ReportSeries

if TYPE_CHECKING:
    import pandas as pd

_CONFOUNDED = 0.95  # a correlation at which two estimates move as one
_LOOSE = 2.0  # a ratio of an interval's ends at which that matters
_UNKNOWN = 20.0


@dataclass(frozen=True)
class FittedValue:
    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class FittedCurve:
    """The expected count of each report, and the range of 95% of counts."""

    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A fit of the model to reported counts, as `epiplan.calibrate` returns it.

    `holdout_error` and `naive_error` compare its forecast with a naive one, and `to_frame()` has a
    row for each report.

    Attributes:
        parameters: By name, each fitted `value` with the `low` and `high` ends of its interval.
        reports: All the reports that were counted.
        training: Those before the held-out days.
        fit: The expected reports, from the fit to every day.
        forecast: The expected reports, from the fit to the training days alone.
        notes: What the reports cannot tell apart, and what else to beware of.

    Examples:
        >>> import epiplan as ep
        >>> from datetime import date
        >>> region = ep.Region.from_arrays([6000, 4000], [[9, 1], [3, 7]], [8000, 1000])
        >>> scenario = ep.Scenario(region, ep.Disease.preset("seir", r0=2))
        >>> dates = [date(2020, 3, day) for day in range(1, 29)]
        >>> fit = ep.calibrate(scenario, [round(30 * 1.1**day) for day in range(28)], dates)
        >>> list(fit.parameters)
        ['r0', 'initial_infections']
    """

    parameters: Mapping[str, FittedValue]
    reports: ReportSeries
    training: ReportSeries
    fit: FittedCurve
    forecast: FittedCurve
    notes: tuple[Note, ...]

    @property
    def holdout_days(self) -> int:
        return int(self.reports.days[-1] - self.training.days[-1])

    @property
    def fit_error(self) -> float:
        return float(self.reports.error(self.fit.mean))

    @property
    def holdout_error(self) -> float:
        return float(self.reports.error(self.forecast.mean, len(self.training.counts)))

    @property
    def naive_error(self) -> float:
        naive = self.training.last_week * self.reports.spans.astype(np.float64)
        return float(self.reports.error(naive, len(self.training.counts)))

    def __repr__(self) -> str:
        found = ", ".join(f"{name}={one.value:.3g}" for name, one in self.parameters.items())
        errors = f"held-out error {self.holdout_error:.3g}, naive {self.naive_error:.3g}"
        return f"Calibration({found}; {errors})"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each report, as in fit.csv. The forecasts are for the held-out ones."""
        import pandas as pd

        reports = self.reports
        held_out = np.arange(len(reports.counts)) >= len(self.training.counts)
        return pd.DataFrame(
            {
                "date": [day.isoformat() for day in reports.dates],
                "days": reports.spans,
                "observed": reports.counts,
                "fit": self.fit.mean,
                "fit_low": self.fit.low,
                "fit_high": self.fit.high,
                "forecast": np.where(held_out, self.forecast.mean, np.nan),
                "naive": np.where(held_out, self.training.last_week * reports.spans, np.nan),
            }
        )


def ambiguities(names: Sequence[str], covariance: Floats) -> list[Note]:
    """Warnings from the covariance of the logarithms, scaled so that ±1 spans an interval."""
    half = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(half, half)
    pairs = [
        (i, j)
        for i, j in combinations(range(len(names)), 2)
        if abs(correlation[i, j]) >= _CONFOUNDED and 2 * max(half[i], half[j]) >= np.log(_LOOSE)
    ]
    confounded = [
        warning(
            "parameters-confounded",
            f"these data cannot tell {names[i]} from {names[j]} (correlation "
            f"{correlation[i, j]:+.2f}): a change in one is offset by the other. Use them "
            "together, and trust neither beyond its range. A longer series may separate them.",
        )
        for i, j in pairs
    ]
    return confounded + [
        warning(
            "parameter-unidentified",
            f"these data say little about {name}. Do not rely on its fitted value.",
        )
        for k, name in enumerate(names)
        if 2 * half[k] >= np.log(_UNKNOWN) and not any(k in pair for pair in pairs)
    ]
