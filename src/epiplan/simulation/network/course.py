"""The N-SIRD equations, by SciPy's adaptive integrator.

With a_i the activity (1 − lockdown), x_i the chance of being infected and c_i that of ever having
been, so that c = x + recovered + dead:

    c_i′ = β · max(a_i − c_i, 0) · a_i · Σ_j A_ij a_j x_j          x_i′ = c_i′ − x_i / days

The paper has no `max`. Without it, a deep lockdown would cure people.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.model.network.disease import NetworkDisease
from epiplan.model.network.people import Network
from epiplan.model.schedule import Schedule

_TOLERANCE = 1e-9
_LONGEST_STRETCH = 7


@dataclass(frozen=True, eq=False)
class Segment:
    """Some days at one activity, both ends included. The states are times × people."""

    days: Floats
    activity: Floats
    infected: Floats
    ever: Floats


def infections(
    network: Network, disease: NetworkDisease, activity: Floats, infected: Floats, ever: Floats
) -> Floats:
    """c′, at one time or at several."""
    met = (network.links @ (activity * infected).T).T
    return np.asarray(disease.beta * np.maximum(activity - ever, 0.0) * activity * met)


def growth(network: Network, disease: NetworkDisease, stretch: Segment) -> Floats:
    """x′, which the cap bounds."""
    new = infections(network, disease, stretch.activity, stretch.infected, stretch.ever)
    return new - stretch.infected / disease.days


def course(
    network: Network,
    disease: NetworkDisease,
    schedule: Schedule,
    days: int,
    samples_a_day: int,
    state: Floats | None = None,
    tolerance: float = _TOLERANCE,
) -> Iterator[Segment]:
    """`schedule` has a column for each person. `state` is x, then c, if not those of day 0."""
    from scipy.integrate import solve_ivp

    def slope(_: float, state: Floats, activity: Floats) -> Floats:
        infected, ever = state.reshape(2, -1)
        new = infections(network, disease, activity, infected, ever)
        return np.concatenate([new - infected / disease.days, new])

    state = np.tile(disease.start(network), 2) if state is None else state
    least = tolerance * 1e-2 * (float(state.max()) or 1.0)
    edges = {*range(0, days, _LONGEST_STRETCH), *(day for day in schedule.days if day < days), days}
    for first, last in pairwise(sorted(edges)):
        times = np.linspace(first, last, (last - first) * samples_a_day + 1)
        activity = schedule.on(first)
        path = solve_ivp(
            slope,
            (first, last),
            state,
            "DOP853",
            times,
            args=(activity,),
            rtol=tolerance,
            atol=least,
        ).y.T
        path = np.clip(path, 0.0, 1.0)
        state = path[-1]
        yield Segment(times, activity, *np.split(path, 2, axis=1))
