"""From infections to the days on which they are reported."""

import numpy as np
from scipy.special import gammainc

from epiplan.model.arrays import Floats

SPREAD = 0.5  # the delay has a gamma distribution; this is its standard deviation over its mean


def delay_shares(mean: float, spread: float, days: int) -> Floats:
    """The share reported 0, 1, ... days after infection. Rounding to days keeps the mean.

    With G(x) = E[(x − delay)⁺], the second difference of G splits each delay between the two
    whole days around it.
    """
    x = np.maximum(np.arange(-1.0, days + 1), 0.0)
    shape = max(spread, 1e-3) ** -2
    scaled = x * shape / max(mean, 1e-12)
    shares = np.diff(x * gammainc(shape, scaled) - mean * gammainc(shape + 1, scaled), 2)
    return np.asarray(np.maximum(shares, 0.0))


def delayed(infections: Floats, mean: float, spread: float, growth: float | None = None) -> Floats:
    """Daily infections by their day of report. Earlier ones grew at `growth`, or were none."""
    longest = int((1 + 10 * spread) * mean) + 2
    earlier = np.zeros(longest)
    if growth is not None:
        # A falling epidemic is not traced back for ever: it once had a peak.
        back = np.arange(longest, 0.0, -1)
        earlier = infections[0] * np.exp(-growth * (back if growth > 0 else back.clip(0, mean)))
    shares = delay_shares(mean, spread, longest + 1)
    return np.convolve(np.concatenate([earlier, infections]), shares, "valid")
