"""Both control problems written out for CasADi and IPOPT, sharing no code with the product.

They are transcribed by multiple shooting, with Runge-Kutta steps of a day and exact derivatives,
which is the usual way to hand optimal control to IPOPT.
"""

from contextlib import suppress
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.optimize import brentq


@dataclass(frozen=True)
class Solved:
    cost: float
    activity: np.ndarray
    converged: bool


def shoot(opti, rates, start, controls, guess, lengths):
    """For each period, the states on its days, both ends included."""
    y, x = (ca.SX.sym(name, rates.size1_in(k)) for k, name in enumerate("yx"))
    k1 = rates(y, x)
    k2 = rates(y + k1 / 2, x)
    k3 = rates(y + k2 / 2, x)
    day = ca.Function("day", [y, x], [y + (k1 + 2 * k2 + 2 * k3 + rates(y + k3, x)) / 6])
    spans = {length: day.mapaccum(int(length)) for length in set(lengths)}
    paths, state, guessed = [], ca.MX(ca.DM(start)), start
    for k, length in enumerate(lengths):
        if k:
            state = opti.variable(len(start))
            opti.subject_to(state >= 0)
            opti.subject_to(state == paths[-1][:, -1])
            opti.set_initial(state, guessed)
        paths.append(ca.horzcat(state, spans[length](state, controls[:, k])))
        guessed = spans[length](guessed, guess[k])[:, -1]
    return paths


def finish(opti, cost, controls, seconds, **options):
    opti.minimize(100 * cost)
    quiet = {"print_level": 0, "sb": "yes", "tol": 1e-6, "max_wall_time": float(seconds)}
    quiet |= {"mu_init": 1e-4, "bound_push": 1e-6, "bound_frac": 1e-6, "bound_relax_factor": 0}
    opti.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, quiet | options)
    with suppress(RuntimeError):  # out of time, which the caller is told
        opti.solve()
    value = opti.debug.value
    return Solved(float(value(cost)), np.atleast_2d(value(controls).T), opti.stats()["success"])


def best_schedule(scenario, seeded, weeks, cap, guess, end=1e-5, seconds=600, **options):
    """A lever for each area and no homes. `seeded`, `cap` and `end` are shares of the residents."""
    region, disease, n = scenario.region, scenario.disease, len(scenario.region)
    people, stages = region.population / region.population.sum(), len(disease.stages)
    tau = ca.sparsify(ca.DM(region.away_share[:, None] * region.trips.toarray()))
    present = (tau.T @ people).full().ravel()
    strength = scenario.r0 / (people @ region.away_share)

    def meet(x, shares):
        return strength * tau @ (x * (tau.T @ (people * shares)) / present)

    # The stages are in units of the cap, so that every variable is of order 1.
    y, x = ca.SX.sym("y", n, 1 + stages), ca.SX.sym("x", n)
    new = y[:, 0] * meet(x, y[:, 1:] @ disease.infectiousness) / disease.infectious_days
    slope = ca.horzcat(-cap * new, new @ disease.entry[None] - y[:, 1:] @ disease.progression.T)
    rates = ca.Function("rates", [ca.vec(y), x], [ca.vec(slope)])
    start = np.r_[(1 - region.immune) * (1 - seeded), np.repeat(disease.entry * seeded / cap, n)]

    opti, horizon, target = ca.Opti(), 7 * weeks, scenario.goal.r
    activity, tilt, tail = opti.variable(n, weeks), opti.variable(n), opti.variable()
    lengths = [7] * (weeks - 1) + [7 + int(np.ceil(sum(stage.days for stage in disease.stages)))]
    paths = shoot(opti, rates, start, activity, guess, lengths)
    states = ca.horzcat(*(path[:, :-1] for path in paths), paths[-1][:, -1])
    infected = np.tile(people, stages)[None] @ states[n:, :]
    decay = brentq(lambda a: disease.r_for_growth(-a) - target, 0, 0.999 * disease.slowest_rate)
    final = ca.Function("final", [x, y[:, 0]], [meet(x, ca.exp(y[:, 0])) / ca.exp(y[:, 0])])
    opti.subject_to(states[:n, horizon - 7] * final(activity[:, -1], tilt) <= target)
    opti.subject_to(infected[1:] <= 1)
    opti.subject_to(ca.log(infected[horizon] * cap / end) <= tail)
    opti.subject_to(opti.bounded(1e-3 * (scenario.cost.curve == "inverse"), ca.vec(activity), 1))
    opti.subject_to(opti.bounded(-8, tilt, 8))
    opti.subject_to(tail >= 0)
    opti.set_initial(activity, guess.T)
    opti.set_initial(
        tail, max(np.log(opti.value(infected[horizon], opti.initial()) * cap / end), 0)
    )
    each = 1 - activity if scenario.cost.curve == "linear" else 1 / activity - 1
    costs = (region.value / region.value.sum())[None] @ each
    cost = (7 * ca.sum2(costs) + costs[-1] * tail / decay) / horizon
    return finish(opti, cost, activity, seconds, **options)


def best_lockdown(links, cap, weeks, guess, seeded=0.01, seconds=600):
    """The paper's defaults, with the last week going on for four more. The cost is a share."""
    n = links.shape[0]
    y, a = ca.SX.sym("y", n, 2), ca.SX.sym("a", n)
    new = 0.2 * ca.fmax(a - y[:, 1], 0) * a * (ca.sparsify(ca.DM(links.toarray())) @ (a * y[:, 0]))
    rates = ca.Function("rates", [ca.vec(y), a], [ca.vertcat(new - y[:, 0] / 18, new)])

    opti, lengths = ca.Opti(), [7] * (weeks - 1) + [35]
    activity = opti.variable(n, weeks)
    for k, path in enumerate(shoot(opti, rates, np.full(2 * n, seeded), activity, guess, lengths)):
        opti.subject_to(ca.vec(rates.map(path.shape[1])(path, activity[:, k])[:n, :]) / cap <= 1)
    opti.subject_to(opti.bounded(1e-4, ca.vec(activity), 1))
    opti.set_initial(activity, guess.T)
    shares = -np.diff(1.05 ** (-np.cumsum([0, *lengths]) / 365))
    surplus = ca.sum1(activity ** (2 / 3) - activity / 3) @ (shares / shares.sum())
    return finish(opti, 1 - surplus / (n * 2 / 3), activity, seconds)
