"""The equations of `simulation.areas.equations`, compiled, with their adjoint.

The state is compartments × areas, flattened: the susceptible, the stages, then all infections so
far. The control is how open each area is.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.model.arrays import Floats, ratio, scaled
from epiplan.model.mixing import mean_away_share
from epiplan.planning.control.sweeps import Grid, Sweep, march, multiply, retrace, rows_of
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.compiled import kernel

_LONGEST_STEP = 1.0  # times the fastest rate


def area_sweep(epidemic: Epidemic, edges: Floats) -> tuple[Sweep, Grid]:
    scenario = epidemic.scenario
    region, disease = scenario.region, scenario.disease
    stages = len(disease.stages)
    visits = scaled(region.trips, rows=region.away_share)
    out = [epidemic.stage_activity.get(name, 1.0) for name in disease.stage_names]
    flow = np.zeros((stages + 2, stages + 2))
    flow[:-1, :-1] = -epidemic.birth_rate * np.eye(stages + 1)
    flow[1:-1, 1:-1] -= disease.progression
    if not disease.immunity:
        flow[0, 1:-1] = disease.progression.sum(axis=0)
    strength = scenario.r0 * region.transmission / disease.infectious_days
    model = (
        (rows_of(visits), rows_of(sparse.csr_array(visits.T))),
        ratio((1 - disease.home_share) / mean_away_share(region), region.present),
        strength,
        ratio(disease.home_share, region.population),
        epidemic.birth_rate * (1 - region.immune) * region.population,
        np.concatenate([[0.0], disease.infectiousness, [0.0]]),
        np.concatenate([[0.0], disease.infectiousness * out, [0.0]]),
        np.concatenate([[-1.0], disease.entry, [1.0]]),
        flow,
        np.zeros((3, len(region))),
    )
    fastest = max(-flow.min(), float((strength * disease.infectiousness.max()).max()) / 2)
    grid = Grid.over(edges, math.ceil(fastest / _LONGEST_STEP))
    start = np.vstack([epidemic.people, np.zeros(len(region))]).ravel()
    return Sweep((_forward, _backward), model, start, grid, 2 * len(region)), grid


@kernel(fastmath=True)
def _rates(model: Any, state: Floats, openness: Floats, memo: Floats, out: Floats) -> None:
    (visits, arrivals), risk, strength, home, births, at_home, away, infection, flow, work = model
    n = len(risk)
    people, slope = state.reshape(-1, n), out.reshape(-1, n)
    present, force, spare, indoors = memo[:n], memo[n:], work[0], work[1]
    _combine(away, people, spare)
    multiply(arrivals, spare, present)
    for j in range(n):
        spare[j] = openness[j] * risk[j] * present[j]
    multiply(visits, spare, force)
    _combine(at_home, people, indoors)
    for i in range(n):
        force[i] = strength[i] * (force[i] + home[i] * indoors[i])
    for c in range(len(flow)):
        _combine(flow[c], people, slope[c])
        for i in range(n):
            slope[c, i] += infection[c] * people[0, i] * force[i]
    for i in range(n):
        slope[0, i] += births[i]


@kernel(fastmath=True)
def _pull(
    model: Any,
    state: Floats,
    openness: Floats,
    memo: Floats,
    seed: Floats,
    to_state: Floats,
    to_openness: Floats,
) -> None:
    (visits, arrivals), risk, strength, home, _, at_home, away, infection, flow, work = model
    n = len(risk)
    seeds, pulled = seed.reshape(-1, n), to_state.reshape(-1, n)
    present, force, to_met, to_places, to_away = memo[:n], memo[n:], work[0], work[1], work[2]
    for c in range(len(flow)):
        _combine(flow[:, c], seeds, pulled[c])
    _combine(infection, seeds, to_met)
    for i in range(n):
        pulled[0, i] += to_met[i] * force[i]
        to_met[i] *= state[i] * strength[i]
    multiply(arrivals, to_met, to_places)
    for j in range(n):
        to_openness[j] += to_places[j] * risk[j] * present[j]
        to_places[j] *= openness[j] * risk[j]
    multiply(visits, to_places, to_away)
    for c in range(1, len(flow) - 1):
        for i in range(n):
            pulled[c, i] += away[c] * to_away[i] + at_home[c] * home[i] * to_met[i]


@kernel(fastmath=True)
def _combine(weights: Floats, rows: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = 0.0
    for c in range(len(weights)):
        weight = weights[c]
        if weight != 0:
            for i in range(len(out)):
                out[i] += weight * rows[c, i]


@kernel()
def _forward(model: Any, tape: Any, slopes: Floats) -> None:
    march(_rates, model, tape, slopes)


@kernel()
def _backward(model: Any, tape: Any, by_state: Floats, by_slope: Floats, out: Floats) -> None:
    retrace(_pull, model, tape, by_state, by_slope, out)
