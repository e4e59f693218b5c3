"""Random streams that belong to people, so that policies have common random numbers.

A stream is one 64-bit word of SplitMix64 (Steele, Lea and Flood, 2014). Any word can name a new
stream, so a run, a person and a purpose each get their own without storing anything.
"""

from typing import TypeAlias

import numpy as np

from epiplan.simulation.compiled import inner

Stream: TypeAlias = np.uint64
Whole: TypeAlias = int | np.int32 | np.int64

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inner()
def branch(stream: Stream, number: Whole) -> Stream:
    """The stream's own sub-stream of this number."""
    word = stream + _STEP * np.uint64(number + 1)
    word = (word ^ (word >> np.uint64(30))) * _FIRST
    word = (word ^ (word >> np.uint64(27))) * _SECOND
    return word ^ (word >> np.uint64(31))


@inner()
def draw(stream: Stream) -> tuple[Stream, float]:
    """The stream moved on, and a number strictly between 0 and 1."""
    word = branch(stream, 0)
    return word, (float(np.int64(word >> np.uint64(12))) + 0.5) * 2.0**-52
