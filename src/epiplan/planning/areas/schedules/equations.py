"""The equations of `simulation.areas.equations`, compiled, with their adjoint.

The state is compartments × groups, flattened: the susceptible, the stages, then all infections so
far. The control is the level of each place. Every number comes from the simulator's equations.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from epiplan.model.arrays import Floats
from epiplan.model.mixing import HOME
from epiplan.planning.control.sweeps import (
    AdjointSweep,
    Grid,
    copy,
    in_place,
    march,
    multiply,
    retrace,
    rows_of,
)
from epiplan.simulation.areas.epidemic import Epidemic
from epiplan.simulation.areas.equations import Equations
from epiplan.simulation.compiled import kernel

# A step is no longer than the fastest rate allows. What a long one gets wrong, the search corrects.
_LONG_STEP, _MOST_DAYS = 1.4, 3.5


def area_sweep(
    epidemic: Epidemic, edges: Floats, long_steps: bool = False
) -> tuple[AdjointSweep, Grid]:
    """Without `long_steps`, every day has a node."""
    equations, disease = Equations.of(epidemic), epidemic.scenario.disease
    transmission, groups = equations.transmission, len(equations.population)
    settings = transmission.settings
    visits = sparse.block_diag([one.visits for one in settings], format="csr")
    away = equations.away * np.append(0.0, epidemic.scenario.scaling(0).going_out)
    shedding = [equations.at_home if one.name == HOME else away for one in settings]
    strength, flow = (
        epidemic.scenario.r0 * transmission.susceptibility,
        np.pad(equations.flow, (0, 1)),
    )
    meetings = (
        tuple(
            rows_of(sparse.csr_array(one), len(transmission.bands) == 1)
            for one in (visits, visits.T)
        ),
        np.array([one.risk for one in settings]),
        np.array([one.mixing * transmission.infectiousness for one in settings]),
        np.pad(shedding, ((0, 0), (0, 1))),
        np.zeros((3, len(settings), groups)),
    )
    model = (meetings, strength, equations.births, np.append(equations.infection, 1.0), flow)
    most = strength.max() * disease.infectiousness.max() / disease.infectious_days
    rate = max(-flow.min(), most / 2)
    grid = Grid.over(
        edges, max(rate / _LONG_STEP, 1 / _MOST_DAYS) if long_steps else math.ceil(rate)
    )
    start = np.vstack([epidemic.people, np.zeros(groups)]).ravel()
    memo = (len(settings) + 1) * groups
    return AdjointSweep((_forward, _backward), model, start, grid, memo), grid


@in_place
def _rates(model: Any, state: Floats, levels: Floats, memo: Floats, out: Floats) -> None:
    ((visits, arrivals), risk, mixing, shedding, work), strength, births, infection, flow = model
    n, bands = len(strength), mixing.shape[1]
    people, slope = state.reshape(-1, n), out.reshape(-1, n)
    force, met = memo[:n], memo[n:].reshape(-1, n)
    for k in range(len(risk)):
        _combine(shedding[k], people, work[0, k])
    _product(arrivals, work[0].reshape(-1), work[1].reshape(-1), bands)
    for k in range(len(risk)):
        _mix(mixing[k], risk[k], work[1, k], met[k])
    _at_levels(levels, memo[n:], work[2].reshape(-1), bands)
    _product(visits, work[2].reshape(-1), work[0].reshape(-1), bands)
    force[:] = 0.0
    for k in range(len(risk)):
        for i in range(n):
            force[i] += strength[i] * work[0, k, i]
    for c in range(len(flow)):
        _combine(flow[c], people, slope[c])
        for i in range(n):
            slope[c, i] += infection[c] * people[0, i] * force[i]
    for i in range(n):
        slope[0, i] += births[i]


@in_place
def _pull(
    model: Any,
    state: Floats,
    levels: Floats,
    memo: Floats,
    seed: Floats,
    to_state: Floats,
    to_levels: Floats,
) -> None:
    ((visits, arrivals), risk, mixing, shedding, work), strength, _, infection, flow = model
    n, bands = len(strength), mixing.shape[1]
    seeds, pulled = seed.reshape(-1, n), to_state.reshape(-1, n)
    force, met, to_force, to_met = memo[:n], memo[n:], work[0, 0], work[1].reshape(-1)
    for c in range(len(flow)):
        _combine(flow[:, c], seeds, pulled[c])
    _combine(infection, seeds, to_force)
    for i in range(n):
        pulled[0, i] += to_force[i] * force[i]
        to_force[i] *= state[i] * strength[i]
    for k in range(1, len(risk)):
        copy(to_force, work[0, k])
    _product(arrivals, work[0].reshape(-1), to_met, bands)
    for j in range(len(to_levels)):
        for i in range(j * bands, (j + 1) * bands):
            to_levels[j] += to_met[i] * met[i]
    _at_levels(levels, to_met, to_met, bands)
    for k in range(len(risk)):
        _mix(mixing[k].T, risk[k], work[1, k], work[2, k])
    _product(visits, work[2].reshape(-1), work[0].reshape(-1), bands)
    for k in range(len(risk)):
        for c in range(1, len(flow) - 1):
            for i in range(n):
                pulled[c, i] += shedding[k, c] * work[0, k, i]


@in_place
def _product(rows: Any, by_band: Floats, out: Floats, bands: int) -> None:
    """A matrix times a column for each band."""
    starts, columns, entries = rows
    if bands == 1:
        multiply(rows, by_band, out)
        return
    source, target = by_band.reshape(-1, bands), out.reshape(-1, bands)
    for i in range(len(target)):
        target[i] = 0.0
        for k in range(starts[i], starts[i + 1]):
            for a in range(bands):
                target[i, a] += entries[k] * source[columns[k], a]


@in_place
def _mix(mixing: Floats, risk: Floats, present: Floats, out: Floats) -> None:
    bands = len(mixing)
    for j in range(len(risk)):
        for a in range(bands):
            total = 0.0
            for b in range(bands):
                total += mixing[a, b] * present[j * bands + b]
            out[j * bands + a] = risk[j] * total


@in_place
def _at_levels(levels: Floats, by_place: Floats, out: Floats, bands: int) -> None:
    """The places beyond the `levels` are homes, and stay open."""
    for j in range(len(out) // bands):
        level = levels[j] if j < len(levels) else 1.0
        for i in range(j * bands, (j + 1) * bands):
            out[i] = level * by_place[i]


@in_place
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
