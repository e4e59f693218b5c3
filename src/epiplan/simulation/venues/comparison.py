"""What a policy costs in visits, and what it avoids against runs that share its luck."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.model.venues.city import City
from epiplan.model.venues.measures import Measure, day_under


@dataclass(frozen=True)
class Estimate:
    """A mean over runs, with its 95% confidence interval. One run gives no interval: NaN."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, runs: Floats) -> "Estimate":
        from scipy.special import stdtrit

        mean, size = float(runs.mean()), len(runs)
        margin = stdtrit(size - 1, 0.975) * runs.std(ddof=1) / np.sqrt(size) if size > 1 else np.nan
        return cls(mean, float(mean - margin), float(mean + margin))


def visits_lost(city: City, measures: Sequence[Measure], days: int) -> Floats:
    """For each venue. A sale that is kept as a takeaway counts as a visit kept."""
    lost = np.zeros(len(city.venue_ids))
    for day in range(days if measures else 0):
        today = day_under(city, measures, day)
        lost += (today.present * (1 - today.takings)).sum(axis=0, dtype=float)
    return np.asarray(lost / city.hours_a_visit)
