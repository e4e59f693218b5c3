"""Random counts that depend only on the run and on what is being drawn.

Each draw has a ticket, made from the run's key and the draw's hour, area and purpose. Its count
is the inverse of the distribution at the ticket's hash (SplitMix64's finaliser). So two policies
have common random numbers: with the same ticket, a lower rate never gives a higher count.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from epiplan.simulation.compiled import inner

Count: TypeAlias = int | np.intp

_STEP = np.uint64(0x9E3779B97F4A7C15)
_PIECE = 200.0  # a larger mean is drawn in pieces, lest the chance of 0 underflow


def run_keys(seed: int, runs: Sequence[int]) -> NDArray[np.uint64]:
    states = [np.random.SeedSequence([seed, run]).generate_state(1, np.uint64)[0] for run in runs]
    return np.array(states, dtype=np.uint64)


@inner()
def ticket_for(key: np.uint64, draw: int) -> np.uint64:
    return key + np.uint64(draw) * _STEP


@inner()
def _hashed(z: np.uint64) -> np.uint64:
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inner()
def _uniform(ticket: np.uint64) -> float:
    return float(np.int64(_hashed(ticket) >> np.uint64(11))) * 2.0**-53


@inner()
def poisson(ticket: np.uint64, mean: float, most: Count) -> Count:
    """A Poisson count, cut off at `most`."""
    count = 0
    while mean > 0 and count < most:
        piece, left = min(mean, _PIECE), _uniform(ticket)
        if left >= 1 - piece:  # else the count is surely 0, as it mostly is
            k, chance = 0, math.exp(-piece)
            while left >= chance > 0:
                left -= chance
                k += 1
                chance *= piece / k
            count += k
        mean, ticket = mean - piece, _hashed(ticket + _STEP)
    return min(count, most)


@inner()
def binomial(ticket: np.uint64, people: Count, share: float) -> Count:
    if _uniform(ticket) < 1 - people * share:  # the chance of 0 is at least that
        return 0
    if share > 0.5:
        return people - _rare_binomial(ticket, people, 1 - share, True)
    return _rare_binomial(ticket, people, share, False)


@inner()
def _rare_binomial(ticket: np.uint64, people: Count, share: float, mirrored: bool) -> int:
    count = 0
    while people > 0 and share > 0:
        piece = int(min(people, _PIECE / share))
        left = 1 - _uniform(ticket) if mirrored else _uniform(ticket)
        k, chance, odds = 0, math.exp(piece * math.log1p(-share)), share / (1 - share)
        while left >= chance > 0 and k < piece:
            left -= chance
            k += 1
            chance *= odds * (piece - k + 1) / k
        count, people, ticket = count + k, people - piece, _hashed(ticket + _STEP)
    return count
