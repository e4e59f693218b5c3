"""The solver's own reading of the lower bound, by which it knows when to stop.

What a plan reports comes from `proof.py`, which shares nothing with this.
"""

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.planning.curve import Curve
from epiplan.planning.problem import Problem


def lower_bound(
    problem: Problem, curve: Curve, weights: Floats, band_prices: Floats, load: Floats | None = None
) -> float:
    """No plan with R ≤ 1 costs less than this."""
    squares = (problem.contacts.to_places(weights) if load is None else load) ** 2
    prices = problem.to_levers(squares) + band_prices
    bound = curve.cheapest(prices, problem.lower, problem.upper)
    bound += float(problem.fixed @ squares - weights @ weights)
    if problem.spread is not None:
        low, high = problem.band_floors()
        pull = np.bincount(problem.band, band_prices)
        bound -= problem.spread * np.maximum(band_prices, 0).sum()
        bound -= np.maximum(low * pull, high * pull).sum()
    return bound
