"""An adjoint gradient against central differences."""

import numpy as np
import pytest


def check_gradient(programme, seed=0):
    """Each kind of constraint is priced, and a sample of variables is moved one at a time."""
    rng = np.random.default_rng(seed)
    low, high = np.maximum(programme.lower, -0.5), np.minimum(programme.upper, 1.0)
    point = low + rng.uniform(0.3, 0.9, len(low)) * (high - low)
    prices = rng.random(len(programme.stiffness)) / len(programme.stiffness)

    def priced(z):
        cost, excess = programme.evaluate(z)
        return cost + prices @ excess

    priced(point)
    gradient = programme.gradient(prices)
    for k in rng.permutation(np.flatnonzero(high > low))[:60]:
        step = 1e-6 * (np.arange(len(point)) == k)
        difference = (priced(point + step) - priced(point - step)) / 2e-6
        assert gradient[k] == pytest.approx(difference, rel=1e-5, abs=1e-8)
