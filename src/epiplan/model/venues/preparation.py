"""Two steps from raw venue data to a city, after Chang et al."""

import numpy as np
from numpy.typing import ArrayLike

from epiplan.model.arrays import Floats
from epiplan.model.venues.city import Singles

FEWEST_TO_CLIP = 20  # with fewer venues, a tail of 5% holds less than one
_AT_ONCE = 4096


def clipped_by_industry(floor_area: Floats, industry: ArrayLike) -> Floats:
    """Each floor area, held between the 5th and 95th percentile of its industry."""
    clipped = floor_area.copy()
    _, kind, sizes = np.unique(industry, return_inverse=True, return_counts=True)
    for large in np.flatnonzero(sizes >= FEWEST_TO_CLIP):
        among = kind == large
        clipped[among] = np.clip(floor_area[among], *np.quantile(floor_area[among], (0.05, 0.95)))
    return clipped


def spread_arrivals(counts: Singles, stay: Floats) -> None:
    """Turn hourly arrivals into the people present, in place.

    A stay of 2½ hours counts in full in two hours and by half in the third, and any stay counts
    in full in its first. The last hours spill into the first, as they do when the days repeat.
    """
    hours = stay / 60
    long = np.flatnonzero(hours > 1)
    for venues in np.split(long, range(_AT_ONCE, len(long), _AT_ONCE)):
        arrivals, lag = counts[:, venues], 1
        while (staying := hours[venues] > lag).any():
            venues, arrivals = venues[staying], arrivals[:, staying]
            counts[:, venues] += np.roll(arrivals, lag, axis=0) * np.minimum(hours[venues] - lag, 1)
            lag += 1
