"""Turn the policies that apply into what the kernel enforces."""

import math
from collections.abc import Sequence

import numpy as np

from epiplan.model.agents.policy import Policy
from epiplan.model.arrays import Floats
from epiplan.simulation.agents.population import Population
from epiplan.simulation.agents.state import Measures


def measures_of(
    policies: Sequence[Policy], population: Population, lottery: np.random.SeedSequence
) -> Measures:
    """The highest compliance and the deepest closure count, and masks multiply."""
    categories = population.town.categories
    shares = np.max([np.zeros(len(categories)), *(p.closed(categories) for p in policies)], axis=0)
    closed = np.zeros(len(population.category), dtype=np.bool_)
    if shares.any():
        closed = _turns(population, lottery) < shares[population.category]
    stay_home = max((policy.stay_home for policy in policies), default=0.0)
    return Measures(float(stay_home), float(math.prod(1 - p.masks for p in policies)), closed)


def _turns(population: Population, lottery: np.random.SeedSequence) -> Floats:
    """The share of its category that must close before each establishment does.

    Turns are evenly spaced, so the number closed is within one of the share asked for. They are
    the same under every policy, so a deeper closure only adds to a lighter one.
    """
    rng = np.random.default_rng(lottery)
    counts = np.bincount(population.category, minlength=1)
    return np.concatenate([(rng.permutation(n) + rng.random()) / max(n, 1) for n in counts])
