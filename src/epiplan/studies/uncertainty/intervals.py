"""A parameter's distribution, from its median and its 95% interval."""

import math

import numpy as np
from scipy.optimize import brentq

from epiplan.model.arrays import Floats

_LOW, _HIGH = (math.log2(1 / (1 - level)) for level in (0.025, 0.975))
_MOST_SKEW = 0.6  # a Weibull's upper arm is never below 0.505 of its lower one


def quantiles(low: float, median: float, high: float, levels: Floats) -> Floats:
    """Of the Weibull distribution, with a shift, that has this median and 95% interval.

    Birge, Candogan and Feng fit Weibulls to these three figures. The shift lets all three be met.
    An interval that leans far to the left gets the mirror image.
    """
    if low == high:
        return np.full(levels.shape, median)
    lean = (high - median) / (median - low)
    if lean < _MOST_SKEW:
        return -quantiles(-high, -median, -low, 1 - levels)
    power = brentq(lambda p: (_HIGH**p - 1) / (1 - _LOW**p) - lean, 1e-3, 50.0, xtol=1e-14)
    scale = (high - median) / (_HIGH**power - 1)
    return np.asarray(median + scale * ((-np.log2(1 - levels)) ** power - 1))
