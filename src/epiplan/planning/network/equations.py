"""The equations of `simulation.network.course`, compiled, with their adjoint.

The state is everyone's x, then everyone's c. The control is each person's activity.
"""

import math
from typing import Any

import numpy as np

from epiplan.model.arrays import Floats
from epiplan.model.network.scenario import NetworkScenario
from epiplan.planning.control.sweeps import (
    AdjointSweep,
    Grid,
    in_place,
    march,
    multiply,
    retrace,
    rows_of,
)
from epiplan.simulation.compiled import kernel

# A Runge-Kutta step is unstable beyond a rate of 2.8 a step, so a hub's hazard is held below it.
# Such a hazard infects nearly for certain within the step either way.
_MOST_HAZARD = 2.0
_MOST_STEPS, _FEWEST_STEPS = 4, 2 / 7


def steps_a_day(scenario: NetworkScenario, long_steps: bool = False) -> float:
    """Enough for the recoveries, and for the hazard that the cap lets a typical contact meet.

    `long_steps` may be longer than a day, where that holds for the best-connected person too.
    """
    disease, degrees = scenario.disease, scenario.network.links.sum(axis=1)
    level = min(1.0, disease.start(scenario.network).mean() + scenario.max_incidence * disease.days)
    typical, highest = disease.beta * level * np.quantile(degrees, [0.9, 1.0])
    whole = min(math.ceil(max(typical / _MOST_HAZARD, 1 / disease.days)), _MOST_STEPS)
    fewest = max(float(highest) / _MOST_HAZARD, 2 / disease.days, _FEWEST_STEPS)
    return fewest if long_steps and fewest < 1 else whole


def network_sweep(scenario: NetworkScenario, steps: float) -> tuple[AdjointSweep, Grid]:
    network, disease = scenario.network, scenario.disease
    grid = Grid.over(np.array([*scenario.calendar.starts, scenario.days], float), steps)
    model = (
        rows_of(network.links * disease.beta),
        1 / disease.days,
        _MOST_HAZARD * steps,
        np.zeros((2, len(network))),
    )
    start = np.tile(disease.start(network), 2)
    return AdjointSweep((_forward, _backward), model, start, grid, len(network)), grid


@in_place
def _rates(model: Any, state: Floats, activity: Floats, met: Floats, out: Floats) -> None:
    links, recovery, most, work = model
    n, shed = len(activity), work[0]
    infected, ever, growth, new = state[:n], state[n:], out[:n], out[n:]
    for i in range(n):
        shed[i] = activity[i] * infected[i]
    multiply(links, shed, met)
    for i in range(n):
        new[i] = max(activity[i] - ever[i], 0.0) * min(activity[i] * met[i], most)
    for i in range(n):
        growth[i] = new[i] - recovery * infected[i]


@in_place
def _pull(
    model: Any,
    state: Floats,
    activity: Floats,
    met: Floats,
    seed: Floats,
    to_state: Floats,
    to_activity: Floats,
) -> None:
    links, recovery, most, work = model
    n, to_met, to_shed = len(activity), work[0], work[1]
    infected, ever, by_growth, by_new = state[:n], state[n:], seed[:n], seed[n:]
    to_infected, to_ever = to_state[:n], to_state[n:]
    for i in range(n):
        exposed, hazard = activity[i] - ever[i], activity[i] * met[i]
        to_new = (by_growth[i] + by_new[i]) * (exposed > 0)
        to_hazard = to_new * exposed * (hazard < most)
        to_ever[i] = -to_new * min(hazard, most)
        to_met[i] = to_hazard * activity[i]
        to_activity[i] += to_hazard * met[i] - to_ever[i]
    multiply(links, to_met, to_shed)
    for i in range(n):
        to_infected[i] = to_shed[i] * activity[i] - recovery * by_growth[i]
        to_activity[i] += to_shed[i] * infected[i]


@kernel()
def _forward(model: Any, tape: Any, slopes: Floats) -> None:
    march(_rates, model, tape, slopes)


@kernel()
def _backward(model: Any, tape: Any, by_state: Floats, by_slope: Floats, out: Floats) -> None:
    retrace(_pull, model, tape, by_state, by_slope, out)
